using Parley.Benchmarks;
using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

/// <summary>Programs whose values mislead a difference step: round-off, starts of the wrong size, few digits, inner tolerances.</summary>
public sealed class SizeAndNoiseTests
{
    [Theory]
    [InlineData("1e-19")]
    [InlineData("-3e-300")]
    [InlineData("1e7")]
    public async Task A_coupling_may_start_far_from_its_size(string start)
    {
        var problem = Solving
            .Parse(
                $$$"""
                shared: {gap: {start: {{{start}}}}}
                disciplines:
                  first:
                    local: {x: {start: 2, lower: -20, upper: 20}}
                    analyses: {make: {command: none, inputs: [x], outputs: [gap]}}
                  second:
                    analyses: {use: {command: none, inputs: [gap], outputs: [f]}}
                    minimize: f
                """
            )
            .With(("make", x => [x[0] - 2]), ("use", gap => [4 + Math.Pow(gap[0] - 3, 2)]));
        var result = (await problem.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(3, result.Shared.Of("gap"), 1e-5);
    }

    [Theory]
    [InlineData(2)]
    [InlineData(20)]
    public async Task An_element_that_is_only_round_off_takes_the_size_of_its_vector(int width)
    {
        var problem = Solving
            .Parse(
                $$$"""
                shared: {sag: {size: {{{width}}}}}
                disciplines:
                  first:
                    local: {x: {start: 1.7, lower: 0.2, upper: 9}}
                    analyses: {make: {command: none, inputs: [x], outputs: [{sag: {size: {{{width}}}}}]}}
                  second:
                    analyses: {use: {command: none, inputs: [sag], outputs: [f]}}
                    minimize: f
                """
            )
            .With(
                ("make", x => [Math.Pow(Math.Sqrt(x[0]), 2) - x[0], .. Enumerable.Repeat(x[0], width - 1)]),
                ("use", sag => [4 + Math.Pow(sag[0] + sag[^1] - 3, 2)])
            );
        var result = (await problem.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(3, result.Shared[^1].Value, 1e-5);
    }

    [Fact]
    public async Task Many_elements_that_start_ten_times_too_large_take_few_steps()
    {
        // By Lagrange's condition each depth is in proportion to the fourth root of its load.
        double[] loads = [.. Enumerable.Range(1, 40).Select(i => i * i / 1e4)];
        var problem = Solving
            .Parse(
                """
                disciplines:
                  frame:
                    local: {depth: {size: 40, start: 1, lower: 0.001, upper: 10}}
                    analyses: {bend: {command: none, inputs: [depth], outputs: [give, volume]}}
                    minimize: give
                    constraints: [volume == 4]
                """
            )
            .With(
                ("bend", depths => [depths.Zip(loads, (depth, load) => load / Math.Pow(depth, 3)).Sum(), depths.Sum()])
            );
        var result = (await problem.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(Math.Pow(loads.Sum(load => Math.Pow(load, 0.25)), 4) / 64, result.Objective, 1e-6);
        Assert.InRange(result.History.Length, 1, 60);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(-40)]
    public async Task Six_digits_at_a_flat_minimum_are_approximate_and_not_stalled(double start)
    {
        var result = await Single(start, a => Functions.Printed(1 + Math.Pow(a - 1, 2), 6)).SolveAsync();
        Assert.True(result.IsSolved, result.Message);
        Solving.Near(1, result.Objective, 1e-4);
    }

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-5)]
    [InlineData(1e-7)]
    public async Task An_inner_solver_s_tolerance_does_not_pass_for_a_flat_slope(double tolerance)
    {
        var result = await Single(2, a => 1 + Math.Pow(CubeRoot(a, tolerance) - 2, 2)).SolveAsync();
        Solving.Near(1, result.Objective, result.Status == StudyStatus.Optimal ? 1e-6 : 1e-3);
    }

    [Fact]
    public async Task An_objective_that_falls_without_limit_off_the_feasible_set_does_not_lure_the_steps()
    {
        // Just below a lift of zero the exponential has a pole.
        var problem = Solving
            .Parse(
                """
                shared: {lift: {start: 0.2}}
                minimize: 1 - exp(-0.1/lift) + lift
                disciplines:
                  wing:
                    local: {angle: {start: 0.3, lower: -2, upper: 2}}
                    analyses: {flow: {command: none, inputs: [angle], outputs: [lift, margin]}}
                    constraints: [margin >= 0]
                """
            )
            .With(("flow", angle => [angle[0], angle[0] - 0.5]));
        var result = (await problem.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(0.5, result.Shared.Of("lift"), 1e-5);
    }

    [LinuxTheory]
    [InlineData("published/farmer")]
    [InlineData("classic/hs74")]
    public async Task Heavy_noise_gives_no_misleading_verdict(string id)
    {
        var found = Suite.Find(id);
        foreach (var seed in (int[])[0, 4, 7])
        {
            using var folder = new Scratch();
            var result = await new Hidden(Seed: seed) { Noise = 1e-4 }
                .Write(found.Read(), folder.Path)
                .SolveAsync();
            Assert.True(
                result.Status is StudyStatus.Approximate or StudyStatus.Stalled,
                $"seed {seed}: {result.Message}"
            );
            Solving.Near(found.Objective, result.Objective, 0.01);
        }
    }

    private static Shared.Problems.Problem Single(double start, Func<double, double> function) =>
        Solving
            .Parse(
                FormattableString.Invariant(
                    $$$"""
                    disciplines:
                      only:
                        local: {a: {start: {{{start}}}}}
                        analyses: {code: {command: none, inputs: [a], outputs: [f]}}
                        minimize: f
                    """
                )
            )
            .With(("code", a => [function(a[0])]));

    /// <summary>By bisection, so the result is a staircase in its argument.</summary>
    private static double CubeRoot(double value, double tolerance)
    {
        var (low, high) = (-10.0, 10.0);
        while (high - low > tolerance)
        {
            var middle = (low + high) / 2;
            (low, high) = middle * middle * middle < value ? (middle, high) : (low, middle);
        }

        return (low + high) / 2;
    }
}
