using Parley.Shared.Numerics;

namespace Parley.Shared.Expressions;

/// <summary>
/// An objective and rows with their exact first and second derivatives, compiled to straight runs of instructions. Each run reuses the
/// results of those before it. The slots are the variables, the weights, the parameters, the constants, and one result for each
/// instruction. The code never changes, so many a <see cref="Tape"/> can run it.
/// </summary>
internal sealed class TapeCode
{
    /// <summary>Compiles the functions, adding their derivatives to the graph.</summary>
    /// <param name="parameterCount">How many output leaves the graph has. Each tape gives them values of its own.</param>
    public TapeCode(ExpressionGraph graph, int variableCount, int objective, int[] rows, int parameterCount = 0)
    {
        VariableCount = variableCount;
        int[] functions = [objective, .. rows];
        var differentiator = new Differentiator(graph);
        var gradient = DenseGradient(differentiator, objective);
        (Jacobian, var jacobian) = Differentiate(differentiator, rows, lowerTriangle: false);

        var lagrangian = ExpressionGraph.Zero;
        for (var i = 0; i < functions.Length; i++)
            lagrangian = graph.Add(lagrangian, graph.Multiply(graph.Weight(i), functions[i]));
        var lagrangianSlopes = DenseGradient(differentiator, lagrangian);
        (Hessian, var hessian) = Differentiate(differentiator, lagrangianSlopes, lowerTriangle: true);

        var forValues = graph.Reachable(functions);
        var forSlopes = graph.Reachable([.. gradient, .. jacobian]);
        var forHessian = graph.Reachable(hessian);
        FirstParameter = variableCount + functions.Length;
        FirstConstant = FirstParameter + parameterCount;
        var slotOf = new int[graph.Count];
        var constants = new List<double>();
        for (var i = 0; i < graph.Count; i++)
        {
            slotOf[i] = graph[i].Operation switch
            {
                Operation.Variable => graph[i].Left,
                Operation.Weight => variableCount + graph[i].Left,
                Operation.Output => FirstParameter + graph[i].Left,
                Operation.Constant when IsRead(i) => FirstConstant + constants.Count,
                _ => -1,
            };
            if (graph.IsConstant(i) && slotOf[i] >= 0)
                constants.Add(graph[i].Value);
        }

        Constants = [.. constants];
        var order = new List<int>();
        SetupEnd = parameterCount > 0 ? Schedule(Unchanging(graph), slotOf, order) : 0;
        ValuesEnd = Schedule(forValues, slotOf, order);
        SlopesEnd = Schedule(forSlopes, slotOf, order);
        var instructions = new Instruction[Schedule(forHessian, slotOf, order)];
        for (var k = 0; k < order.Count; k++)
        {
            var (operation, left, right) = graph[order[k]];
            instructions[k] = new Instruction(operation, slotOf[left], slotOf[right]);
        }

        Instructions = Interned<Instruction>.Of(instructions);
        FunctionSlots = SlotsOf(functions);
        GradientSlots = SlotsOf(gradient);
        JacobianSlots = SlotsOf(jacobian);
        HessianSlots = SlotsOf(hessian);

        bool IsRead(int node) => parameterCount > 0 || forValues[node] || forSlopes[node] || forHessian[node];

        int[] SlotsOf(int[] nodes) => Interned<int>.Of(Array.ConvertAll(nodes, node => slotOf[node]));
    }

    public int VariableCount { get; }

    public int FirstParameter { get; }

    public int FirstConstant { get; }

    public int FirstResult => FirstConstant + Constants.Length;

    public double[] Constants { get; }

    public Instruction[] Instructions { get; }

    /// <summary>The instructions before this one read only parameters and constants, so they run once.</summary>
    public int SetupEnd { get; }

    public int ValuesEnd { get; }

    /// <summary>The instructions from this one on give the Hessian.</summary>
    public int SlopesEnd { get; }

    /// <summary>The objective's slot, then the rows'.</summary>
    public int[] FunctionSlots { get; }

    public int[] GradientSlots { get; }

    public int[] JacobianSlots { get; }

    public int[] HessianSlots { get; }

    public SparsePattern Jacobian { get; }

    public SparsePattern Hessian { get; }

    /// <summary>Marks the operations that read neither a variable nor a weight.</summary>
    private static bool[] Unchanging(ExpressionGraph graph)
    {
        var marks = new bool[graph.Count];
        for (var i = 0; i < marks.Length; i++)
            marks[i] = !graph[i].Operation.IsLeaf() && IsFixed(graph[i].Left) && IsFixed(graph[i].Right);
        return marks;

        bool IsFixed(int node) => marks[node] || graph[node].Operation is Operation.Constant or Operation.Output;
    }

    private static (SparsePattern, int[]) Differentiate(
        Differentiator differentiator,
        int[] functions,
        bool lowerTriangle
    )
    {
        List<int> rows = [],
            columns = [],
            entries = [],
            variables = [],
            derivatives = [];
        for (var row = 0; row < functions.Length; row++)
        {
            variables.Clear();
            derivatives.Clear();
            differentiator.Gradient(functions[row], variables, derivatives);
            for (var k = 0; k < variables.Count; k++)
            {
                if (lowerTriangle && variables[k] > row)
                    continue;
                rows.Add(row);
                columns.Add(variables[k]);
                entries.Add(derivatives[k]);
            }

            if (entries.Count > ExpressionGraph.MaxNodes)
                throw new GraphTooLargeException();
        }

        return (new SparsePattern([.. rows], [.. columns]).Interned(), [.. entries]);
    }

    private int[] DenseGradient(Differentiator differentiator, int function)
    {
        var (pattern, entries) = Differentiate(differentiator, [function], lowerTriangle: false);
        var gradient = new int[VariableCount];
        for (var k = 0; k < entries.Length; k++)
            gradient[pattern.Columns[k]] = entries[k];
        return gradient;
    }

    private int Schedule(bool[] needed, int[] slotOf, List<int> order)
    {
        var firstResult = FirstResult;
        for (var i = 0; i < needed.Length; i++)
        {
            if (!needed[i] || slotOf[i] >= 0)
                continue;
            slotOf[i] = firstResult + order.Count;
            order.Add(i);
        }

        return order.Count;
    }
}
