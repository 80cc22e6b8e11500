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
    private readonly Node[] _instructions;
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
        _instructions = new Node[Schedule(runs[2], slotOf, order)];
        for (var k = 0; k < order.Count; k++)
            _instructions[k] = new Node(
                graph[order[k]].Operation,
                slotOf[graph[order[k]].Left],
                slotOf[graph[order[k]].Right]
            );

        _slots = new double[_firstResult + order.Count];
        initial.CopyTo(_slots);
        foreach (var results in (int[][])[_functions, _gradient, _jacobian, _hessian])
        {
            for (var k = 0; k < results.Length; k++)
                results[k] = slotOf[results[k]];
        }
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
        return Gather(_functions.AsSpan(1), rows) && double.IsFinite(objective);
    }

    public bool FirstDerivatives(Span<double> gradient, Span<double> jacobian)
    {
        RunTo(_slopesEnd);
        return Gather(_gradient, gradient) & Gather(_jacobian, jacobian);
    }

    public bool SecondDerivatives(double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian)
    {
        _slots[_variableCount] = objectiveWeight;
        multipliers.CopyTo(_slots.AsSpan(_variableCount + 1, _functions.Length - 1));
        _done = Math.Min(_done, _slopesEnd);
        RunTo(_instructions.Length);
        return Gather(_hessian, hessian);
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

        return (new SparsePattern([.. rows], [.. columns]), [.. entries]);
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void RunTo(int end)
    {
        var slots = _slots;
        var instructions = _instructions;
        var result = _firstResult + _done;
        for (var k = _done; k < end; k++)
        {
            var (operation, a, b) = instructions[k];
            double left = slots[a],
                right = slots[b];
            slots[result++] = operation switch
            {
                Operation.Multiply or Operation.Square => left * right,
                Operation.Add => left + right,
                Operation.Subtract => left - right,
                _ => operation.Apply(left, right),
            };
        }

        _done = Math.Max(_done, end);
    }

    private bool Gather(ReadOnlySpan<int> slots, Span<double> results)
    {
        var finite = true;
        for (var k = 0; k < slots.Length; k++)
            finite &= double.IsFinite(results[k] = _slots[slots[k]]);
        return finite;
    }
}
