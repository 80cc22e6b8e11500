using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Linear;

namespace Parley.Tests.Numerics;

public sealed class SymmetricSolverTests
{
    [Fact]
    public void Inertia_and_solutions_of_random_saddle_point_matrices_match_dense_algebra() =>
        Gen.Select(Seeded.Pick(2, 5, 12, 40, 40, 230), Gen.Int)
            .ForAll(40, sample =>
            {
                var (size, random) = (sample.Item1, new Random(sample.Item2));
                var entries = Enumerable
                    .Range(0, size)
                    .SelectMany(
                        i => (int[])[i < 2 * size / 3 ? i : i - (size / 3), random.Next(size), random.Next(size)],
                        (i, j) => (Row: i, Column: j)
                    )
                    .ToArray();
                var values = Vectors.Generate(entries.Length, _ => random.NextDouble() - 0.5);
                var dense = Matrix<double>.Build.Dense(size, size);
                foreach (var ((row, column), value) in entries.Zip(values))
                    dense[column, row] = dense[row, column] += value;

                var solver = new SymmetricSolver(
                    size,
                    new SparsePattern(
                        [.. entries.Select(entry => entry.Row)],
                        [.. entries.Select(entry => entry.Column)]
                    )
                );
                var negative = dense.Evd(Symmetricity.Symmetric).EigenValues.Count(value => value.Real < 0);
                Assert.Equal(new Inertia(negative, 0), solver.Factor(values, Vectors.Filled(size, 1)));
                var expected = Vector<double>.Build.Dense(size, i => i + 1);
                var x = (dense * expected).ToArray();
                solver.Solve(x);
                Assert.All(expected.Zip(x), pair => Solving.Near(pair.First, pair.Second, 1e-7));

                var leading = Math.Min(size, 7);
                var inverse = dense.Inverse();
                var triangle = solver.LeadingInverse(leading);
                for (var i = 0; i < leading; i++)
                {
                    for (var j = 0; j <= i; j++)
                        Solving.Near(inverse[i, j], triangle[Triangles.Index(i, j)], 1e-6);
                }
            });

    [Fact]
    public void A_singular_matrix_reports_its_zero_eigenvalue() =>
        Assert.Equal(
            new Inertia(0, 1),
            new SymmetricSolver(2, new SparsePattern([0, 1, 1], [0, 0, 1])).Factor([1, 2, 4], [1, 1])
        );
}
