using Parley.Shared.Expressions;

namespace Parley.Shared.Models;

/// <summary>
/// A model rewritten for Newton's method. Fixed variables become constants, and the constraints that they settle drop out. A kink
/// such as max(a, b) stays as it is if the optimizer wants it large, since no optimum then lies on its corner. Otherwise it is
/// lifted: it becomes a new variable t with t ≥ a and t ≥ b, which is exact if the optimizer wants it small. If that cannot be
/// proved, (t − a)(t − b) ≤ ε rounds the corner (Raghunathan and Biegler 2005). A last variable and a last row hold ε. A
/// distance that may fall to zero is lifted too, as <see cref="LiftedDistance"/> describes.
/// </summary>
internal sealed class SmoothForm
{
    private readonly ExpressionGraph _folded = ExpressionGraph.Rent();
    private readonly List<int> _liftedRows = [],
        _productRows = [];
    private readonly List<int> _tieRows = [];

    public SmoothForm(Model model, Variable[] variables)
    {
        Free = [.. Enumerable.Range(0, variables.Length).Where(i => !variables[i].IsFixed)];
        Start = [.. Free.Select(index => variables[index].InteriorStart(index))];
        Sizes = [.. Free.Select(index => variables[index].Size)];
        var nodes = Array.ConvertAll(variables, variable => variable.IsFixed ? _folded.Constant(variable.Lower) : 0);
        for (var i = 0; i < Free.Length; i++)
            nodes[Free[i]] = _folded.Variable(i);
        var design = Array.ConvertAll(variables, variable => variable.Lower);
        for (var i = 0; i < Free.Length; i++)
            design[Free[i]] = Start[i];
        var leaves = model.Leaves(design);
        var (calls, isMoved) = MovingCalls(model, variables);
        var copies = _folded.Import(
            model.Graph,
            model.Roots.Concat(calls.SelectMany(call => call.Inputs)),
            variable => nodes[variable],
            (_, copy) => Distances.WithoutRoot(_folded, copy),
            output: leaf => isMoved[leaf] ? _folded.Variable(Free.Length + leaf) : _folded.Constant(leaves[leaf])
        );
        Calls = Array.ConvertAll(calls, call => call.Copied(copies));
        var bodies = Array.ConvertAll(model.Constraints, row => _folded.Subtract(copies[row.Left], copies[row.Right]));
        Constraints = [.. Enumerable.Range(0, bodies.Length).Where(k => _folded.Varies(bodies[k]))];
        (Graph, Cost, Rows) = (_folded, copies[model.Cost], Array.ConvertAll(Constraints, k => bodies[k]));

        var reached = _folded.Reachable(Roots);
        var corners = Enumerable
            .Range(0, _folded.Count)
            .Where(node => reached[node] && (IsKink(node) || IsDistance(node)))
            .ToArray();
        if (corners.Length == 0)
            return;
        var kinks = Array.FindAll(corners, IsKink);
        var ranges = new Ranges(_folded, i =>
            i < Free.Length ? new Extent(variables[Free[i]].Lower, variables[Free[i]].Upper) : Extent.All
        );
        var constraints = Array.ConvertAll(Constraints, k => model.Constraints[k]);
        var harm = Harm(ranges, constraints);
        var keptPositive = Rows.Where((_, row) => constraints[row].Lower > 0).ToHashSet();
        var distances = Array.FindAll(corners, node =>
            IsDistance(node)
            && harm[node].HasFlag(Trend.Rising)
            && !keptPositive.Contains(node)
            && MayVanish(node, ranges)
        );
        var lifted = Array.FindAll(kinks, node =>
            harm[node].HasFlag(_folded[node].Operation == Operation.Min ? Trend.Falling : Trend.Rising)
        );
        IsRounded = Array.Exists(kinks, node => harm[node] == Trend.Either);
        Graph = new ExpressionGraph();
        copies = Rewrite(lifted, node => harm[node] == Trend.Either, distances, leaves);
        Calls = Array.ConvertAll(Calls, call => call.Copied(copies));
        Cost = copies[Cost];
        Rows = [.. Rows.Select(row => copies[row]), .. _tieRows, .. _liftedRows, .. _productRows];
        if (IsRounded)
            Rows = [.. Rows, Graph.Variable(Start.Count - 1)];
    }

    /// <summary>Its variables are the program's, and then one for each output leaf.</summary>
    public ExpressionGraph Graph { get; }

    /// <summary>The model's calls that a variable moves. The outputs of the others are constants.</summary>
    public Call[] Calls { get; }

    public int Cost { get; }

    /// <summary>The constraints that vary, the ties of distances, the rows of lifts that must not be negative, and the row that holds ε.</summary>
    public int[] Rows { get; }

    /// <summary>How many rows tie distances to the variables that stand for them. They must be zero.</summary>
    public int TieCount => _tieRows.Count;

    public List<LiftedDistance> LiftedDistances { get; } = [];

    /// <summary>The model's variable behind each of the leading variables.</summary>
    public int[] Free { get; }

    /// <summary>The model's constraint behind each of the leading rows.</summary>
    public int[] Constraints { get; }

    public List<double> Start { get; }

    public List<double> Sizes { get; }

    public bool IsRounded { get; }

    private IEnumerable<int> Roots => Rows.Append(Cost).Concat(Calls.SelectMany(call => call.Inputs));

    /// <summary>The calls whose inputs are not all fixed, and for each output leaf whether it belongs to one.</summary>
    private static (Call[] Calls, bool[] IsMoved) MovingCalls(Model model, Variable[] variables)
    {
        var isMoved = new bool[model.LeafCount];
        var calls = new List<Call>();
        foreach (var call in model.Calls)
        {
            var read = model.Graph.Reachable(call.Inputs);
            if (!Enumerable.Range(0, read.Length).Any(node => read[node] && Moves(model.Graph[node])))
                continue;
            calls.Add(call);
            Array.Fill(isMoved, true, call.FirstLeaf, call.Function.OutputCount);
        }

        return ([.. calls], isMoved);

        bool Moves(Node node) =>
            node.Operation == Operation.Variable
                ? !variables[node.Left].IsFixed
                : node.Operation == Operation.Output && isMoved[node.Left];
    }

    /// <summary>The trend of cost and violation in each node.</summary>
    private Trend[] Harm(Ranges ranges, Constraint[] constraints)
    {
        var harm = new Trend[_folded.Count];
        harm[Cost] = Trend.Rising;
        foreach (var (row, constraint) in Rows.Zip(constraints))
            harm[row] |=
                (double.IsFinite(constraint.Upper) ? Trend.Rising : 0)
                | (double.IsFinite(constraint.Lower) ? Trend.Falling : 0);
        foreach (var input in Calls.SelectMany(call => call.Inputs))
            harm[input] = Trend.Either;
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

    private bool IsKink(int node) => _folded[node].Operation.IsKink();

    private bool IsDistance(int node) => Distances.Is(_folded, node);

    /// <summary>Whether the bounds let all terms of a distance be zero.</summary>
    private bool MayVanish(int distance, Ranges ranges) =>
        Distances.TermsOf(_folded, distance)!.TrueForAll(term => ranges[term.Node] is { Low: <= 0, High: >= 0 });

    private int[] Rewrite(int[] lifted, Func<int, bool> isTwoSided, int[] distances, double[] leaves)
    {
        var values = _folded.Evaluate([.. Start, .. leaves]);
        var spreads = Spreads.Of(_folded, values, [.. Sizes, .. leaves.Select(Math.Abs)]);
        foreach (var node in lifted)
        {
            var margin = (_folded[node].Operation == Operation.Min ? -0.01 : 0.01) * spreads[node];
            Start.Add(double.IsFinite(values[node]) ? values[node] + margin : 0);
            Sizes.Add(spreads[node]);
        }

        foreach (var node in distances)
        {
            var distance = new LiftedDistance(Distances.TermsOf(_folded, node)!, Start.Count, isTwoSided(node));
            distance.Declare(values, spreads, Start, Sizes);
            LiftedDistances.Add(distance);
        }

        if (IsRounded)
        {
            Start.Add(1e-3);
            Sizes.Add(1);
        }

        var copies = new int[_folded.Count];
        return Graph.Import(
            _folded,
            Roots,
            i => Graph.Variable(i < Free.Length ? i : i - Free.Length + Start.Count),
            (node, copy) => copies[node] = Smooth(node, copy)
        );

        int Smooth(int node, int copy)
        {
            if (Array.BinarySearch(distances, node) is >= 0 and var position)
                return LiftedDistances[position].Write(Graph, copies, _tieRows, _liftedRows);
            var index = Array.BinarySearch(lifted, node);
            return index >= 0 ? Lift(copy, Free.Length + index, isTwoSided(node)) : copy;
        }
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
