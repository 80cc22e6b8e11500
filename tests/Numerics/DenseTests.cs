using MathNet.Numerics.LinearAlgebra;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;
using Parley.Shared.Numerics.Elastic;

namespace Parley.Tests.Numerics;

/// <summary>The kernels against Math.NET, at sizes that leave every remainder of a vector register.</summary>
public sealed class DenseTests
{
    private readonly Random _random = new(1);

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 6)]
    [InlineData(9, 7)]
    [InlineData(70, 37)]
    public void Products_are_right(int rows, int columns)
    {
        var (a, b) = (Draw(rows, columns), Draw(columns, rows + 1));
        var (x, weights) = (Draw(columns), Draw(rows));
        AssertNear(Reference(a) * Vector<double>.Build.Dense(x), a.Times(x));
        AssertNear(Vector<double>.Build.Dense(weights) * Reference(a), a.TransposedTimes(weights));
        AssertNear((Reference(a) * Reference(b)).ToRowMajorArray(), a.Times(b).Values);

        var gram = new DenseMatrix(columns, columns);
        gram.AddGram(a, weights);
        gram.Mirror();
        AssertNear(
            (
                Reference(a).Transpose() * Matrix<double>.Build.DenseOfDiagonalArray(weights) * Reference(a)
            ).ToRowMajorArray(),
            gram.Values
        );
    }

    [Fact]
    public void A_basis_covers_vectors_with_as_many_as_their_rank()
    {
        var vectors = Draw(20, 4).Times(Draw(4, 50));
        double[][] rows = [.. Enumerable.Range(0, 20).Select(row => vectors.Row(row).ToArray())];
        var basis = new OrthonormalBasis(50);
        basis.Cover(rows, 1e-10);
        Assert.Equal(4, basis.Count);
        Assert.All(rows, row => Assert.InRange(Kernels.Norm(basis.Outside(row)), 0, 1e-12));
        var q = Matrix<double>.Build.DenseOfRowArrays(basis.Vectors);
        AssertNear(
            Matrix<double>.Build.DenseIdentity(4).ToRowMajorArray(),
            q.TransposeAndMultiply(q).ToRowMajorArray()
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_condensed_system_gives_the_Schur_complement_and_refuses_negative_curvature(bool isDense)
    {
        const int count = 9,
            targets = 3,
            rows = 5;
        var lower = (from i in Enumerable.Range(0, count) from j in Enumerable.Range(0, i + 1) select (i, j)).ToArray();
        var entries = (
            from i in Enumerable.Range(0, rows)
            from j in Enumerable.Range(0, count)
            select (i, j)
        ).ToArray();
        var (hessian, jacobian) = (Pattern(lower), Pattern(entries));
        CondensedSystem system = isDense
            ? new DenseCondensedSystem(count, targets, hessian, jacobian, rows)
            : new SparseCondensedSystem(count, targets, hessian, jacobian, rows);
        var (h, a) = (Reference(Draw(count, count)), Reference(Draw(rows, count)));
        h = h.TransposeThisAndMultiply(h);
        lower.Select(at => h[at.i, at.j]).ToArray().CopyTo(system.Hessian, 0);
        a.ToRowMajorArray().CopyTo(system.Jacobian, 0);
        Array.Fill(system.Diagonal, 0.5);
        Array.Fill(system.RowStiffness, 7);
        system.Assemble();
        Assert.True(system.TryFactor(new double[count - targets]));

        var m = h + (0.5 * Matrix<double>.Build.DenseIdentity(count)) + (7 * a.TransposeThisAndMultiply(a));
        var complement = m.Inverse().SubMatrix(0, targets, 0, targets).Inverse();
        AssertNear(lower.Where(at => at.i < targets).Select(at => complement[at.i, at.j]), system.Complement());
        var gradient = Draw(count);
        var step = -m.Solve(Vector<double>.Build.Dense(gradient));
        AssertNear(step, system.Step(gradient, step.ToArray().AsSpan(0, targets)));

        Array.Fill(system.Diagonal, -100);
        system.Assemble();
        Assert.False(system.TryFactor(new double[count - targets]));
    }

    private static SparsePattern Pattern((int Row, int Column)[] entries) =>
        new([.. entries.Select(at => at.Row)], [.. entries.Select(at => at.Column)]);

    private static Matrix<double> Reference(DenseMatrix a) =>
        Matrix<double>.Build.DenseOfRowMajor(a.Rows, a.Columns, a.Values);

    private static void AssertNear(IEnumerable<double> expected, double[] actual) =>
        Assert.Equal(expected, actual, (one, other) => Math.Abs(one - other) <= 1e-10);

    private double[] Draw(int length) => Vectors.Generate(length, _ => _random.NextDouble() - 0.5);

    private DenseMatrix Draw(int rows, int columns) => new(rows, columns, Draw(rows * columns));
}
