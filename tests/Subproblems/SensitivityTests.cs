using Parley.Benchmarks;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.Tests.Subproblems;

public sealed class SensitivityTests
{
    [Theory]
    [InlineData("published/sellar", 100)]
    [InlineData("published/golinski", 1e4)]
    [InlineData("published/farmer", 1e5)]
    [InlineData("published/hs71", 100)]
    [InlineData("published/kim_geometric", 100)]
    [InlineData("published/simple_wing", 1e3)]
    [InlineData("awkward/kink_in_equality", 10)]
    public void Derivatives_of_the_optimal_value_match_differences_at_random_targets(string id, double penalty)
    {
        var (problem, barrier) = (Suite.Find(id).Read(), 0.01 * penalty);
        for (var sample = 0; sample < 5 * problem.Disciplines.Length; sample++)
        {
            var subproblem = new Subproblem(problem, sample % problem.Disciplines.Length);
            var z = Array.ConvertAll(subproblem.Shared, variable => new Draw(sample, 0, 1).Of(variable, "").Start);
            var sizes = Array.ConvertAll(subproblem.Shared, variable => variable.Size / penalty);
            var center = subproblem.Respond(z, penalty, barrier);
            for (var j = 0; j < z.Length; j++)
            {
                // Compared in units of the penalty and the sizes.
                double[] unit = Vectors.Generate(z.Length, k => k == j ? subproblem.Shared[j].Size : 0),
                    column = center.GradientAfter(unit);
                var up = subproblem.Respond(Vectors.Generate(z.Length, k => z[k] + (1e-4 * unit[k])), penalty, barrier);
                var down = subproblem.Respond(
                    Vectors.Generate(z.Length, k => z[k] - (1e-4 * unit[k])),
                    penalty,
                    barrier
                );
                Solving.Near((up.Value - down.Value) / 2e-4 / penalty, center.Gradient[j] * sizes[j], 1e-4);
                for (var k = 0; k < z.Length; k++)
                    Solving.Near(
                        (up.Gradient[k] - down.Gradient[k]) / 2e-4 * sizes[k],
                        (column[k] - center.Gradient[k]) * sizes[k],
                        2e-3
                    );
            }

            var (higher, lower) = (
                subproblem.Respond(z, penalty, 1.001 * barrier),
                subproblem.Respond(z, penalty, 0.999 * barrier)
            );
            Solving.Near((higher.Value - lower.Value) / (0.002 * barrier), center.ValuePerBarrier, 1e-4);
            for (var k = 0; k < z.Length; k++)
                Solving.Near(
                    (higher.Gradient[k] - lower.Gradient[k]) / 0.002 * sizes[k],
                    center.GradientPerBarrier[k] * barrier * sizes[k],
                    1e-4
                );
        }
    }
}
