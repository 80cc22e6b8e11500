using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Expressions;

/// <summary>
/// Proves functions convex or concave, by the composition rules of disciplined convex programming (Grant, Boyd and Ye 2006) and,
/// for the quadratic terms of a sum, by the inertia of their Hessian. It never proves what is false, but misses much that is true.
/// </summary>
internal sealed class Convexity
{
    private const int Quadratic = 2,
        Higher = 3;

    private readonly ExpressionGraph _graph;

    // The trend of each node's slope along any line: none is affine, rising is convex, falling is concave.
    private readonly Trend[] _bends;
    private readonly byte[] _degrees;

    public Convexity(ExpressionGraph graph, Ranges ranges)
    {
        (_graph, _bends, _degrees) = (graph, new Trend[graph.Count], new byte[graph.Count]);
        for (var node = 0; node < _bends.Length; node++)
        {
            var (operation, left, right) = graph[node];
            if (operation.IsLeaf())
            {
                _degrees[node] = (byte)(graph.Varies(node) ? 1 : 0);
                continue;
            }

            var trends = ranges.Trends(node);
            _bends[node] =
                OwnBend(graph[node], ranges)
                | Ranges.Chain(trends.Left, _bends[left])
                | Ranges.Chain(trends.Right, _bends[right]);
            _degrees[node] = (byte)
                Math.Min(
                    Higher,
                    operation switch
                    {
                        Operation.Multiply or Operation.Square => _degrees[left] + _degrees[right],
                        _ when IsLinear(graph[node]) => Math.Max(_degrees[left], _degrees[right]),
                        _ => Higher,
                    }
                );
        }
    }

    /// <summary>Whether the node times a sign is proved convex.</summary>
    public bool IsConvex(int root, double sign)
    {
        var (weights, pending) = (new Dictionary<int, double>(), new PriorityQueue<int, int>());
        var quadratic = new List<(int Node, double Weight)>();
        Add(root, sign);

        // Users of a node have higher numbers, so its weight in the sum is complete when its turn comes.
        while (pending.TryDequeue(out var term, out _))
        {
            var ((operation, left, right), weight) = (_graph[term], weights[term]);
            var isConvex = !_bends[term].HasFlag(weight > 0 ? Trend.Falling : Trend.Rising);
            if (_bends[term] == Trend.None || weight == 0 || (isConvex && term == root))
                continue;
            if (_degrees[term] == Quadratic)
            {
                quadratic.Add((term, weight));
            }
            else if (!IsLinear(_graph[term]))
            {
                if (!isConvex)
                    return false;
            }
            else if (operation is Operation.Add or Operation.Subtract)
            {
                Add(left, weight);
                Add(right, operation == Operation.Add ? weight : -weight);
            }
            else
            {
                var factor =
                    operation == Operation.Negate ? -1
                    : operation == Operation.Divide ? 1 / _graph[right].Value
                    : _graph[left].Value;
                Add(operation == Operation.Multiply ? right : left, weight * factor);
            }
        }

        return quadratic.Count == 0 || IsSemidefinite(quadratic);

        void Add(int node, double weight)
        {
            if (weights.TryAdd(node, weight))
                pending.Enqueue(node, -node);
            else
                weights[node] += weight;
        }
    }

    private bool IsLinear(Node node) =>
        node.Operation is Operation.Add or Operation.Subtract or Operation.Negate
        || (node.Operation == Operation.Multiply && _graph.IsConstant(node.Left))
        || (node.Operation == Operation.Divide && _graph.IsConstant(node.Right));

    /// <summary>How an operation bends in its operands.</summary>
    private Trend OwnBend(Node node, Ranges ranges) =>
        node.Operation switch
        {
            _ when IsLinear(node) => Trend.None,
            Operation.Exp or Operation.Square or Operation.Abs or Operation.Max or Operation.Cosh => Trend.Rising,
            Operation.Log or Operation.Log10 or Operation.Sqrt or Operation.Min => Trend.Falling,
            Operation.Divide when _graph.IsConstant(node.Left) => Ranges.Chain(
                ranges[node.Left].Sign,
                ranges[node.Right].Sign
            ),
            Operation.Power when _graph.IsConstant(node.Left) && _graph[node.Left].Value > 0 => Trend.Rising,
            Operation.Power when _graph.IsConstant(node.Right) => _graph[node.Right].Value switch
            {
                > 0 and < 1 => Trend.Falling,
                var power when ranges[node.Left].Low >= 0 || power % 1 != 0 || (power > 0 && power % 2 == 0) =>
                    Trend.Rising,
                _ => Trend.Either,
            },
            _ => Trend.Either,
        };

    private bool IsSemidefinite(List<(int Node, double Weight)> terms)
    {
        var (graph, numbers) = (new ExpressionGraph(), new Dictionary<int, int>());
        var copies = graph.Import(_graph, terms.Select(term => term.Node), variable =>
            graph.Variable(numbers[variable] = numbers.Count)
        );
        var sum = terms.Aggregate(ExpressionGraph.Zero, (total, term) =>
            graph.Add(total, graph.Multiply(graph.Constant(term.Weight), copies[term.Node]))
        );
        var tape = new Tape(graph, numbers.Count, sum, []);
        var values = new double[tape.Hessian.Count + numbers.Count];
        tape.MoveTo(new double[numbers.Count]);
        if (!tape.SecondDerivatives(1, [], values))
            return false;

        // A diagonal raised by its own rounding lets a semidefinite matrix pass.
        for (var k = 0; k < tape.Hessian.Count; k++)
            values[tape.Hessian.Count + tape.Hessian.Rows[k]] +=
                tape.Hessian.Rows[k] == tape.Hessian.Columns[k] ? 1e-12 * Math.Abs(values[k]) : 0;
        var solver = new SymmetricSolver(numbers.Count, tape.Hessian.Append(SparsePattern.Diagonal(numbers.Count)));
        return solver.Factor(values, Vectors.Filled(numbers.Count, 1)).Negative == 0;
    }
}
