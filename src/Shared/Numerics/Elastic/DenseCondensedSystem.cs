using Parley.Shared.Numerics.Dense;

namespace Parley.Shared.Numerics.Elastic;

/// <summary>Forms the matrix, and eliminates the local variables by Cholesky's method. A simulation's outputs make it dense.</summary>
internal sealed class DenseCondensedSystem(
    int variableCount,
    int targetCount,
    SparsePattern hessian,
    SparsePattern jacobian,
    int rowCount
) : CondensedSystem(variableCount, targetCount, hessian, jacobian, rowCount)
{
    private readonly DenseMatrix _jacobian = new(rowCount, variableCount);
    private readonly DenseMatrix _matrix = new(variableCount, variableCount);
    private readonly DenseMatrix _factor = new(variableCount - targetCount, variableCount - targetCount);

    public override void Assemble()
    {
        Array.Clear(_jacobian.Values);
        for (var k = 0; k < Jacobian.Length; k++)
            _jacobian[JacobianPattern.Rows[k], JacobianPattern.Columns[k]] += Jacobian[k];

        Array.Clear(_matrix.Values);
        _matrix.AddGram(_jacobian, RowStiffness);
        for (var k = 0; k < Hessian.Length; k++)
        {
            int row = HessianPattern.Rows[k],
                column = HessianPattern.Columns[k];
            _matrix[Math.Max(row, column), Math.Min(row, column)] += Hessian[k];
        }

        for (var i = 0; i < VariableCount; i++)
            _matrix[i, i] += Diagonal[i];
        _matrix.Mirror();
    }

    public override bool TryFactor(ReadOnlySpan<double> shifts)
    {
        for (var i = 0; i < LocalCount; i++)
        {
            var row = _factor.Row(i)[..i];
            _matrix.Row(TargetCount + i).Slice(TargetCount, i).CopyTo(row);
            SubstituteForward(row);
            var pivot = _matrix[TargetCount + i, TargetCount + i] + shifts[i] - Kernels.Dot(row, row);
            if (!(pivot > 0))
                return false;
            _factor[i, i] = Math.Sqrt(pivot);
        }

        return true;
    }

    public override double[] Complement()
    {
        var border = new DenseMatrix(TargetCount, LocalCount);
        var triangle = new double[Triangles.Length(TargetCount)];
        var entry = 0;
        for (var i = 0; i < TargetCount; i++)
        {
            _matrix.Row(i)[TargetCount..].CopyTo(border.Row(i));
            SubstituteForward(border.Row(i));
            for (var j = 0; j <= i; j++)
                triangle[entry++] = _matrix[i, j] - Kernels.Dot(border.Row(i), border.Row(j));
        }

        return triangle;
    }

    protected override double[] Times(double[] x) => _matrix.Times(x);

    protected override void SolveLocal(Span<double> x)
    {
        SubstituteForward(x);
        for (var i = x.Length - 1; i >= 0; i--)
        {
            x[i] /= _factor[i, i];
            Kernels.AddScaled(x, -x[i], _factor.Row(i)[..i]);
        }
    }

    /// <summary>Solves with as many leading rows of the factor as the vector has elements.</summary>
    private void SubstituteForward(Span<double> x)
    {
        for (var i = 0; i < x.Length; i++)
            x[i] = (x[i] - Kernels.Dot(x[..i], _factor.Row(i))) / _factor[i, i];
    }
}
