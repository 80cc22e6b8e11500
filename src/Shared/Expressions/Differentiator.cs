using static Parley.Shared.Expressions.ExpressionGraph;

namespace Parley.Shared.Expressions;

/// <summary>
/// Reverse-mode differentiation that writes the derivatives into the same graph. A gradient costs only the nodes that its root
/// reads, so Jacobians come out sparse, and applying it to the Lagrangian's gradient gives the Hessian.
/// </summary>
internal sealed class Differentiator(ExpressionGraph graph)
{
    /// <summary>To sort a node costs about as much as to look at this many marks.</summary>
    private const int ScanPerNode = 32;

    private readonly int _minusOne = graph.Constant(-1);
    private readonly int _two = graph.Constant(2);
    private readonly List<int> _nodes = [];
    private int[] _adjoints = [];
    private bool[] _seen = [];

    /// <summary>Appends the root's partial derivatives that are not identically zero.</summary>
    public void Gradient(int root, List<int> variables, List<int> derivatives)
    {
        if (!graph.Varies(root))
            return;

        CollectNodes(root);
        _adjoints[root] = One;
        for (var k = _nodes.Count - 1; k >= 0; k--)
        {
            var node = _nodes[k];
            var adjoint = _adjoints[node];
            (_adjoints[node], _seen[node]) = (Zero, false);
            if (adjoint == Zero)
                continue;
            if (graph[node].Operation == Operation.Variable)
            {
                variables.Add(graph[node].Left);
                derivatives.Add(adjoint);
            }
            else
            {
                Propagate(node, adjoint);
            }
        }
    }

    private void CollectNodes(int root)
    {
        if (_seen.Length <= root)
        {
            _seen = new bool[2 * graph.Count];
            _adjoints = new int[2 * graph.Count];
        }

        _nodes.Clear();
        Visit(root);
        for (var k = 0; k < _nodes.Count; k++)
        {
            var node = graph[_nodes[k]];
            if (node.Operation.IsLeaf() || node.Operation == Operation.Step)
                continue;
            Visit(node.Left);
            Visit(node.Right);
        }

        PutInOrder(root);
    }

    /// <summary>Where the root reads much of the graph, a pass over the marks is faster than sorting.</summary>
    private void PutInOrder(int root)
    {
        if ((long)ScanPerNode * _nodes.Count < root)
        {
            _nodes.Sort();
            return;
        }

        _nodes.Clear();
        for (var node = 0; node <= root; node++)
        {
            if (_seen[node])
                _nodes.Add(node);
        }
    }

    private void Visit(int node)
    {
        if (_seen[node] || !graph.Varies(node))
            return;
        _seen[node] = true;
        _nodes.Add(node);
    }

    private void Propagate(int node, int adjoint)
    {
        var (operation, left, right) = graph[node];
        if (operation == Operation.Step)
            return;
        if (graph.Varies(left))
            AddToAdjoint(left, adjoint, ByLeft(node));
        if (operation.IsBinary() && graph.Varies(right))
            AddToAdjoint(right, adjoint, ByRight(node));
    }

    /// <summary>Most factors are one and most sums have one term. The graph would spend a search for the constant on folding each.</summary>
    private void AddToAdjoint(int operand, int adjoint, int partial)
    {
        var term =
            partial == One ? adjoint
            : adjoint == One ? partial
            : graph.Multiply(adjoint, partial);
        _adjoints[operand] = _adjoints[operand] == Zero ? term : graph.Add(_adjoints[operand], term);
    }

    private int ByLeft(int node)
    {
        var (operation, a, b) = graph[node];
        return operation switch
        {
            Operation.Add or Operation.Subtract => One,
            Operation.Multiply => b,
            Operation.Divide => graph.Divide(One, b),
            Operation.Power => graph.Multiply(b, graph.Apply(Operation.Power, a, graph.Subtract(b, One))),
            Operation.Atan2 => graph.Divide(b, graph.Add(graph.Square(a), graph.Square(b))),
            Operation.Max => graph.Apply(Operation.Step, graph.Subtract(a, b)),
            Operation.Min => graph.Subtract(One, graph.Apply(Operation.Step, graph.Subtract(a, b))),
            Operation.Negate => _minusOne,
            Operation.Square => graph.Multiply(_two, a),
            Operation.Sqrt => graph.Divide(graph.Constant(0.5), node),
            Operation.Exp => node,
            Operation.Log => graph.Divide(One, a),
            Operation.Log10 => graph.Divide(graph.Constant(1 / Math.Log(10)), a),
            Operation.Sin => graph.Apply(Operation.Cos, a),
            Operation.Cos => graph.Negate(graph.Apply(Operation.Sin, a)),
            Operation.Tan => graph.Add(One, graph.Square(node)),
            Operation.Asin => graph.Divide(One, graph.Apply(Operation.Sqrt, graph.Subtract(One, graph.Square(a)))),
            Operation.Acos => graph.Divide(
                _minusOne,
                graph.Apply(Operation.Sqrt, graph.Subtract(One, graph.Square(a)))
            ),
            Operation.Atan => graph.Divide(One, graph.Add(One, graph.Square(a))),
            Operation.Sinh => graph.Apply(Operation.Cosh, a),
            Operation.Cosh => graph.Apply(Operation.Sinh, a),
            Operation.Tanh => graph.Subtract(One, graph.Square(node)),
            Operation.Abs => graph.Subtract(graph.Multiply(_two, graph.Apply(Operation.Step, a)), One),
            _ => throw new ArgumentOutOfRangeException(nameof(node)),
        };
    }

    private int ByRight(int node)
    {
        var (operation, a, b) = graph[node];
        return operation switch
        {
            Operation.Add => One,
            Operation.Subtract => _minusOne,
            Operation.Multiply => a,
            Operation.Divide => graph.Negate(graph.Divide(node, b)),
            Operation.Power => a == Zero ? Zero : graph.Multiply(node, graph.Apply(Operation.Log, a)),
            Operation.Atan2 => graph.Negate(graph.Divide(a, graph.Add(graph.Square(a), graph.Square(b)))),
            Operation.Max or Operation.Min => graph.Subtract(One, ByLeft(node)),
            _ => throw new ArgumentOutOfRangeException(nameof(node)),
        };
    }
}
