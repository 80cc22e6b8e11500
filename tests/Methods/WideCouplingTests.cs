using Parley.Shared.Contract;
using Parley.Tests.Services;

namespace Parley.Tests.Methods;

public sealed class WideCouplingTests
{
    [Fact]
    public async Task Runs_do_not_grow_with_the_width()
    {
        var narrow = await SolveAsync(new FieldProblem(30));
        var wide = await SolveAsync(new FieldProblem(300));
        Assert.InRange(Runs(wide), 1, 1.5 * Runs(narrow));

        // One gradient by plain differences would take this many.
        Assert.InRange(Runs(wide), 1, 600);
    }

    [Fact]
    public async Task A_step_takes_about_ten_rounds()
    {
        var result = await SolveAsync(new FieldProblem(40));
        Assert.InRange(result.Rounds, 1, 15 * result.History.Length);
    }

    [Fact]
    public async Task Bounds_that_bind_on_many_elements_cost_no_direction_each()
    {
        var problem = new FieldProblem(200) { Ceiling = 2 };
        var result = await SolveAsync(problem);
        Assert.InRange(result.Shared.Where(own => own.Name.StartsWith('u')).Max(own => own.Value), 2 - 1e-5, 2 + 1e-5);
        Assert.InRange(Runs(result), 1, 800);
    }

    [Fact]
    public async Task A_direction_that_barely_moves_the_coupling_still_counts()
    {
        // The reader is a hundred times as sensitive outside the subspace as inside, which may keep the tolerance out of reach.
        var problem = new FieldProblem(40) { Ripple = 1e-2 };
        var result = await problem.Hidden().SolveAsync();
        Assert.True(result.IsSolved, result.Message);
        Solving.Near(await problem.OptimumAsync(), result.Objective, 1e-6);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(10)]
    public async Task Rounded_outputs_still_converge(int digits)
    {
        var problem = new FieldProblem(40) { Digits = digits };
        var result = await problem.Hidden().SolveAsync();
        Assert.True(result.IsSolved, result.Message);
        Solving.Near(await problem.OptimumAsync(), result.Objective, 1e-4);
    }

    [Fact]
    public async Task Workers_give_the_same_bits_and_keep_their_designs()
    {
        var problem = new FieldProblem(20).Hidden();
        await using var open = new Cluster();
        var local = await problem.SolveAsync();
        Assert.Equal(
            WorkerServiceTests.Text(local),
            WorkerServiceTests.Text(await (await open.ServeAsync(problem)).SolveAsync())
        );

        await using var closed = new Cluster();
        await closed.ServeAsync(problem, reveals: false);
        using var tap = new Wiretap(closed.Workers["source"]);
        var result = await Cluster
            .Through(problem, name => name == "source" ? tap.Address : closed.Workers[name])
            .SolveAsync();
        Assert.Equal(local.Objective, result.Objective);
        Assert.True(tap.Heard("u[20]"u8));
        Assert.All(local.Discipline("source").Local!.Variables, own =>
            Assert.False(tap.Heard(BitConverter.GetBytes(own.Value)))
        );
    }

    [Fact]
    public async Task A_worker_of_the_first_release_still_serves_and_is_named()
    {
        var problem = new FieldProblem(12);
        await using var cluster = new Cluster();
        var served = await cluster.ServeAsync(problem.Hidden(), wrap: (name, inner) =>
            name == "sink" ? Meddler.FirstRelease(inner) : inner
        );
        var result = (await served.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(await problem.OptimumAsync(), result.Objective, 1e-6);
        Assert.Contains("an older Parley serves 'sink'", Assert.Single(result.Warnings));
    }

    [Fact]
    public async Task A_coupling_of_full_rank_costs_no_more_runs_than_without_subspaces()
    {
        var problem = Solving
            .Parse(
                """
                shared: {u: {size: 14}}
                disciplines:
                  source:
                    local: {x: {size: 14, start: 1, lower: -5, upper: 5}}
                    analyses: {emit: {command: none, inputs: [x], outputs: [{u: {size: 14}}]}}
                  sink:
                    analyses: {absorb: {command: none, inputs: [u], outputs: [f]}}
                    minimize: f
                """
            )
            .With(
                ("emit", x => [.. x.Select(value => value + (0.1 * Math.Sin(value)))]),
                ("absorb", u => [2 + u.Select((value, k) => Math.Pow(value - (0.1 * k), 2)).Sum()])
            );
        await using var cluster = new Cluster();
        var plain = await (
            await cluster.ServeAsync(problem, wrap: (_, inner) => Meddler.FirstRelease(inner))
        ).SolveAsync();
        var result = (await problem.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(2, result.Objective, 1e-8);
        Assert.InRange(Runs(result), 1, Runs(plain.Is(StudyStatus.Optimal)));
    }

    [Fact]
    public async Task A_field_may_pass_through_two_programs_and_be_read_in_part()
    {
        var problem = Solving
            .Parse(
                """
                constants: {n: 40}
                shared: {u: {size: n, unit: m}}
                minimize: (u[20] - 2)^2
                disciplines:
                  source:
                    local: {x: {size: 2, start: 1, lower: -9, upper: 9}}
                    analyses:
                      shape: {command: none, inputs: [x], outputs: [{w: {size: n}}]}
                      emit: {command: none, inputs: [w], outputs: [{u: {size: n}}]}
                  sink:
                    analyses: {absorb: {command: none, inputs: [u], outputs: [f]}}
                    minimize: f
                """
            )
            .With(
                ("shape", x => [.. Enumerable.Range(1, 40).Select(i => x[0] + (x[1] * i / 40))]),
                ("emit", w => [.. w.Select(value => value * value)]),
                ("absorb", u => [1 + Math.Pow(u[39] - 9, 2)])
            );
        var result = (await problem.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(1, result.Objective, 1e-8);
        Solving.Near(2, result.Shared.Of("u[20]"), 1e-4);
        Solving.Near(9, result.Shared.Of("u[40]"), 1e-4);
        Assert.InRange(Runs(result), 1, 400);
    }

    private static long Runs(StudyResult result) => result.Disciplines.Sum(own => own.Runs);

    private static async Task<StudyResult> SolveAsync(FieldProblem problem)
    {
        var result = (await problem.Hidden().SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(await problem.OptimumAsync(), result.Objective, 1e-6);
        return result;
    }
}
