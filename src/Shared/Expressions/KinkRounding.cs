namespace Parley.Shared.Expressions;

/// <summary>
/// Rounds the corners of abs, min and max, so that Newton's method converges to an optimum that sits on one. With h = √(u² + w²),
/// |u| becomes h + w log(1 + s/(w + h)), where s is the typical size of u, and w is s times a relative width that the solver lowers
/// with its barrier. Near the corner that is what a barrier on t ≥ ±u gives, so a Newton step feels the corner from afar.
/// </summary>
internal sealed class KinkRounding(ExpressionGraph source, double[] values, double[] variableSizes)
{
    private readonly double[] _spreads = Spreads(source, values, variableSizes);

    /// <summary>The typical size of a source node's changes.</summary>
    public double Spread(int node) => _spreads[node];

    /// <summary>The rounded form of <paramref name="copy"/>, which stands in <paramref name="target"/> for a source node.</summary>
    public int Round(ExpressionGraph target, int node, int copy, int relativeWidth)
    {
        var (operation, left, right) = target[copy];
        if (!operation.IsKink() || operation != source[node].Operation)
            return copy;

        var gap = operation == Operation.Abs ? left : target.Subtract(left, right);
        var spread = target.Constant(_spreads[node]);
        var width = target.Multiply(spread, relativeWidth);
        var hypotenuse = target.Apply(Operation.Sqrt, target.Add(target.Square(gap), target.Square(width)));
        var tail = target.Apply(Operation.Log, target.Add(ExpressionGraph.One, target.Divide(spread, target.Add(width, hypotenuse))));

        // The first term is h − |u|, written without cancellation.
        var excess = target.Add(
            target.Divide(target.Square(width), target.Add(hypotenuse, target.Apply(Operation.Abs, gap))), target.Multiply(width, tail));
        var share = operation switch { Operation.Abs => 1, Operation.Max => 0.5, _ => -0.5 };
        return target.Add(copy, target.Multiply(target.Constant(share), excess));
    }

    /// <summary>Roughly how far each node moves when the variables move by their typical sizes.</summary>
    private static double[] Spreads(ExpressionGraph graph, double[] values, double[] variableSizes)
    {
        var spreads = new double[graph.Count];
        for (var i = 0; i < spreads.Length; i++)
        {
            if (!graph.Varies(i))
                continue;
            var (operation, a, b) = graph[i];
            var spread = operation switch
            {
                Operation.Variable => variableSizes[a],
                Operation.Add or Operation.Subtract or Operation.Negate or Operation.Abs or Operation.Min or Operation.Max =>
                    Math.Max(spreads[a], spreads[b]),
                Operation.Multiply or Operation.Square => Math.Max(Magnitude(a) * spreads[b], Magnitude(b) * spreads[a]),
                Operation.Divide => Magnitude(a) / Magnitude(b),
                Operation.Power or Operation.Sqrt or Operation.Exp => Math.Abs(values[i]),
                _ => Math.Min(1, spreads[a]),
            };
            spreads[i] = spread > 0 && double.IsFinite(spread) ? spread : 1;
        }

        return spreads;

        double Magnitude(int node) => Math.Max(Math.Abs(values[node]), spreads[node]);
    }
}
