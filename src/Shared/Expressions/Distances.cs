namespace Parley.Shared.Expressions;

/// <summary>Recognizes distances: roots of sums of squares. One has no derivative where it is zero, though it is defined all around.</summary>
internal static class Distances
{
    /// <summary>One part of the sum: weight · node².</summary>
    public readonly record struct Term(int Node, double Weight);

    public static bool Is(ExpressionGraph graph, int node) => IsRoot(graph, node) && TermsOf(graph, node) is not null;

    /// <summary>The terms under a distance's root; null if the node is no distance.</summary>
    public static List<Term>? TermsOf(ExpressionGraph graph, int node)
    {
        if (!IsRoot(graph, node) || !graph.Varies(node))
            return null;
        var terms = new List<Term>();

        // Users of a node have higher numbers, so its weight in the sum is complete when its turn comes.
        var weights = new Dictionary<int, double>();
        var pending = new PriorityQueue<int, int>();
        Add(graph[node].Left, 1);
        while (pending.TryDequeue(out var part, out _))
        {
            if (!Split(graph[part], weights[part]))
                return null;
        }

        return terms;

        void Add(int part, double weight)
        {
            if (weights.TryAdd(part, weight))
                pending.Enqueue(part, -part);
            else
                weights[part] += weight;
        }

        bool Split(Node part, double weight)
        {
            var (operation, left, right) = part;
            switch (operation)
            {
                case Operation.Square:
                    terms.Add(new Term(left, weight));
                    return true;
                case Operation.Add:
                    Add(left, weight);
                    Add(right, weight);
                    return true;
                case Operation.Multiply when ConstantOf(graph, left) is > 0 and var factor:
                    Add(right, weight * factor);
                    return true;
                case Operation.Divide when ConstantOf(graph, right) is > 0 and var divisor:
                    Add(left, weight / divisor);
                    return true;
                case Operation.Multiply when FactorOf(graph, left, right) is > 0 and var factor:
                    terms.Add(new Term(right, weight * factor));
                    return true;
                default:
                    return false;
            }
        }
    }

    /// <summary>The node itself, or a form with no root if it is a power of a distance that is smooth at zero.</summary>
    public static int WithoutRoot(ExpressionGraph graph, int node)
    {
        var (operation, left, right) = graph[node];
        var exponent = operation switch
        {
            Operation.Square => 2,
            Operation.Power => ConstantOf(graph, right),
            _ => double.NaN,
        };
        return exponent >= 2 && Is(graph, left)
            ? graph.Apply(Operation.Power, graph[left].Left, graph.Constant(exponent / 2))
            : node;
    }

    private static bool IsRoot(ExpressionGraph graph, int node) =>
        graph[node].Operation == Operation.Sqrt
        || (graph[node].Operation == Operation.Power && ConstantOf(graph, graph[node].Right) == 0.5);

    private static double ConstantOf(ExpressionGraph graph, int node) =>
        graph.IsConstant(node) ? graph[node].Value : double.NaN;

    /// <summary>The c of a product c · u, as in 3*u*u; NaN for any other node.</summary>
    private static double FactorOf(ExpressionGraph graph, int product, int node) =>
        graph[product].Operation == Operation.Multiply && graph[product].Right == node
            ? ConstantOf(graph, graph[product].Left)
            : double.NaN;
}
