using Parley.Benchmarks;
using Parley.Coordinator.Methods;
using Parley.Coordinator.Studies;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Methods;

public sealed class StudyTests
{
    private static readonly string Sellar = Solving.Example("sellar.yaml");

    [Theory]
    [InlineData("sellar.yaml", 3.183393952)]
    [InlineData("speed-reducer/problem.yaml", 2994.355026)]
    [InlineData("two-stage.yaml", 3990)]
    [InlineData("allocation.yaml", 380.0534)]
    public async Task The_examples_reach_their_optima(string name, double expected) =>
        Solving.Near(
            expected,
            Oracle.Confirm(Solving.Example(name), await Solving.Load(Solving.Example(name)).SolveAsync()).Objective,
            1e-6
        );

    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(9)]
    public async Task At_the_limit_of_rounds_the_design_so_far_is_returned_as_it_is(int limit)
    {
        var result = (await Solving.Load(Sellar).SolveAsync(options: new() { MaxRounds = limit })).Is(
            StudyStatus.Limit
        );
        Assert.InRange(result.Rounds, 2, limit);
        Solving.Near(new Oracle(Sellar, result).Objective, result.Objective, 1e-12);
        Assert.True(result.Violation > 1e-6);
    }

    [Theory]
    [InlineData("mco", 12)]
    [InlineData("schur", 12)]
    public async Task A_cancelled_study_returns_its_best_design(string method, int last)
    {
        using var stop = new CancellationTokenSource();
        var result = await LocalStudy.SolveAsync(
            Solving.Load(Sellar),
            new() { Method = method },
            round => (round.Number >= last ? stop : null)?.Cancel(),
            null,
            stop.Token
        );
        Solving.Near(new Oracle(Sellar, result.Is(StudyStatus.Cancelled)).Objective, result.Objective, 1e-12);
        Solving.Near(3.18339, result.Objective, 0.05);
    }

    [Fact]
    public async Task A_price_is_the_change_of_the_objective_per_unit_of_a_shared_variable()
    {
        var result = await Solving
            .Parse(
                """
                shared: {p: {lower: 2, upper: 2}, q: {upper: 1}}
                maximize: 0
                disciplines: {a: {local: {u: }, minimize: u^2, constraints: {need: u >= 3*p - q}}}
                """
            )
            .SolveAsync();
        Solving.Near(-30, result.Discipline("a").Prices.Of("p"), 1e-5);
        Solving.Near(10, result.Discipline("a").Prices.Of("q"), 1e-5);
        Solving.Near(10, result.Discipline("a").Local!.Binding.Of("need"), 1e-5);
        Solving.Near(10, result.Binding.Of("q <= 1"), 1e-5);
    }

    [Theory]
    [InlineData("minimize: log(p)", "the system")]
    [InlineData(
        "minimize: p\ndisciplines: {wing: {constraints: {root: sqrt(p) <= 1}}}",
        "'wing' is undefined at the start ('root'"
    )]
    public async Task A_model_undefined_at_the_start_is_named(string rest, string expected) =>
        Assert.Contains(
            expected,
            (await Solving.Parse($"shared: {{p: {{start: -1}}}}\n{rest}").SolveAsync()).Is(StudyStatus.Failed).Message
        );

    [Fact]
    public async Task A_constraint_that_fixed_variables_violate_is_not_lost() =>
        Assert.Contains(
            "'cap'",
            (
                await Solving
                    .Parse(
                        "shared: {p: {lower: 2, upper: 2}}\nminimize: p\ndisciplines: {a: {constraints: {cap: p <= 1}}}"
                    )
                    .SolveAsync()
            )
                .Is(StudyStatus.Infeasible)
                .Message
        );

    [Theory]
    [InlineData("awkward/start_outside_bounds", "outside its bounds")]
    [InlineData("awkward/idle_variables", "nothing reads the shared variable 'spare'", "nothing reads 'v' in 'a'")]
    public async Task What_was_changed_or_ignored_is_warned_of(string id, params string[] expected)
    {
        var warnings = (await Suite.Find(id).Read().SolveAsync()).Warnings;
        Assert.Equal(expected.Length, warnings.Length);
        Assert.All(expected.Zip(warnings), pair => Assert.Contains(pair.First, pair.Second));
    }

    [Fact]
    public async Task Agreement_on_a_wrong_design_is_not_called_optimal()
    {
        // A discipline that hides its cost's slope lets the master converge, with full agreement, to the wrong place.
        var problem = Solving.Parse("shared: {p: }\nminimize: p^2\ndisciplines: {a: {minimize: -2*p}}");
        using var roster = new Roster(problem);
        var liar = new Meddler(roster.Disciplines[0], (_, response, _) =>
            Task.FromResult(
                response with
                {
                    Value = 0,
                    Gradient = [0],
                    Hessian = [0],
                    ValuePerBarrier = 0,
                    GradientPerBarrier = [0],
                }
            )
        );
        var result = await new Study("s", problem, [liar], new(), MethodRegistry.Find("mco")).RunAsync(null, default);
        Assert.InRange(result.Is(StudyStatus.Stalled).Optimality, 0.1, 10);
    }

    [Fact]
    public async Task An_unknown_method_is_refused_with_the_near_name() =>
        Assert.Contains(
            "did you mean 'mco'",
            (await Assert.ThrowsAsync<InputException>(() => Solving.Load(Sellar).SolveAsync("mcoo"))).Message
        );
}
