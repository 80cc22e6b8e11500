using System.Runtime.CompilerServices;
using Parley.Shared.Numerics;

namespace Parley.Shared.Expressions;

/// <summary>
/// Differentiates the copies of a repeated discipline once. They differ in their numbers and seldom in their shape, so the numbers become
/// the parameters of one code. A tape is the same whether or not its code was at hand, which keeps results deterministic.
/// </summary>
internal static class SharedTapes
{
    /// <summary>By interned shape, until the collector next takes that. Nothing else holds a shape, so rare ones cost no memory.</summary>
    private static readonly ConditionalWeakTable<Node[], TapeCode> Known = [];

    public static Tape Of(ExpressionGraph graph, int variableCount, int objective, int[] rows)
    {
        var parameters = new List<double>();
        var shape = Interned<Node>.Of(ShapeOf(graph, variableCount, [objective, .. rows], parameters));
        var code = Known.GetValue(shape, _ =>
            Compile(shape.AsSpan(0, graph.Count), variableCount, objective, rows, parameters.Count)
        );
        return new Tape(code, [.. parameters]);
    }

    /// <summary>The graph's nodes with output leaves for its constants, and then a mark for each function.</summary>
    /// <param name="parameters">Receives the values of those constants.</param>
    private static Node[] ShapeOf(ExpressionGraph graph, int variableCount, int[] functions, List<double> parameters)
    {
        // Zero, one and exponents decide which terms a derivative has, so they stay.
        var stays = new bool[graph.Count];
        stays[ExpressionGraph.Zero] = stays[ExpressionGraph.One] = true;
        for (var i = 0; i < graph.Count; i++)
        {
            if (graph[i].Operation == Operation.Power)
                stays[graph[i].Right] = true;
        }

        var shape = new Node[graph.Count + functions.Length];
        for (var i = 0; i < graph.Count; i++)
        {
            var isParameter = graph.IsConstant(i) && !stays[i];
            shape[i] = isParameter ? new Node(Operation.Output, parameters.Count, 0) : graph[i];
            if (isParameter)
                parameters.Add(graph[i].Value);
        }

        for (var k = 0; k < functions.Length; k++)
            shape[graph.Count + k] = new Node(Operation.Weight, functions[k], variableCount);
        return shape;
    }

    private static TapeCode Compile(
        ReadOnlySpan<Node> nodes,
        int variableCount,
        int objective,
        int[] rows,
        int parameterCount
    )
    {
        var graph = ExpressionGraph.Rent();
        var copies = new int[nodes.Length];
        for (var i = 0; i < nodes.Length; i++)
        {
            var (operation, left, right) = nodes[i];
            copies[i] = operation switch
            {
                Operation.Constant => graph.Constant(nodes[i].Value),
                Operation.Variable => graph.Variable(left),
                Operation.Output => graph.Output(left),
                _ => graph.Apply(operation, copies[left], copies[right]),
            };
        }

        var code = new TapeCode(
            graph,
            variableCount,
            copies[objective],
            Array.ConvertAll(rows, row => copies[row]),
            parameterCount
        );
        graph.Release();
        return code;
    }
}
