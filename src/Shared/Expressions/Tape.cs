using System.Runtime.CompilerServices;
using Parley.Shared.Numerics;

namespace Parley.Shared.Expressions;

/// <summary>Runs a <see cref="TapeCode"/>, as far as is asked and without allocating. A tape holds its own slots, so it serves one thread.</summary>
internal sealed class Tape : IDifferentiable
{
    private readonly TapeCode _code;
    private readonly double[] _slots;

    /// <summary>How many instructions have run at the present point, or −1 before the first point.</summary>
    private int _done = -1;

    /// <summary>Compiles the functions, adding their derivatives to the graph.</summary>
    public Tape(ExpressionGraph graph, int variableCount, int objective, int[] rows)
        : this(new TapeCode(graph, variableCount, objective, rows), parameters: []) { }

    public Tape(TapeCode code, ReadOnlySpan<double> parameters)
    {
        _code = code;
        _slots = new double[code.FirstResult + code.SlopesEnd];
        parameters.CopyTo(_slots.AsSpan(code.FirstParameter));
        code.Constants.CopyTo(_slots, code.FirstConstant);
        Run(_slots, 0, code.SetupEnd);
    }

    public SparsePattern Jacobian => _code.Jacobian;

    public SparsePattern Hessian => _code.Hessian;

    public bool MoveTo(ReadOnlySpan<double> point)
    {
        if (_done >= 0 && point.SequenceEqual(_slots.AsSpan(0, _code.VariableCount)))
            return false;
        point.CopyTo(_slots);
        _done = _code.SetupEnd;
        return true;
    }

    public bool Values(out double objective, Span<double> rows)
    {
        RunTo(_code.ValuesEnd);
        objective = _slots[_code.FunctionSlots[0]];
        return Gather(_slots, _code.FunctionSlots.AsSpan(1), rows) && double.IsFinite(objective);
    }

    public bool FirstDerivatives(Span<double> gradient, Span<double> jacobian)
    {
        RunTo(_code.SlopesEnd);
        return Gather(_slots, _code.GradientSlots, gradient) & Gather(_slots, _code.JacobianSlots, jacobian);
    }

    public bool SecondDerivatives(double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian)
    {
        RunTo(_code.SlopesEnd);

        // Nothing reuses the last run's results, so they need no lasting room.
        using var buffer = new Rented(_code.FirstResult + _code.Instructions.Length);
        var slots = buffer.Span;
        _slots.CopyTo(slots);
        slots[_code.VariableCount] = objectiveWeight;
        multipliers.CopyTo(slots[(_code.VariableCount + 1).._code.FirstParameter]);
        Run(slots, _code.SlopesEnd, _code.Instructions.Length);
        return Gather(slots, _code.HessianSlots, hessian);
    }

    private void RunTo(int end)
    {
        Run(_slots, _done, end);
        _done = Math.Max(_done, end);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Run(Span<double> slots, int first, int end)
    {
        var instructions = _code.Instructions;
        var result = _code.FirstResult + first;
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
