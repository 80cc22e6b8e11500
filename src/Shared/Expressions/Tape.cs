using System.Runtime.CompilerServices;
using Parley.Shared.Numerics;

namespace Parley.Shared.Expressions;

/// <summary>
/// An objective and rows with their exact first and second derivatives, compiled to three straight runs of instructions. Each
/// run reuses the results of those before it, and none allocates. A tape holds its own work space, so it serves one thread.
/// </summary>
internal sealed class Tape : IDifferentiable
{
    private readonly int _variableCount;
    private readonly double[] _slots;
    private readonly Instruction[] _instructions;
    private readonly int _firstResult;
    private readonly int _valuesEnd,
        _slopesEnd;
    private readonly int[] _functions,
        _gradient,
        _jacobian,
        _hessian;
    private int _done = -1;

    /// <summary>Compiles the functions, adding their derivatives to the graph.</summary>
    public Tape(ExpressionGraph graph, int variableCount, int objective, int[] rows)
    {
        _variableCount = variableCount;
        _functions = [objective, .. rows];
        var differentiator = new Differentiator(graph);
        _gradient = DenseGradient(differentiator, objective);
        (Jacobian, _jacobian) = Differentiate(differentiator, rows, lowerTriangle: false);

        var lagrangian = ExpressionGraph.Zero;
        for (var i = 0; i < _functions.Length; i++)
            lagrangian = graph.Add(lagrangian, graph.Multiply(graph.Weight(i), _functions[i]));
        (Hessian, _hessian) = Differentiate(
            differentiator,
            DenseGradient(differentiator, lagrangian),
            lowerTriangle: true
        );

        // Slots: variables, weights, constants, then one result per instruction.
        bool[][] runs =
        [
            graph.Reachable(_functions),
            graph.Reachable([.. _gradient, .. _jacobian]),
            graph.Reachable(_hessian),
        ];
        var slotOf = new int[graph.Count];
        var initial = new List<double>(new double[variableCount + _functions.Length]);
        for (var i = 0; i < graph.Count; i++)
        {
            slotOf[i] = graph[i].Operation switch
            {
                Operation.Variable => graph[i].Left,
                Operation.Weight => variableCount + graph[i].Left,
                Operation.Constant when runs[0][i] || runs[1][i] || runs[2][i] => initial.Count,
                _ => -1,
            };
            if (graph.IsConstant(i) && slotOf[i] >= 0)
                initial.Add(graph[i].Value);
        }

        _firstResult = initial.Count;
        var order = new List<int>();
        _valuesEnd = Schedule(runs[0], slotOf, order);
        _slopesEnd = Schedule(runs[1], slotOf, order);
        var instructions = new Instruction[Schedule(runs[2], slotOf, order)];
        for (var k = 0; k < order.Count; k++)
            instructions[k] = new Instruction(
                graph[order[k]].Operation,
                slotOf[graph[order[k]].Left],
                slotOf[graph[order[k]].Right]
            );

        _instructions = Interned<Instruction>.Of(instructions);
        _slots = new double[_firstResult + _slopesEnd];
        initial.CopyTo(_slots);
        _functions = SlotsOf(_functions);
        _gradient = SlotsOf(_gradient);
        _jacobian = SlotsOf(_jacobian);
        _hessian = SlotsOf(_hessian);

        int[] SlotsOf(int[] nodes) => Interned<int>.Of(Array.ConvertAll(nodes, node => slotOf[node]));
    }

    public SparsePattern Jacobian { get; }

    public SparsePattern Hessian { get; }

    public bool MoveTo(ReadOnlySpan<double> point)
    {
        if (_done >= 0 && point.SequenceEqual(_slots.AsSpan(0, _variableCount)))
            return false;
        point.CopyTo(_slots);
        _done = 0;
        return true;
    }

    public bool Values(out double objective, Span<double> rows)
    {
        RunTo(_valuesEnd);
        objective = _slots[_functions[0]];
        return Gather(_slots, _functions.AsSpan(1), rows) && double.IsFinite(objective);
    }

    public bool FirstDerivatives(Span<double> gradient, Span<double> jacobian)
    {
        RunTo(_slopesEnd);
        return Gather(_slots, _gradient, gradient) & Gather(_slots, _jacobian, jacobian);
    }

    public bool SecondDerivatives(double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian)
    {
        RunTo(_slopesEnd);

        // Nothing reuses the last run's results, so they need no lasting room.
        using var buffer = new Rented(_firstResult + _instructions.Length);
        var slots = buffer.Span;
        _slots.CopyTo(slots);
        slots[_variableCount] = objectiveWeight;
        multipliers.CopyTo(slots.Slice(_variableCount + 1, _functions.Length - 1));
        Run(slots, _slopesEnd, _instructions.Length);
        return Gather(slots, _hessian, hessian);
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
        var gradient = new int[_variableCount];
        for (var k = 0; k < entries.Length; k++)
            gradient[pattern.Columns[k]] = entries[k];
        return gradient;
    }

    private int Schedule(bool[] needed, int[] slotOf, List<int> order)
    {
        for (var i = 0; i < needed.Length; i++)
        {
            if (!needed[i] || slotOf[i] >= 0)
                continue;
            slotOf[i] = _firstResult + order.Count;
            order.Add(i);
        }

        return order.Count;
    }

    private void RunTo(int end)
    {
        Run(_slots, _done, end);
        _done = Math.Max(_done, end);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(Span<double> slots, int first, int end)
    {
        var instructions = _instructions;
        var result = _firstResult + first;
        for (var k = first; k < end; k++)
        {
            var instruction = instructions[k];
            double left = slots[instruction.Left],
                right = slots[instruction.Right];
            slots[result++] = instruction.Operation switch
            {
                Operation.Multiply or Operation.Square => left * right,
                Operation.Add => left + right,
                Operation.Subtract => left - right,
                var other => other.Apply(left, right),
            };
        }
    }

    private static bool Gather(ReadOnlySpan<double> slots, ReadOnlySpan<int> places, Span<double> results)
    {
        var finite = true;
        for (var k = 0; k < places.Length; k++)
            finite &= double.IsFinite(results[k] = slots[places[k]]);
        return finite;
    }
}
