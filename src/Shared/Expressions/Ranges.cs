namespace Parley.Shared.Expressions;

/// <summary>The values that a node can take.</summary>
internal readonly record struct Extent(double Low, double High)
{
    public static Extent All => new(double.NegativeInfinity, double.PositiveInfinity);

    public static Extent NonNegative => new(0, double.PositiveInfinity);

    public Trend Sign =>
        Low >= 0 ? Trend.Rising
        : High <= 0 ? Trend.Falling
        : Trend.Either;
}

/// <summary>Which way one quantity moves when another rises.</summary>
[Flags]
internal enum Trend : byte
{
    None = 0,
    Rising = 1,
    Falling = 2,
    Either = Rising | Falling,
}

/// <summary>
/// What simple rules prove about a graph wherever it is defined: the extent of each node, and its trend in each operand. Rounding is
/// ignored, since only signs are read from the extents.
/// </summary>
internal sealed class Ranges
{
    private readonly ExpressionGraph _graph;
    private readonly Extent[] _extents;

    public Ranges(ExpressionGraph graph, Func<int, Extent> variable)
    {
        (_graph, _extents) = (graph, new Extent[graph.Count]);
        for (var i = 0; i < _extents.Length; i++)
        {
            var node = graph[i];
            var extent = node.Operation switch
            {
                Operation.Constant => new Extent(node.Value, node.Value),
                Operation.Variable => variable(node.Left),
                Operation.Output => Extent.All,
                _ => Apply(node.Operation, _extents[node.Left], _extents[node.Right]),
            };
            _extents[i] = extent.Low <= extent.High ? extent : Extent.All;
        }
    }

    public Extent this[int node] => _extents[node];

    /// <summary>The trend of one thing in another, by way of a third.</summary>
    public static Trend Chain(Trend outer, Trend inner) =>
        (outer.HasFlag(Trend.Rising) ? inner : Trend.None)
        | (outer.HasFlag(Trend.Falling) ? Opposite(inner) : Trend.None);

    public static Trend Opposite(Trend trend) => trend is Trend.Rising or Trend.Falling ? trend ^ Trend.Either : trend;

    /// <summary>A node's trend in its left and its right operand. A unary node has none in the right.</summary>
    public (Trend Left, Trend Right) Trends(int node)
    {
        var (operation, left, right) = _graph[node];
        Extent a = _extents[left],
            b = _extents[right];
        return operation switch
        {
            Operation.Add or Operation.Min or Operation.Max => (Trend.Rising, Trend.Rising),
            Operation.Subtract => (Trend.Rising, Trend.Falling),
            Operation.Multiply => (b.Sign, a.Sign),
            Operation.Divide => (b.Sign, b.Sign == Trend.Either ? Trend.Either : Opposite(a.Sign)),
            Operation.Power => (
                a.Low >= 0 ? b.Sign
                : b.Low == b.High && b.Low > 0 && b.Low % 2 == 1 ? Trend.Rising
                : Trend.Either,
                a.Low >= 1 ? Trend.Rising
                : a.Low >= 0 && a.High <= 1 ? Trend.Falling
                : Trend.Either
            ),
            Operation.Atan2 => (Trend.Either, Trend.Either),
            Operation.Negate or Operation.Acos => (Trend.Falling, Trend.None),
            Operation.Square or Operation.Abs or Operation.Cosh => (a.Sign, Trend.None),
            Operation.Sin or Operation.Cos or Operation.Tan => (Trend.Either, Trend.None),
            _ => (Trend.Rising, Trend.None),
        };
    }

    private static Extent Apply(Operation operation, Extent a, Extent b) =>
        operation switch
        {
            Operation.Add => new(a.Low + b.Low, a.High + b.High),
            Operation.Subtract => new(a.Low - b.High, a.High - b.Low),
            Operation.Negate => new(-a.High, -a.Low),
            Operation.Multiply => Product(a, b),
            Operation.Divide when b.Low >= 0 => Product(a, new(1 / b.High, 1 / Math.Abs(b.Low))),
            Operation.Divide when b.High <= 0 => Product(a, new(-1 / Math.Abs(b.High), 1 / b.Low)),

            // A kink is open on one side, because the variable that may stand for it is.
            Operation.Max => new(Math.Max(a.Low, b.Low), double.PositiveInfinity),
            Operation.Min => new(double.NegativeInfinity, Math.Min(a.High, b.High)),
            Operation.Abs or Operation.Square or Operation.Sqrt or Operation.Cosh or Operation.Acos =>
                Extent.NonNegative,
            Operation.Power when a.Low >= 0 || (b.Low == b.High && b.Low % 2 != 1 && b.Low % 2 != -1) =>
                Extent.NonNegative,
            Operation.Exp or Operation.Sinh or Operation.Tanh or Operation.Atan => new(
                operation.Apply(a.Low, 0),
                operation.Apply(a.High, 0)
            ),
            Operation.Log or Operation.Log10 => new(operation.Apply(Math.Max(a.Low, 0), 0), operation.Apply(a.High, 0)),
            Operation.Sin or Operation.Cos => new(-1, 1),
            _ => Extent.All,
        };

    private static Extent Product(Extent a, Extent b)
    {
        double p = Times(a.Low, b.Low),
            q = Times(a.Low, b.High),
            r = Times(a.High, b.Low),
            s = Times(a.High, b.High);
        return new Extent(Math.Min(Math.Min(p, q), Math.Min(r, s)), Math.Max(Math.Max(p, q), Math.Max(r, s)));

        static double Times(double x, double y) => x == 0 || y == 0 ? 0 : x * y;
    }
}
