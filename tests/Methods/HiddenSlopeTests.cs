using System.Globalization;
using CsCheck;
using Parley.Benchmarks;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Methods;

/// <summary>Programs that print every digit, and hide their slopes from a short step all the same.</summary>
public sealed class HiddenSlopeTests
{
    [Fact]
    public async Task With_any_inner_tolerance_no_verdict_is_wrong_and_nine_in_ten_are_solved()
    {
        var programs = Gen.Select(
            Seeded.Pick(Enum.GetValues<InnerSolver>()),
            Gen.Int[0, 5000],
            Gen.Int[0, 999],
            (solver, share, seed) => new InnerTolerance(solver, Math.Pow(10, -3 - (share / 1000.0)), seed)
        );
        var problems = Suite.Of("published");
        var runs = new List<ToleranceRun>();
        foreach (var (index, own) in programs.Cases(8 * problems.Length).Index())
            runs.Add(await ToleranceBenchmark.SolveAsync(problems[index % problems.Length], own, default));
        Assert.DoesNotContain(runs, run => run.IsWrong);
        Assert.True(
            runs.Count(run => run.IsRight) >= 0.9 * runs.Count,
            string.Join('\n', runs.Where(run => !run.IsRight))
        );
    }

    [Fact]
    public async Task Noise_that_holds_the_steps_short_is_found_before_the_rounds_run_out()
    {
        var programs = new InnerTolerance(InnerSolver.RelativeOutputs, 1e-8, Seed: 40);
        var run = await ToleranceBenchmark.SolveAsync(Suite.Find("published/opf_case9"), programs, default);
        Assert.True(run.IsRight, $"{run}");
    }

    /// <summary>A forward step across the minimum gives the same last digit on both sides, and that is no step of the program.</summary>
    [Theory]
    [InlineData(14, "surrogate")]
    [InlineData(15, "surrogate")]
    [InlineData(17, "surrogate")]
    [InlineData(15, "schur")]
    public async Task An_exact_program_that_is_level_at_its_minimum_is_not_taken_for_a_rough_one(
        int digits,
        string method
    )
    {
        var results = new List<StudyResult>();
        foreach (var start in Gen.Double[-4, 4].Cases(150))
            results.Add(await Pair(start, "lower: -5, upper: 5", Compute).SolveAsync(method));
        Assert.Equal(0, results.Count(result => result.Status != StudyStatus.Optimal));

        double Compute(double a, double b)
        {
            var exact = Math.Pow(a - 2, 2) + Math.Pow(b - 1, 2) + Math.Exp(0.3 * a * b);
            return double.Parse(
                exact.ToString($"G{digits}", CultureInfo.InvariantCulture),
                CultureInfo.InvariantCulture
            );
        }
    }

    [Theory]
    [InlineData(1, "surrogate")]
    [InlineData(1.3, "surrogate")]
    [InlineData(4, "surrogate")]
    [InlineData(7, "surrogate")]
    [InlineData(1.3, "schur")]
    [InlineData(1.3, "all-at-once")]
    public async Task A_bisection_inside_a_program_does_not_pass_for_an_optimum(double start, string method)
    {
        var result = await Pair(start, "lower: 0.1, upper: 9", (a, b) =>
                1 + Math.Pow(Root(a) - 3, 2) + Math.Pow(b - 2, 2)
            )
            .SolveAsync(method);
        Solving.Near(1, result.Is(StudyStatus.Approximate).Objective, 1e-3);
    }

    [Theory]
    [InlineData(5)]
    [InlineData(12)]
    [InlineData(30)]
    public async Task A_program_that_rounds_an_input_is_solved(double start)
    {
        var result = await Pair(start, "lower: 2, upper: 40", (a, b) =>
                Math.Round(a) + (400 / Math.Round(a)) + Math.Pow(b - 2, 2)
            )
            .SolveAsync();
        Solving.Near(40, result.Is(StudyStatus.Approximate).Objective, 1e-4);
    }

    [Fact]
    public async Task A_slope_that_is_wrong_without_being_zero_is_caught_before_the_verdict()
    {
        // Between the steps the function is least at a = 1, where the study begins. Across them it falls until a = 3.
        var result = await Pair(1, "lower: -9, upper: 9", (a, b) =>
                Math.Pow(a - 1, 2) - (4 * Math.Round(a / 7e-3) * 7e-3) + Math.Pow(b - 1, 2)
            )
            .SolveAsync();
        Solving.Near(-8, result.Is(StudyStatus.Approximate).Objective, 1e-2);
    }

    [Theory]
    [InlineData(10000)]
    [InlineData(10000.123456789)]
    public async Task A_fixed_value_that_stands_for_failure_is_no_optimum(double value)
    {
        var result = (await Pair(4, "lower: -5, upper: 5", (_, _) => value).SolveAsync()).Is(StudyStatus.Stalled);
        Assert.StartsWith("no input of the analysis 'code' of 'only' changed 'f'", Assert.Single(result.Warnings));
    }

    [Theory]
    [InlineData(true, "'a' changed no output of the analysis 'code' of 'only'")]
    [InlineData(false, "the log of 'only' has warnings")]
    public async Task An_input_that_changes_nothing_is_named_if_its_team_reveals(bool reveals, string expected)
    {
        await using var cluster = new Cluster();
        var problem = await cluster.ServeAsync(Pair(4, "lower: -5, upper: 5", (_, b) => Math.Cosh(b - 2)), reveals);
        Assert.StartsWith(expected, Assert.Single((await problem.SolveAsync()).Is(StudyStatus.Optimal).Warnings));
    }

    [LinuxTheory]
    [InlineData(5)]
    [InlineData(12)]
    [InlineData(30)]
    public async Task A_field_for_whole_numbers_holds_no_other_input_back_and_its_rounding_is_told(int start)
    {
        using var folder = new Scratch();
        folder.Write("t.tpl", "{{a:I4}} {{b}}\n");
        folder.Write("code.awk", """{ printf "F %.15e\n", $1 + 430 / $1 + ($2 - 2)^2 }""");
        var text = $$$$"""
            disciplines:
              only:
                local: {a: {start: {{{{start}}}}, lower: 2, upper: 40}, b: {start: 1, lower: 0, upper: 5}}
                analyses: {code: {command: [awk, -f, code.awk], env: {LC_ALL: C}, inputs: [a, b], stdin: t.tpl, outputs: {f: {after: F}} }}
                minimize: f
            """;
        var result = (await Solving.Load(folder.Write("p.yaml", text)).SolveAsync()).Is(StudyStatus.Approximate);
        Solving.Near(2 * Math.Sqrt(430), result.Objective, 1e-3);
        Solving.Near(2, result.Discipline("only").Local!.Variables.Of("b"), 0.03);
        var a = result.Discipline("only").Local!.Variables.Of("a");
        Assert.Equal(
            Math.Abs(a - Math.Round(a)) > 0.03,
            result.Warnings.Any(warning => warning.Contains($"was given 'a' as {Math.Round(a)}, since"))
        );
    }

    private static Problem Pair(double start, string bounds, Func<double, double, double> function) =>
        Solving
            .Parse(
                FormattableString.Invariant(
                    $$$"""
                    disciplines:
                      only:
                        local: {a: {start: {{{start}}}, {{{bounds}}}}, b: {start: 1, lower: -5, upper: 5}}
                        analyses: {code: {command: none, inputs: [a, b], outputs: [f]}}
                        minimize: f
                    """
                )
            )
            .With(("code", x => [function(x[0], x[1])]));

    /// <summary>Solves y³ + y = 10a to a thousandth.</summary>
    private static double Root(double a)
    {
        var (low, high) = (0.0, 20.0);
        while (high - low > 1e-3)
        {
            var middle = (low + high) / 2;
            (low, high) = Math.Pow(middle, 3) + middle > 10 * a ? (low, middle) : (middle, high);
        }

        return (low + high) / 2;
    }
}
