using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Methods;

/// <summary>Small problems that tempt a method to a false verdict.</summary>
public sealed class VerdictTests
{
    /// <summary>The start is symmetric in left and right, and so is every Newton step. Only their difference can lower the cost.</summary>
    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    [InlineData("all-at-once")]
    public async Task A_saddle_among_small_variables_is_left(string method)
    {
        const string Text = """
            shared: {load: {start: 1}, left: {start: 2e-4}, right: {start: 2e-4}}
            minimize: (load - 3)^2
            disciplines:
              frame:
                minimize: (4 - (left - right)^2)^2
                constraints: [left + right == 1e-4*load]
            """;
        var result = (await Solving.Parse(Text).SolveAsync(method)).Is(StudyStatus.Optimal);
        Solving.Near(0, result.Objective, 1e-6);
        Solving.Near(2, Math.Abs(result.Shared.Of("left") - result.Shared.Of("right")), 1e-4);
    }

    [Fact]
    public async Task A_saddle_that_only_two_teams_together_can_leave_is_left()
    {
        const string Text = """
            shared: {p: {start: 0}, q: {start: 0}}
            disciplines:
              a: {local: {u: {start: 0}}, minimize: u^4 + u^2 - 4*u*p}
              b: {minimize: p^2 + p^4 + (q - p)^2}
            """;

        // With u = p = q the cost is 2u⁴ − 2u².
        Solving.Near(-0.5, (await Solving.Parse(Text).SolveAsync()).Is(StudyStatus.Optimal).Objective, 1e-6);
    }

    [Theory]
    [InlineData(4.3)]
    [InlineData(4.6)]
    [InlineData(5.5)]
    [InlineData(5.8)]
    public async Task A_fit_whose_peak_is_thrown_off_the_data_is_brought_back(double firstCentre)
    {
        var text = $$$"""
            constants:
              t: 3 + i/15 for i in 1..60
              seen: 3e-7*exp(-((t[i] - 5)/0.4)^2) for i in 1..60
            shared: {height: {start: 4e-7}, centre: {start: {{{firstCentre}}} }, width: {start: 0.7}}
            minimize: sum((height*exp(-((t[i] - centre)/width)^2) - seen[i])^2 for i in 1..60)
            """;
        var result = (await Solving.Parse(text).SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(5, result.Shared.Of("centre"), 1e-4);
        Solving.Near(0.4, Math.Abs(result.Shared.Of("width")), 1e-4);
    }

    /// <summary>Each start has neither slope nor curvature in x, or leads to a point that has none.</summary>
    [Theory]
    [InlineData("x^3 + (y - 0.5)^2 + z^2", -1)]
    [InlineData("x*y*z", -1)]
    [InlineData("x^6 - x^4 + y^2 + z^2", -4.0 / 27)]
    [InlineData("(x*y*z)^2", 0)]
    public async Task A_point_without_curvature_is_optimal_only_if_it_is_a_minimum(string cost, double optimum)
    {
        var text = $$$"""
            shared: {x: {start: 0, lower: -1, upper: 1}, y: {start: 0, lower: -1, upper: 1}}
            disciplines: {a: {local: {z: {start: 0, lower: -1, upper: 1}}, minimize: {{{cost}}} }}
            """;
        Solving.Near(optimum, (await Solving.Parse(text).SolveAsync()).Is(StudyStatus.Optimal).Objective, 1e-6);
    }

    /// <summary>The slope is 30 x²(x − 1)²(x + 1), so the way from 2 down to −1 levels off at 1 and at 0.</summary>
    [Fact]
    public async Task Two_points_of_inflection_are_passed_one_after_the_other()
    {
        const string Text = """
            shared: {x: {start: 2}}
            disciplines: {a: {minimize: 5*x^6 - 6*x^5 - 7.5*x^4 + 10*x^3}}
            """;
        Solving.Near(-6.5, (await Solving.Parse(Text).SolveAsync()).Is(StudyStatus.Optimal).Objective, 1e-6);
    }

    /// <summary>The cost at the start is −1e-157, so the well is 1e157 times as deep as anything that the start shows.</summary>
    [Theory]
    [InlineData("schur")]
    [InlineData("all-at-once")]
    public async Task A_far_well_is_not_bottomless(string method) =>
        Solving.Near(-1, (await Well(distance: 19).SolveAsync(method)).Is(StudyStatus.Optimal).Objective, 1e-6);

    [Theory]
    [InlineData("schur")]
    [InlineData("all-at-once")]
    public async Task A_plateau_with_no_way_down_in_sight_is_called_one(string method) =>
        Assert.Contains("plateau", (await Well(distance: 39).SolveAsync(method)).Is(StudyStatus.Stalled).Message);

    /// <summary>Newton's steps lead away from the root of the equation, whose two sides both fade.</summary>
    [Theory]
    [InlineData("1/radius == speed^2/radius^3")]
    [InlineData("1/radius^2 == speed/radius^3")]
    [InlineData("1/radius^5 == speed/radius^6")]
    public async Task A_variable_that_runs_away_from_its_root_is_brought_back(string equation)
    {
        var text = $$$"""
            shared: {speed: {start: 1}}
            minimize: (speed - 4)^2
            disciplines: {orbit: {local: {radius: {start: 7}}, constraints: [{{{equation}}}]}}
            """;
        var result = (await Solving.Parse(text).SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(0, result.Objective, 1e-6);
        Solving.Near(4, result.Discipline("orbit").Local!.Variables.Of("radius"), 1e-5);
    }

    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    [InlineData("all-at-once")]
    public async Task A_variable_that_runs_away_under_a_bounded_objective_does_not_make_it_unbounded(string method)
    {
        const string Text = """
            shared: {x: {start: 2}}
            minimize: (x - 1)^2
            disciplines: {a: {local: {far: {start: 1, lower: 0.5}}, constraints: [x^2/far + 1/far == 0]}}
            """;
        var result = await Solving.Parse(Text).SolveAsync(method);
        Assert.Contains(result.Status, (StudyStatus[])[StudyStatus.Stalled, StudyStatus.Infeasible]);
    }

    /// <summary>Steps along the ray are so long that they leave no room to mend the other constraint.</summary>
    [Fact]
    public async Task A_ray_is_found_from_an_infeasible_start()
    {
        const string Text = """
            shared: {x: {start: 3}, ray: {start: 1}}
            minimize: x^2 - ray
            disciplines:
              a: {local: {y: {start: 3}}, constraints: [x^2 + y^2 <= 1]}
              b: {local: {beside: {start: 1}}, constraints: [ray - beside + x == 0]}
            """;
        Assert.Contains("'ray'", (await Solving.Parse(Text).SolveAsync()).Is(StudyStatus.Unbounded).Message);
    }

    /// <summary>
    /// Bratu's equation −u″ = 3 exp(u), with as many unknowns as equations and nothing to minimize, cut in the middle. Its two solutions
    /// have u(½) = 0.640 and 1.975.
    /// </summary>
    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    [InlineData("all-at-once")]
    public async Task A_stiff_square_system_is_not_infeasible(string method)
    {
        const string Text = """
            constants: {n: 40, h: 0.5/(n + 1)}
            shared: {middle: {start: 0.1, lower: 1e-7}, left: {start: 0.1}, right: {start: 0.1}}
            minimize: 0
            constraints: [(left - 2*middle + right)/h^2 + 3*exp(middle) == 0]
            disciplines:
              west:
                local: {u: {size: n, start: 0.1, lower: 1e-7}}
                constraints:
                  wall: (u[2] - 2*u[1])/h^2 + 3*exp(u[1]) == 0
                  inner: (u[i - 1] - 2*u[i] + u[i + 1])/h^2 + 3*exp(u[i]) == 0 for i in 2..n - 1
                  cut: (u[n - 1] - 2*u[n] + middle)/h^2 + 3*exp(u[n]) == 0
                  edge: left == u[n]
              east:
                local: {v: {size: n, start: 0.1, lower: 1e-7}}
                constraints:
                  wall: (v[2] - 2*v[1])/h^2 + 3*exp(v[1]) == 0
                  inner: (v[i - 1] - 2*v[i] + v[i + 1])/h^2 + 3*exp(v[i]) == 0 for i in 2..n - 1
                  cut: (v[n - 1] - 2*v[n] + middle)/h^2 + 3*exp(v[n]) == 0
                  edge: right == v[n]
            """;
        var result = (await Solving.Parse(Text).SolveAsync(method)).Is(StudyStatus.Optimal);
        Assert.Contains(Math.Round(result.Shared.Of("middle"), 3), (double[])[0.640, 1.975]);
    }

    private static Problem Well(int distance) =>
        Solving.Parse($"shared: {{x: {{start: 1}}}}\ndisciplines: {{a: {{minimize: -exp(-(x - 1 - {distance})^2)}}}}");
}
