using MathNet.Numerics.LinearAlgebra;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Embedded.References;

/// <summary>An output among a stacked program's variables, the row that computes it, and that row's place in its part.</summary>
internal sealed record State(int Column, int Row, Part Part, int OwnRow);

/// <summary>
/// The coupled problem (1): the outputs are no variables, but are converged at every design. Their bounds become rows. Derivatives are
/// total and exact: with Z the derivative of all variables by the design, they are JZ and ZᵀHZ.
/// </summary>
internal sealed class CoupledProgram : NonlinearProgram, ICouplings
{
    private readonly StackedProgram _stacked;
    private readonly State[] _states;
    private readonly int[] _kept,
        _bounded,
        _outputs;
    private readonly double[] _point,
        _rows;
    private double[]? _solvedAt;
    private bool _isSolved;

    private CoupledProgram(
        StackedProgram stacked,
        State[] states,
        int[] design,
        int[] kept,
        int[] bounded,
        double[] start
    )
        : base(design.Length, kept.Length + bounded.Length)
    {
        (_stacked, _states, Design, _kept, _bounded) = (stacked, states, design, kept, bounded);
        (_outputs, _point, _rows) = (
            Array.ConvertAll(states, state => state.Column),
            (double[])start.Clone(),
            new double[stacked.RowCount]
        );
        for (var i = 0; i < design.Length; i++)
            (Lower[i], Upper[i], Size[i]) = (
                stacked.Lower[design[i]],
                stacked.Upper[design[i]],
                stacked.Size[design[i]]
            );
        Vectors
            .Gather(stacked.RowLower, kept)
            .Concat(Vectors.Gather(stacked.Lower, bounded))
            .ToArray()
            .CopyTo(RowLower, 0);
        Vectors
            .Gather(stacked.RowUpper, kept)
            .Concat(Vectors.Gather(stacked.Upper, bounded))
            .ToArray()
            .CopyTo(RowUpper, 0);
        RoundingRow = Array.IndexOf(kept, stacked.RoundingRow);
        Jacobian = Dense(RowCount, _ => VariableCount);
        Hessian = Dense(VariableCount, row => row + 1);
    }

    /// <summary>The stacked program's variable behind each of this one's.</summary>
    public int[] Design { get; }

    public override int RoundingRow { get; }

    public override SparsePattern Jacobian { get; }

    public override SparsePattern Hessian { get; }

    public static CoupledProgram Of(StackedProgram stacked, State[] states, double[] start) =>
        new(
            stacked,
            states,
            [.. Enumerable.Range(0, stacked.VariableCount).Except(states.Select(state => state.Column))],
            [.. Enumerable.Range(0, stacked.RowCount).Except(states.Select(state => state.Row))],
            [
                .. states
                    .Select(state => state.Column)
                    .Where(column => double.IsFinite(stacked.Lower[column]) || double.IsFinite(stacked.Upper[column])),
            ],
            start
        );

    /// <summary>The stacked program's variables and multipliers. Those of the coupling equations are the adjoints.</summary>
    public (double[] Point, double[] Multipliers) Expand(
        ReadOnlySpan<double> x,
        double objectiveWeight,
        ReadOnlySpan<double> multipliers
    )
    {
        Converge(x);
        var (gradient, jacobian, _) = Partials();
        var all = Vector<double>.Build.Dense(_stacked.RowCount);
        for (var k = 0; k < _kept.Length; k++)
            all[_kept[k]] = multipliers[k];
        var force = (objectiveWeight * gradient) + jacobian.TransposeThisAndMultiply(all);
        for (var k = 0; k < _bounded.Length; k++)
            force[_bounded[k]] += multipliers[_kept.Length + k];
        var adjoints = StateRows(jacobian, _outputs)
            .Transpose()
            .LU()
            .Solve(Vector<double>.Build.Dense(_outputs.Length, k => -force[_outputs[k]]));
        for (var k = 0; k < _states.Length; k++)
            all[_states[k].Row] = adjoints[k];
        return ((double[])_point.Clone(), all.ToArray());
    }

    public override bool CostReads(int variable) => _stacked.CostReads(Design[variable]);

    public override bool Values(ReadOnlySpan<double> x, out double objective, Span<double> rows)
    {
        var defined = Converge(x) & _stacked.Values(_point, out objective, _rows);
        Vectors.Gather(_rows, _kept).CopyTo(rows);
        Vectors.Gather(_point, _bounded).CopyTo(rows[_kept.Length..]);
        return defined;
    }

    public override bool FirstDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian)
    {
        var (isSolved, partials) = (Converge(x), Partials());
        var total = Total(partials.Jacobian);
        total.TransposeThisAndMultiply(partials.Gradient).ToArray().CopyTo(gradient);
        var rows = partials.Jacobian * total;
        for (var k = 0; k < jacobian.Length; k++)
        {
            var (row, column) = (Jacobian.Rows[k], Jacobian.Columns[k]);
            jacobian[k] = row < _kept.Length ? rows[_kept[row], column] : total[_bounded[row - _kept.Length], column];
        }

        return isSolved && partials.AreDefined && Vectors.AllFinite(gradient) && Vectors.AllFinite(jacobian);
    }

    public override bool SecondDerivatives(
        ReadOnlySpan<double> x,
        double objectiveWeight,
        ReadOnlySpan<double> multipliers,
        Span<double> hessian
    )
    {
        var entries = new double[_stacked.Hessian.Count];
        _stacked.SecondDerivatives(
            _point,
            objectiveWeight,
            Expand(x, objectiveWeight, multipliers).Multipliers,
            entries
        );
        var (total, triangle) = (Total(Partials().Jacobian), ToMatrix(_stacked.Hessian, entries, _point.Length));
        var reduced = total.TransposeThisAndMultiply(
            (triangle + triangle.Transpose() - Matrix<double>.Build.DiagonalOfDiagonalVector(triangle.Diagonal()))
                * total
        );
        for (var k = 0; k < hessian.Length; k++)
            hessian[k] = reduced[Hessian.Rows[k], Hessian.Columns[k]];
        return Vectors.AllFinite(hessian);
    }

    double[] ICouplings.Sweep(double[] outputs)
    {
        Place(outputs);
        foreach (var own in _states.GroupBy(state => state.Part))
        {
            var rows = new double[own.Key.Rows.Length];
            own.Key.Program.Values(Vectors.Gather(_point, own.Key.Columns), out _, rows);
            foreach (var state in own.Where(state => double.IsFinite(rows[state.OwnRow])))
                _point[state.Column] -= rows[state.OwnRow];
        }

        return Vectors.Gather(_point, _outputs);
    }

    double[] ICouplings.Residual(double[] outputs)
    {
        Place(outputs);
        _stacked.Values(_point, out _, _rows);
        return Array.ConvertAll(_states, state => _rows[state.Row]);
    }

    Matrix<double> ICouplings.Jacobian(double[] outputs)
    {
        Place(outputs);
        return StateRows(Partials().Jacobian, _outputs);
    }

    private static SparsePattern Dense(int rows, Func<int, int> length) =>
        new(
            [.. Enumerable.Range(0, rows).SelectMany(row => Enumerable.Repeat(row, length(row)))],
            [.. Enumerable.Range(0, rows).SelectMany(row => Enumerable.Range(0, length(row)))]
        );

    /// <summary>Converges the outputs from their last converged values, which keeps them on one branch of solutions.</summary>
    private bool Converge(ReadOnlySpan<double> x)
    {
        if (_solvedAt is not null && x.SequenceEqual(_solvedAt))
            return _isSolved;
        _solvedAt = x.ToArray();
        for (var i = 0; i < Design.Length; i++)
            _point[Design[i]] = x[i];
        var last = Vectors.Gather(_point, _outputs);
        (var outputs, _isSolved) = CouplingSolver.Solve(this, last, Vectors.Gather(_stacked.Size, _outputs));
        Place(_isSolved ? outputs : last);
        return _isSolved;
    }

    private void Place(double[] outputs)
    {
        for (var k = 0; k < outputs.Length; k++)
            _point[_outputs[k]] = outputs[k];
    }

    private (Vector<double> Gradient, Matrix<double> Jacobian, bool AreDefined) Partials()
    {
        var (gradient, entries) = (new double[_point.Length], new double[_stacked.Jacobian.Count]);
        var defined = _stacked.FirstDerivatives(_point, gradient, entries);
        return (Vector<double>.Build.Dense(gradient), ToMatrix(_stacked.Jacobian, entries, _stacked.RowCount), defined);
    }

    private Matrix<double> ToMatrix(SparsePattern pattern, double[] entries, int rows)
    {
        var matrix = Matrix<double>.Build.Dense(rows, _point.Length);
        for (var k = 0; k < entries.Length; k++)
            matrix[pattern.Rows[k], pattern.Columns[k]] += entries[k];
        return matrix;
    }

    private Matrix<double> StateRows(Matrix<double> jacobian, int[] columns) =>
        Matrix<double>.Build.Dense(_states.Length, columns.Length, (k, i) => jacobian[_states[k].Row, columns[i]]);

    /// <summary>Z: the identity for the design variables, and −(∂R/∂y)⁻¹ ∂R/∂x for the outputs.</summary>
    private Matrix<double> Total(Matrix<double> jacobian)
    {
        var total = Matrix<double>.Build.Dense(_point.Length, Design.Length, (row, i) => row == Design[i] ? 1 : 0);
        var outputs = StateRows(jacobian, _outputs).LU().Solve(StateRows(jacobian, Design));
        for (var k = 0; k < _outputs.Length; k++)
            total.SetRow(_outputs[k], -outputs.Row(k));
        return total;
    }
}
