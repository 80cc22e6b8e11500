using Parley.Benchmarks;
using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

/// <summary>
/// DeMiguel and Murray's claims, on the problem of minimizing s while one discipline requires s ≥ 0. The optimum is s = 0, where the
/// constraint's true multiplier is 1.
/// </summary>
public sealed class PaperClaimsTests
{
    private const double Sharp = 1e-14;

    [Theory]
    [InlineData(1e-1)]
    [InlineData(1e-3)]
    [InlineData(1e-5)]
    public void Under_co_the_master_jacobian_and_the_subproblem_multiplier_vanish_at_the_solution(double distance)
    {
        // Sections 5.2.2 and 5.2.4. The weight is 1 because the size of s is 0.5.
        var subproblem = Floor(SubproblemForm.Distance);
        Solving.Near(1, -subproblem.Respond([-distance], 0.5, Sharp).Gradient[0] / distance, 1e-3);
        Solving.Near(1, subproblem.Binding([-distance]).Of("floor") / distance, 1e-3);
    }

    [Theory]
    [InlineData(1e-1)]
    [InlineData(1e-5)]
    public void Under_mco_they_do_not(double distance)
    {
        // Sections 6.2.1 and 6.2.3, with γ = 10.
        var subproblem = Floor(SubproblemForm.Penalty);
        Solving.Near(-10, subproblem.Respond([-distance], 5, Sharp).Gradient[0], 1e-6);
        Solving.Near(10, subproblem.Binding([-distance]).Of("floor"), 1e-6);
    }

    [Fact]
    public async Task At_the_solution_of_mco_the_multiplier_is_the_true_one()
    {
        var floor = (await Suite.Find("published/interval").Read().SolveAsync("mco")).Discipline("d1");
        Solving.Near(-1, floor.Prices.Of("s"), 1e-6);
        Solving.Near(1, floor.Local!.Binding.Of("floor"), 1e-6);
    }

    [Fact]
    public void The_gradient_jumps_where_the_active_set_changes_and_is_smooth_once_the_barrier_is_on()
    {
        // Section 6.4.
        Solving.Near(10, Rise(1e-6, Sharp), 1e-6);
        Solving.Near(Rise(1e-4, 0.01) / 100, Rise(1e-6, 0.01), 1e-6);
        Assert.InRange(Rise(1e-6, 0.01), 1e-4, 1e-2);

        static double Rise(double half, double barrier) =>
            Floor(SubproblemForm.Penalty).Respond([half], 5, barrier).Gradient[0]
            - Floor(SubproblemForm.Penalty).Respond([-half], 5, barrier).Gradient[0];
    }

    [Fact]
    public void The_jacobian_of_the_alternative_form_matches_differences()
    {
        // System 16, on a curved constraint and with a target for the discipline's own cost.
        var subproblem = new Subproblem(
            Solving.Parse("shared: {p: , q: }\ndisciplines: {a: {minimize: p^2, constraints: [p^2 + q^2 <= 1]}}"),
            0,
            SubproblemForm.Distance
        );
        double[] z = [2, 1, 0.1];
        var center = subproblem.Respond(z, 1, 1e-10);
        for (var j = 0; j < 3; j++)
        {
            double[] step = [.. z.Select((_, k) => k == j ? 1e-4 : 0)];
            var moved = subproblem.Respond([.. z.Zip(step, (value, move) => value + move)], 1, 1e-10);
            Assert.All(center.GradientAfter(step).Zip(moved.Gradient), pair =>
                Solving.Near(pair.First, pair.Second, 1e-7)
            );
        }
    }

    [Fact]
    public async Task Without_relaxation_co_needs_an_ever_larger_multiplier()
    {
        var problem = Suite.Find("published/interval").Read();
        var (relaxed, exact) = (
            await problem.SolveAsync("co", new() { Relaxation = 1e-4 }),
            await problem.SolveAsync("co", new() { Relaxation = 0 })
        );
        Assert.True(
            exact.History[^1].Penalty > 50 * relaxed.History[^1].Penalty,
            $"{exact.History[^1]} {relaxed.History[^1]}"
        );
    }

    private static Subproblem Floor(SubproblemForm form) => new(Suite.Find("published/interval").Read(), 0, form);
}
