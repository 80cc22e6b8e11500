namespace Parley.Tests.Api;

public sealed class LibraryTests
{
    [Fact]
    public async Task A_discipline_from_an_interface_is_served_and_solved_through_a_coordinator()
    {
        await using var cluster = new Cluster();
        var discipline = new DisciplineBuilder("a", "p", "target").Analysis(new Bowl()).Minimize("f");
        await using var worker = await WorkerServer.StartAsync(
            discipline,
            new() { Listen = "http://localhost:0", StateFolder = cluster.Data.Path }
        );
        cluster.Workers["first"] = worker.Address;
        var (problem, rounds) = (
            new ProblemBuilder("bowl").Shared("p", start: 3).Constant("target", 1).Worker("a", "first").Build(),
            new Rounds()
        );

        var result = await problem.SolveAsync(
            new()
            {
                Coordinator = await cluster.StartCoordinatorAsync(),
                Set = new Dictionary<string, double> { ["target"] = 7 },
            },
            rounds
        );
        Assert.Equal("optimal", result.Status);
        Solving.Near(7, result.Shared["p"], 1e-5);
        Assert.Equal(result.Objective, rounds.Seen[^1].Objective);
        Assert.True(result.Disciplines["a"] is { Runs: > 0, Local.Count: 0 });
    }

    [Fact]
    public async Task Cancelling_returns_the_best_design_so_far()
    {
        using var stop = new CancellationTokenSource();
        var result = await DesignProblem
            .Load(Solving.Example("sellar.yaml"))
            .SolveAsync(
                progress: new Rounds(round => (round.Number > 8 ? stop : null)?.Cancel()),
                cancellation: stop.Token
            );
        Assert.Equal(("cancelled", 2), (result.Status, result.Disciplines.Count));
        Assert.InRange(result.Objective, 1, 30);
    }

    [Fact]
    public async Task A_delegate_that_throws_fails_the_study_and_its_cause_is_logged()
    {
        List<string> log = [];
        var discipline = new DisciplineBuilder("a")
            .Local("x")
            .Analysis(["x"], ["f"], _ => throw new InvalidOperationException("no licence"))
            .Minimize("f");
        Assert.Equal(
            "failed",
            (await new ProblemBuilder("p").Discipline(discipline).Build().SolveAsync(new() { Log = log.Add })).Status
        );
        Assert.Contains("InvalidOperationException: no licence", log[0]);
    }

    [Fact]
    public async Task Faults_are_one_kind_of_exception_that_names_the_cause()
    {
        Assert.Contains(
            "did you mean 'span'",
            Assert
                .Throws<ParleyException>(() => new ProblemBuilder("p").Shared("span").Minimize("spam").Build())
                .Message
        );
        Assert.Contains(
            "already has 'span'",
            Assert.Throws<ParleyException>(() => new ProblemBuilder("p").Shared("span").Shared("span")).Message
        );
        Assert.Contains(
            "unknown method",
            (
                await Assert.ThrowsAsync<ParleyException>(() =>
                    DesignProblem.Parse("minimize: 0").SolveAsync(new() { Method = "x" })
                )
            ).Message
        );
    }

    private sealed class Bowl : IAnalysis
    {
        public IReadOnlyList<string> Inputs => ["p", "target"];

        public IReadOnlyList<string> Outputs => ["f"];

        public Task<double[]> RunAsync(double[] inputs, CancellationToken cancellation) =>
            Task.FromResult<double[]>([Math.Cosh(inputs[0] - inputs[1])]);
    }

    private sealed class Rounds(Action<RoundProgress>? then = null) : IProgress<RoundProgress>
    {
        public List<RoundProgress> Seen { get; } = [];

        public void Report(RoundProgress value)
        {
            Seen.Add(value);
            then?.Invoke(value);
        }
    }
}
