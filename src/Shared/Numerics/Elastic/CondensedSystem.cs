namespace Parley.Shared.Numerics.Elastic;

/// <summary>
/// The Newton matrix M = H + diag + Jᵀ diag(stiffness) J of a program whose rows are all elastic, with the leading variables as
/// targets. It eliminates the other variables, which are local.
/// </summary>
internal abstract class CondensedSystem(
    int variableCount,
    int targetCount,
    SparsePattern hessian,
    SparsePattern jacobian,
    int rowCount
)
{
    /// <summary>The dense kernels are about this many times faster for each entry than the sparse factorization.</summary>
    private const int DenseAdvantage = 16;

    /// <summary>One triangle of H, in the order of its pattern.</summary>
    public double[] Hessian { get; } = new double[hessian.Count];

    public double[] Jacobian { get; } = new double[jacobian.Count];

    public double[] Diagonal { get; } = new double[variableCount];

    public double[] RowStiffness { get; } = new double[rowCount];

    protected int VariableCount => variableCount;

    protected int TargetCount => targetCount;

    protected int LocalCount => variableCount - targetCount;

    protected SparsePattern HessianPattern => hessian;

    protected SparsePattern JacobianPattern => jacobian;

    public static CondensedSystem Create(
        int variableCount,
        int targetCount,
        SparsePattern hessian,
        SparsePattern jacobian,
        int rowCount
    )
    {
        var denseEntries = (long)variableCount * (variableCount + rowCount);
        var sparseEntries =
            (long)hessian.Count + jacobian.Count + variableCount + rowCount + Triangles.Length(targetCount);
        return denseEntries <= DenseAdvantage * sparseEntries
            ? new DenseCondensedSystem(variableCount, targetCount, hessian, jacobian, rowCount)
            : new SparseCondensedSystem(variableCount, targetCount, hessian, jacobian, rowCount);
    }

    /// <summary>Takes in the arrays as they are now.</summary>
    public abstract void Assemble();

    /// <summary>Factors the local block with more on its diagonal. Returns false unless that is positive definite.</summary>
    public abstract bool TryFactor(ReadOnlySpan<double> shifts);

    /// <summary>The lower triangle of the Schur complement in the targets.</summary>
    public abstract double[] Complement();

    /// <summary>The step that minimizes the quadratic with this gradient, when the targets take a given step.</summary>
    public double[] Step(ReadOnlySpan<double> gradient, ReadOnlySpan<double> targetStep)
    {
        var step = new double[variableCount];
        targetStep.CopyTo(step);
        var force = targetStep.IsEmpty ? new double[variableCount] : Times(step);
        var local = step.AsSpan(targetCount);
        for (var i = 0; i < local.Length; i++)
            local[i] = -(gradient[targetCount + i] + force[targetCount + i]);
        SolveLocal(local);
        return step;
    }

    /// <summary>The gradient by the targets after the local variables have taken their step.</summary>
    public double[] Reduce(double[] gradient)
    {
        var force = Times(Step(gradient, []));
        return Vectors.Generate(targetCount, j => gradient[j] + force[j]);
    }

    public double[] JacobianTimes(ReadOnlySpan<double> x)
    {
        var product = new double[rowCount];
        for (var k = 0; k < Jacobian.Length; k++)
            product[jacobian.Rows[k]] += Jacobian[k] * x[jacobian.Columns[k]];
        return product;
    }

    /// <summary>M x, without the shifts.</summary>
    protected abstract double[] Times(double[] x);

    protected abstract void SolveLocal(Span<double> x);
}
