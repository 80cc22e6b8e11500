namespace Parley.Shared.Expressions;

/// <summary>
/// A lower bound on the entries of a model's Hessian, found without differentiating. A nonlinear function of a sum of n variables, such
/// as sum(v)^2, has n²/2 of them, and building those only to refuse them would take minutes.
/// </summary>
internal sealed class HessianSize
{
    /// <summary>A node that reads fewer variables than this is not looked at.</summary>
    private const int LeastWidth = 500;

    /// <summary>How many nodes the count may visit in all. It stops early, and stays a lower bound.</summary>
    private const long MostVisits = 100_000_000;

    private readonly ExpressionGraph _graph;
    private readonly Predicate<int> _isFree;
    private readonly int[] _visitedBy;

    /// <summary>For each variable's node, the longest row of second derivatives that it is known to have.</summary>
    private readonly Dictionary<int, int> _rows = [];
    private int _searches;
    private long _visits;

    /// <param name="isFree">Whether a variable is differentiated against.</param>
    private HessianSize(ExpressionGraph graph, Predicate<int> isFree)
    {
        _graph = graph;
        _isFree = isFree;
        _visitedBy = new int[graph.Count];
    }

    /// <summary>The node at which the entries are seen to pass a limit, or null if they are not.</summary>
    public static int? Exceeding(long limit, ExpressionGraph graph, IEnumerable<int> roots, Predicate<int> isFree) =>
        (long)graph.Count * graph.Count / 2 < limit
            ? null
            : new HessianSize(graph, isFree).Find(limit, graph.Reachable(roots));

    private int? Find(long limit, bool[] isRead)
    {
        var widths = Widths();
        var entries = 0L;
        for (var node = _graph.Count - 1; node >= 0 && _visits < MostVisits; node--)
        {
            var (operation, left, right) = _graph[node];
            if (!isRead[node] || widths[node] < LeastWidth || !IsCurved(operation, left, right))
                continue;
            var first = VariablesUnder(left);
            var second = left == right ? first : VariablesUnder(right);
            if (operation == Operation.Multiply)
                entries += Widen(first, second.Count) + Widen(second, first.Count);
            else if (operation == Operation.Divide)
                entries += Widen(first, second.Count) + Widen(second, Math.Max(first.Count, second.Count));
            else
                entries += Widen(first, first.Count) + Widen(second, second.Count);
            if (entries / 2 > limit)
                return node;
        }

        return null;
    }

    private bool IsCurved(Operation operation, int left, int right) =>
        operation switch
        {
            Operation.Multiply => _graph.Varies(left) && _graph.Varies(right),
            Operation.Divide => _graph.Varies(right),
            Operation.Add or Operation.Subtract or Operation.Negate or Operation.Step => false,
            _ => !operation.IsLeaf() && !operation.IsKink(),
        };

    /// <summary>At least as many as the variables that each node reads.</summary>
    private int[] Widths()
    {
        var widths = new int[_graph.Count];
        for (var node = 0; node < widths.Length; node++)
        {
            var (operation, left, right) = _graph[node];
            widths[node] =
                operation == Operation.Variable ? 1
                : operation.IsLeaf() ? 0
                : Math.Min(LeastWidth, widths[left] + (left == right ? 0 : widths[right]));
        }

        return widths;
    }

    /// <summary>Returns how many entries the rows have gained.</summary>
    private long Widen(List<int> variables, int length)
    {
        var gained = 0L;
        foreach (var variable in variables)
        {
            var known = _rows.GetValueOrDefault(variable);
            gained += Math.Max(0, length - known);
            _rows[variable] = Math.Max(known, length);
        }

        return gained;
    }

    private List<int> VariablesUnder(int root)
    {
        var variables = new List<int>();
        var open = new Stack<int>([root]);
        _searches++;
        while (open.TryPop(out var node))
        {
            if (_visitedBy[node] == _searches || !_graph.Varies(node))
                continue;
            _visitedBy[node] = _searches;
            _visits++;
            var (operation, left, right) = _graph[node];
            if (operation != Operation.Variable)
            {
                open.Push(left);
                open.Push(right);
            }
            else if (_isFree(left))
            {
                variables.Add(node);
            }
        }

        return variables;
    }
}
