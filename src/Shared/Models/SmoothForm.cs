using Parley.Shared.Expressions;

namespace Parley.Shared.Models;

/// <summary>
/// A model rewritten for Newton's method. Fixed variables become constants, and the constraints that they settle drop out. A kink
/// such as max(a, b) stays as it is if the optimizer wants it large, since no optimum then lies on its corner. Otherwise it is
/// lifted: it becomes a new variable t with t ≥ a and t ≥ b, which is exact if the optimizer wants it small. If that cannot be
/// proved, (t − a)(t − b) ≤ ε rounds the corner (Raghunathan and Biegler 2005). A last variable and a last row hold ε.
/// </summary>
internal sealed class SmoothForm
{
    private readonly ExpressionGraph _folded = ExpressionGraph.Rent();
    private readonly List<int> _liftedRows = [],
        _productRows = [];

    public SmoothForm(Model model, Variable[] variables)
    {
        Free = [.. Enumerable.Range(0, variables.Length).Where(i => !variables[i].IsFixed)];
        Start = [.. Free.Select(index => variables[index].InteriorStart(index))];
        Sizes = [.. Free.Select(index => variables[index].Size)];
        var nodes = Array.ConvertAll(variables, variable => variable.IsFixed ? _folded.Constant(variable.Lower) : 0);
        for (var i = 0; i < Free.Length; i++)
            nodes[Free[i]] = _folded.Variable(i);
        var copies = _folded.Import(model.Graph, model.Roots, variable => nodes[variable]);
        var bodies = Array.ConvertAll(model.Constraints, row => _folded.Subtract(copies[row.Left], copies[row.Right]));
        Constraints = [.. Enumerable.Range(0, bodies.Length).Where(k => _folded.Varies(bodies[k]))];
        (Graph, Cost, Rows) = (_folded, copies[model.Cost], Array.ConvertAll(Constraints, k => bodies[k]));

        var reached = _folded.Reachable([Cost, .. Rows]);
        var kinks = Enumerable
            .Range(0, _folded.Count)
            .Where(node => reached[node] && _folded[node].Operation.IsKink())
            .ToArray();
        if (kinks.Length == 0)
            return;
        var ranges = new Ranges(_folded, i => new Extent(variables[Free[i]].Lower, variables[Free[i]].Upper));
        var harm = Harm(ranges, Array.ConvertAll(Constraints, k => model.Constraints[k]));
        var lifted = Array.FindAll(kinks, node =>
            harm[node].HasFlag(_folded[node].Operation == Operation.Min ? Trend.Falling : Trend.Rising)
        );
        IsRounded = Array.Exists(kinks, node => harm[node] == Trend.Either);
        Graph = new ExpressionGraph();
        var design = Array.ConvertAll(variables, variable => variable.Lower);
        for (var i = 0; i < Free.Length; i++)
            design[Free[i]] = Start[i];
        copies = Rewrite(
            lifted,
            node => harm[node] == Trend.Either,
            model.Simulator?.ParametersAt(design, withSlopes: false)
        );
        (Cost, Rows) = (copies[Cost], [.. Rows.Select(row => copies[row]), .. _liftedRows, .. _productRows]);
        if (IsRounded)
            Rows = [.. Rows, Graph.Variable(Start.Count - 1)];
    }

    public ExpressionGraph Graph { get; }

    public int Cost { get; }

    /// <summary>The constraints that vary, then the kinks' rows, which must not be negative, then the row that holds ε.</summary>
    public int[] Rows { get; }

    /// <summary>The model's variable behind each of the leading variables.</summary>
    public int[] Free { get; }

    /// <summary>The model's constraint behind each of the leading rows.</summary>
    public int[] Constraints { get; }

    public List<double> Start { get; }

    public List<double> Sizes { get; }

    public bool IsRounded { get; }

    /// <summary>The trend of cost and violation in each node.</summary>
    private Trend[] Harm(Ranges ranges, Constraint[] constraints)
    {
        var harm = new Trend[_folded.Count];
        harm[Cost] = Trend.Rising;
        foreach (var (row, constraint) in Rows.Zip(constraints))
            harm[row] |=
                (double.IsFinite(constraint.Upper) ? Trend.Rising : 0)
                | (double.IsFinite(constraint.Lower) ? Trend.Falling : 0);
        for (var node = harm.Length - 1; node >= 0; node--)
        {
            if (_folded[node].Operation.IsLeaf())
                continue;
            var (left, right) = ranges.Trends(node);
            harm[_folded[node].Left] |= Ranges.Chain(harm[node], left);
            harm[_folded[node].Right] |= Ranges.Chain(harm[node], right);
        }

        return harm;
    }

    private int[] Rewrite(int[] lifted, Func<int, bool> isRounded, double[]? parameters)
    {
        var values = _folded.Evaluate([.. Start], parameters);
        var spreads = Spreads.Of(_folded, values, [.. Sizes]);
        foreach (var node in lifted)
        {
            var margin = (_folded[node].Operation == Operation.Min ? -0.01 : 0.01) * spreads[node];
            Start.Add(double.IsFinite(values[node]) ? values[node] + margin : 0);
            Sizes.Add(spreads[node]);
        }

        if (IsRounded)
        {
            Start.Add(1e-3);
            Sizes.Add(1);
        }

        return Graph.Import(_folded, [Cost, .. Rows], Graph.Variable, (node, copy) =>
            Array.BinarySearch(lifted, node) is >= 0 and var index
                ? Lift(copy, Free.Length + index, isRounded(node))
                : copy
        );
    }

    private int Lift(int kink, int index, bool isRounded)
    {
        var ((operation, left, right), variable) = (Graph[kink], Graph.Variable(index));
        foreach (var side in (int[])[left, operation == Operation.Abs ? Graph.Negate(left) : right])
            _liftedRows.Add(
                operation == Operation.Min ? Graph.Subtract(side, variable) : Graph.Subtract(variable, side)
            );
        if (isRounded)
        {
            var room = Graph.Multiply(Graph.Constant(Sizes[index] * Sizes[index]), Graph.Variable(Start.Count - 1));
            _productRows.Add(Graph.Subtract(room, Graph.Multiply(_liftedRows[^1], _liftedRows[^2])));
        }

        return variable;
    }
}
