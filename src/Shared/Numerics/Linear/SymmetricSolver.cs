namespace Parley.Shared.Numerics.Linear;

/// <summary>How many eigenvalues of a symmetric matrix are negative, and how many are zero.</summary>
internal readonly record struct Inertia(int Negative, int Zero);

/// <summary>
/// Solves sparse symmetric indefinite systems of one pattern, and reports their inertia. Barrier matrices span thirty orders of
/// magnitude, so each is equilibrated before it is factored and each solution is refined.
/// </summary>
internal sealed class SymmetricSolver(int size, SparsePattern pattern)
{
    private const int EquilibrationPasses = 3;
    private const int MaxRefinements = 4;

    // A lax threshold keeps large factors sparse. The strict one serves small matrices, and large ones that refinement fails.
    private const double LaxThreshold = 1e-4;
    private const double StrictThreshold = 0.1;
    private const int LargeSize = 200;
    private const double GoodResidual = 1e-15;
    private const double TrustedResidual = 1e-11;
    private const double PoorResidual = 1e-8;

    private readonly MultifrontalFactors _factors = new(size, pattern);
    private readonly double[] _values = new double[pattern.Count];
    private readonly double[] _scale = new double[size];
    private double _threshold;
    private bool _isTrusted;

    public bool IsLarge => size > LargeSize;

    /// <param name="values">One triangle of the matrix, in the order of the pattern.</param>
    /// <param name="scale">A first guess at the factor by which to multiply each row and column.</param>
    public Inertia Factor(ReadOnlySpan<double> values, ReadOnlySpan<double> scale)
    {
        Equilibrate(values, scale);
        (_threshold, _isTrusted) = (IsLarge ? LaxThreshold : StrictThreshold, false);
        _factors.Factor(_values, _threshold);
        return new Inertia(_factors.NegativePivots, _factors.ZeroPivots);
    }

    /// <summary>Overwrites a right-hand side with the solution.</summary>
    public void Solve(Span<double> x)
    {
        using var buffer = new Rented(size);
        var rightSide = buffer.Span;
        for (var i = 0; i < size; i++)
            rightSide[i] = x[i] * _scale[i];
        if (SolveAndRefine(rightSide, x) > PoorResidual && _threshold < StrictThreshold)
        {
            _factors.Factor(_values, _threshold = StrictThreshold);
            SolveAndRefine(rightSide, x);
        }

        for (var i = 0; i < size; i++)
            x[i] *= _scale[i];
    }

    /// <summary>The lower triangle, row by row, of the leading rows and columns of the inverse. It is not refined.</summary>
    public double[] LeadingInverse(int count)
    {
        var inverse = _factors.LeadingInverse(count);
        for (int row = 0, k = 0; row < count; row++)
        {
            for (var column = 0; column <= row; column++)
                inverse[k++] *= _scale[row] * _scale[column];
        }

        return inverse;
    }

    /// <summary>Ruiz's iteration, which brings every row's largest entry towards one.</summary>
    private void Equilibrate(ReadOnlySpan<double> values, ReadOnlySpan<double> scale)
    {
        var (rows, columns) = pattern;
        using var buffer = new Rented(size);
        var largest = buffer.Span;
        scale.CopyTo(_scale);
        for (var pass = 0; pass < (IsLarge ? 1 : EquilibrationPasses); pass++)
        {
            largest.Clear();
            for (var k = 0; k < rows.Length; k++)
            {
                var magnitude = Math.Abs(values[k]) * _scale[rows[k]] * _scale[columns[k]];
                if (magnitude > largest[rows[k]])
                    largest[rows[k]] = magnitude;
                if (magnitude > largest[columns[k]])
                    largest[columns[k]] = magnitude;
            }

            for (var i = 0; i < size; i++)
                _scale[i] /= largest[i] > 0 ? Math.Sqrt(largest[i]) : 1;
        }

        for (var k = 0; k < rows.Length; k++)
            _values[k] = values[k] * _scale[rows[k]] * _scale[columns[k]];
    }

    /// <summary>Returns the backward error that remains.</summary>
    private double SolveAndRefine(ReadOnlySpan<double> rightSide, Span<double> x)
    {
        rightSide.CopyTo(x);
        _factors.Solve(x);
        if (_isTrusted)
            return 0;
        using var buffer = new Rented(size);
        var residual = buffer.Span;
        var previous = double.PositiveInfinity;
        for (var refinement = 0; ; refinement++)
        {
            var error = BackwardError(rightSide, x, residual);

            // Large factors that give one accurate solution are spared the check for the next ones.
            _isTrusted = IsLarge && refinement == 0 && error <= TrustedResidual;
            if (_isTrusted || !(error > GoodResidual) || error > 0.5 * previous || refinement == MaxRefinements)
                return error;
            previous = error;
            _factors.Solve(residual);
            for (var i = 0; i < size; i++)
                x[i] -= residual[i];
        }
    }

    /// <summary>
    /// Computes the residual, and judges each equation against its own terms (Arioli, Demmel and Duff 1989). One norm over all would
    /// let large multipliers hide the errors of small steps.
    /// </summary>
    private double BackwardError(ReadOnlySpan<double> rightSide, ReadOnlySpan<double> x, Span<double> residual)
    {
        var (rows, columns) = pattern;
        using var buffer = new Rented(size);
        var terms = buffer.Span;
        for (var i = 0; i < size; i++)
        {
            residual[i] = -rightSide[i];
            terms[i] = Math.Abs(rightSide[i]);
        }

        for (var k = 0; k < rows.Length; k++)
        {
            int row = rows[k],
                column = columns[k];
            double across = _values[k] * x[column],
                down = row == column ? 0 : _values[k] * x[row];
            residual[row] += across;
            terms[row] += Math.Abs(across);
            residual[column] += down;
            terms[column] += Math.Abs(down);
        }

        double floor = (1e-8 * Vectors.MaxAbs(x)) + double.Epsilon,
            error = 0;
        for (var i = 0; i < size; i++)
            error = Math.Max(error, Math.Abs(residual[i]) / (terms[i] + floor));
        return error;
    }
}
