using Parley.Shared.Expressions;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.Shared.Models;

/// <summary>
/// Differentiates expressions that read the outputs of calls. A tape takes those outputs for more variables, and the calls' inputs
/// for more rows. First derivatives then go forward through the calls as dense tangents. For second derivatives the multipliers go
/// backward, so that each call is asked for one weighted sum of its outputs' Hessians only.
/// </summary>
internal sealed class ChainRule : IDifferentiable
{
    private readonly Tape _tape;
    private readonly Call[] _calls;
    private readonly ChainLayout _layout;
    private readonly int _variableCount;
    private readonly int _rowCount;

    /// <summary>The tape's row of each call's first input.</summary>
    private readonly int[] _firstInputs;

    // The tape's variables, values and derivatives.
    private readonly double[] _point;
    private readonly double[] _rows;
    private readonly double[] _gradient;
    private readonly double[] _jacobian;

    private readonly double[][] _inputs;
    private readonly DenseMatrix[] _inputTangents;
    private readonly DenseMatrix _outputTangents;
    private double _objective;
    private long _version = -1;
    private bool _hasTangents;

    /// <param name="graph">Its variables are the program's, and then one for each output leaf.</param>
    /// <param name="hasSlopes">False to hold the calls' outputs still in every derivative.</param>
    public ChainRule(ExpressionGraph graph, int variableCount, int objective, int[] rows, Call[] calls, bool hasSlopes)
    {
        var leafCount = calls.Max(call => call.EndLeaf);
        int[] allRows = [.. rows, .. calls.SelectMany(call => call.Inputs)];
        _tape = new Tape(graph, variableCount + leafCount, objective, allRows);
        _layout = new ChainLayout(_tape, variableCount, rows.Length, allRows.Length, hasSlopes);
        _calls = calls;
        _variableCount = variableCount;
        _rowCount = rows.Length;
        _firstInputs = new int[calls.Length];
        for (int c = 0, next = rows.Length; c < calls.Length; next += calls[c++].Inputs.Length)
            _firstInputs[c] = next;

        _point = new double[variableCount + leafCount];
        _rows = new double[allRows.Length];
        _gradient = new double[_point.Length];
        _jacobian = new double[_tape.Jacobian.Count];
        _inputs = new double[calls.Length][];
        _inputTangents = new DenseMatrix[calls.Length];
        _outputTangents = new DenseMatrix(leafCount, DenseVariables.Length);
    }

    public SparsePattern Jacobian => _layout.Jacobian;

    public SparsePattern Hessian => _layout.Hessian;

    /// <summary>The variable behind each column of a tangent.</summary>
    public int[] DenseVariables => _layout.DenseVariables;

    public bool MoveTo(ReadOnlySpan<double> point)
    {
        var version = _calls.Sum(call => (long)call.Function.Version);
        if (version == _version && point.SequenceEqual(_point.AsSpan(0, _variableCount)))
            return false;
        _version = version;
        _hasTangents = false;
        point.CopyTo(_point);
        for (var c = 0; c < _calls.Length; c++)
        {
            RunTape();
            _inputs[c] = _rows.AsSpan(_firstInputs[c], _calls[c].Inputs.Length).ToArray();
            _calls[c].Function.Values(_inputs[c]).CopyTo(_point, _variableCount + _calls[c].FirstLeaf);
        }

        RunTape();
        return true;
    }

    public bool Values(out double objective, Span<double> rows)
    {
        objective = _objective;
        _rows.AsSpan(0, _rowCount).CopyTo(rows);
        return double.IsFinite(objective) && Vectors.AllFinite(_rows);
    }

    public bool FirstDerivatives(Span<double> gradient, Span<double> jacobian)
    {
        FindTangents();
        _gradient.AsSpan(0, _variableCount).CopyTo(gradient);
        var throughCalls = _outputTangents.TransposedTimes(_gradient.AsSpan(_variableCount));
        for (var column = 0; column < throughCalls.Length; column++)
            gradient[DenseVariables[column]] += throughCalls[column];

        var next = 0;
        foreach (var entry in _layout.SparseJacobianEntries)
            jacobian[next++] = _jacobian[entry];
        foreach (var row in _layout.DenseRows)
        {
            WriteTangent(row, jacobian.Slice(next, DenseVariables.Length));
            next += DenseVariables.Length;
        }

        return Vectors.AllFinite(gradient) && Vectors.AllFinite(jacobian);
    }

    public bool SecondDerivatives(double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian)
    {
        var (rowWeights, leafWeights) = Adjoints(objectiveWeight, multipliers);
        var entries = new double[_tape.Hessian.Count];
        _tape.SecondDerivatives(objectiveWeight, rowWeights, entries);
        var next = 0;
        foreach (var entry in _layout.SparseHessianEntries)
            hessian[next++] = entries[entry];
        if (DenseVariables.Length == 0)
            return Vectors.AllFinite(hessian);

        var dense = CurvatureOfExpressions(entries);
        for (var c = 0; c < _calls.Length; c++)
        {
            var weights = leafWeights.AsSpan(_calls[c].FirstLeaf.._calls[c].EndLeaf);
            if (_calls[c].Function.Curvature(weights, _inputTangents[c]) is { } own)
                Kernels.AddScaled(dense.Values, 1, own.Values);
        }

        for (var i = 0; i < dense.Rows; i++)
            dense.Row(i)[..(i + 1)].CopyTo(hessian[(next + Triangles.Length(i))..]);
        return Vectors.AllFinite(hessian);
    }

    /// <summary>How the variables move the inputs of the call that has a function; null if they do not.</summary>
    public DenseMatrix? InputTangents(IVectorFunction function)
    {
        FindTangents();
        return Array.FindIndex(_calls, call => call.Function == function) is >= 0 and var c ? _inputTangents[c] : null;
    }

    /// <summary>The derivative of the Lagrangian by each output leaf.</summary>
    public double[] LeafPrices(ReadOnlySpan<double> multipliers) => Adjoints(1, multipliers).Leaves;

    private void RunTape()
    {
        _tape.MoveTo(_point);
        _tape.Values(out _objective, _rows);
    }

    private void FindTangents()
    {
        if (_hasTangents)
            return;
        _hasTangents = true;
        _tape.FirstDerivatives(_gradient, _jacobian);
        for (var c = 0; c < _calls.Length; c++)
        {
            var tangents = _inputTangents[c] ??= new DenseMatrix(_inputs[c].Length, DenseVariables.Length);
            if (DenseVariables.Length == 0)
                continue;
            for (var j = 0; j < tangents.Rows; j++)
                WriteTangent(_firstInputs[c] + j, tangents.Row(j));
            var outputs = _calls[c].Function.Tangents(_inputs[c], tangents);
            outputs.Values.CopyTo(_outputTangents.Values, _calls[c].FirstLeaf * outputs.Columns);
        }
    }

    /// <summary>The total derivatives of one of the tape's rows by the dense variables.</summary>
    private void WriteTangent(int row, Span<double> tangent)
    {
        tangent.Clear();
        for (var k = _layout.FirstEntries[row]; k < _layout.FirstEntries[row + 1]; k++)
            AddTangent(tangent, _jacobian[k], _tape.Jacobian.Columns[k]);
    }

    private void AddTangent(Span<double> target, double factor, int variable)
    {
        if (variable >= _variableCount)
            Kernels.AddScaled(target, factor, _outputTangents.Row(variable - _variableCount));
        else if (_layout.DenseColumns[variable] is >= 0 and var column)
            target[column] += factor;
    }

    /// <summary>The derivatives of the Lagrangian by the tape's rows and by the output leaves.</summary>
    private (double[] Rows, double[] Leaves) Adjoints(double objectiveWeight, ReadOnlySpan<double> multipliers)
    {
        FindTangents();
        var rows = new double[_rows.Length];
        multipliers[.._rowCount].CopyTo(rows);
        var leaves = Vectors.Generate(_point.Length - _variableCount, leaf =>
            objectiveWeight * _gradient[_variableCount + leaf]
        );
        PassBack(0, _rowCount);
        for (var c = _calls.Length - 1; c >= 0 && DenseVariables.Length > 0; c--)
        {
            var weights = leaves.AsSpan(_calls[c].FirstLeaf.._calls[c].EndLeaf);
            _calls[c].Function.Gradient(_inputs[c], weights).CopyTo(rows, _firstInputs[c]);
            PassBack(_firstInputs[c], _inputs[c].Length);
        }

        return (rows, leaves);

        void PassBack(int firstRow, int count)
        {
            for (var k = _layout.FirstEntries[firstRow]; k < _layout.FirstEntries[firstRow + count]; k++)
            {
                if (_tape.Jacobian.Columns[k] - _variableCount is >= 0 and var leaf)
                    leaves[leaf] += rows[_tape.Jacobian.Rows[k]] * _jacobian[k];
            }
        }
    }

    /// <summary>TᵀHT, for the entries of the tape's Hessian H that involve an output, and T the tangents.</summary>
    private DenseMatrix CurvatureOfExpressions(double[] entries)
    {
        var involved = _layout.CurvedVariables;
        var tangents = new DenseMatrix(involved.Length, DenseVariables.Length);
        for (var i = 0; i < involved.Length; i++)
            AddTangent(tangents.Row(i), 1, involved[i]);

        var products = new DenseMatrix(involved.Length, DenseVariables.Length);
        foreach (var entry in _layout.DenseHessianEntries)
        {
            var row = Array.BinarySearch(involved, _tape.Hessian.Rows[entry]);
            var column = Array.BinarySearch(involved, _tape.Hessian.Columns[entry]);
            Kernels.AddScaled(products.Row(row), entries[entry], tangents.Row(column));
            if (row != column)
                Kernels.AddScaled(products.Row(column), entries[entry], tangents.Row(row));
        }

        return tangents.Transposed().Times(products);
    }
}
