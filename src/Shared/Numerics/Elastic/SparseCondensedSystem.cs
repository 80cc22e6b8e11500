using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Numerics.Elastic;

/// <summary>Never forms the matrix, whose product JᵀJ may fill in. It factors the local block with the rows beside it instead.</summary>
internal sealed class SparseCondensedSystem : CondensedSystem
{
    private readonly SymmetricSolver _solver;
    private readonly int[] _localHessian;
    private readonly int[] _localJacobian;
    private readonly int _size;

    public SparseCondensedSystem(
        int variableCount,
        int targetCount,
        SparsePattern hessian,
        SparsePattern jacobian,
        int rowCount
    )
        : base(variableCount, targetCount, hessian, jacobian, rowCount)
    {
        _size = LocalCount + rowCount;
        _localHessian =
        [
            .. Enumerable
                .Range(0, hessian.Count)
                .Where(k => Math.Min(hessian.Rows[k], hessian.Columns[k]) >= targetCount),
        ];
        _localJacobian = [.. Enumerable.Range(0, jacobian.Count).Where(k => jacobian.Columns[k] >= targetCount)];
        var pattern = new SparsePattern(
            [
                .. _localHessian.Select(k => hessian.Rows[k] - targetCount),
                .. _localJacobian.Select(k => LocalCount + jacobian.Rows[k]),
            ],
            [
                .. _localHessian.Select(k => hessian.Columns[k] - targetCount),
                .. _localJacobian.Select(k => jacobian.Columns[k] - targetCount),
            ]
        );
        _solver = new SymmetricSolver(_size, pattern.Append(SparsePattern.Diagonal(_size)));
    }

    public override void Assemble() { }

    public override bool TryFactor(ReadOnlySpan<double> shifts)
    {
        var diagonal = new double[_size];
        for (var i = 0; i < LocalCount; i++)
            diagonal[i] = Diagonal[TargetCount + i] + shifts[i];
        for (var row = 0; row < RowStiffness.Length; row++)
            diagonal[LocalCount + row] = -1 / Math.Max(RowStiffness[row], 1e-100);
        double[] values =
        [
            .. Vectors.Gather(Hessian, _localHessian),
            .. Vectors.Gather(Jacobian, _localJacobian),
            .. diagonal,
        ];
        var scale = Array.ConvertAll(diagonal, entry => entry == 0 ? 1 : 1 / Math.Sqrt(Math.Abs(entry)));
        return _solver.Factor(values, scale) == new Inertia(RowStiffness.Length, 0);
    }

    public override double[] Complement()
    {
        var triangle = new double[Triangles.Length(TargetCount)];
        var noGradient = new double[VariableCount];
        for (var i = 0; i < TargetCount; i++)
        {
            var targetStep = new double[TargetCount];
            targetStep[i] = 1;
            Times(Step(noGradient, targetStep)).AsSpan(0, i + 1).CopyTo(triangle.AsSpan(Triangles.Length(i)));
        }

        return triangle;
    }

    protected override double[] Times(double[] x)
    {
        var product = Vectors.Generate(x.Length, i => Diagonal[i] * x[i]);
        HessianPattern.AddSymmetricProduct(Hessian, x, product);
        var rows = JacobianTimes(x);
        for (var row = 0; row < rows.Length; row++)
            rows[row] *= RowStiffness[row];
        JacobianPattern.AddTransposedProduct(Jacobian, rows, product);
        return product;
    }

    protected override void SolveLocal(Span<double> x)
    {
        var whole = new double[_size];
        x.CopyTo(whole);
        _solver.Solve(whole);
        whole.AsSpan(0, x.Length).CopyTo(x);
    }
}
