using Microsoft.Playwright;
using Parley.Benchmarks;
using Parley.Coordinator.Methods;
using Parley.Coordinator.Studies;
using Parley.DisciplineWorker.Subproblems;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;

namespace Parley.Tests.Cli;

/// <summary>The runs that are shown while a study waits. The discipline is held at one call, with its counts set by hand.</summary>
public sealed class ProgressTests : IAsyncLifetime
{
    private const string Shown = "5 runs done, 2 in flight; waiting for 'a'";
    private const string Head = "shared: {p: {start: 3}}\nminimize: p^2\n";

    private static readonly Problem Bowl = Solving.Parse(
        Head + "disciplines: {a: {local: {u: }, minimize: (u - p)^4 + (u - 2)^2}}"
    );

    private readonly TaskCompletionSource _isHeld = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _release = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private Cluster Cluster { get; } = new();

    public Task InitializeAsync() => Cluster.ServeAsync(Bowl, wrap: (_, inner) => Held(inner));

    public async Task DisposeAsync() => await Cluster.DisposeAsync();

    [Fact]
    public async Task An_embedded_discipline_shows_its_account()
    {
        var discipline = Held(new Discipline(Bowl.Disciplines[0].Model!, reveals: true));
        var study = new Study("s", Bowl, [discipline], new StudyOptions(), MethodRegistry.Find("mco"));
        var solving = study.RunAsync(null, default);
        await Waiting.UntilAsync(() => study.Progress.Holdup() == Shown);

        _release.SetResult();
        Assert.True((await solving).Discipline("a") is { Runs: 7, DerivativeRuns: 3 });
        Assert.Equal("", study.Progress.Holdup());
    }

    [Fact]
    public async Task The_terminal_shows_the_runs_of_a_remote_worker()
    {
        await using var relay = await new Relay(Cluster.Workers["a"]).StartAsync();
        Cluster.Data.Write("p.yaml", $"{Head}disciplines: {{a: {{worker: '{relay.Address}'}}}}");
        using var solve = new Running(Cluster.Data, "parley", ["solve", "p.yaml", "--method", "mco"]);
        await Waiting.UntilAsync(() => solve.ErrorSoFar.Contains(Shown));

        _release.SetResult();
        Assert.Matches("Discipline +Runs +For derivatives\na +7 +3\n", (await solve.ExitAsync()).Output);
    }

    [LinuxFact(Browser.Program)]
    public async Task A_coordinator_shows_them_to_its_clients_and_on_its_dashboard()
    {
        await using var relay = await new Relay(Cluster.Workers["a"]).StartAsync();
        Cluster.Workers["a"] = relay.Address;
        var address = $"{await Cluster.StartCoordinatorAsync()}";
        Cluster.Data.Write("p.yaml", Head + "disciplines: {a: {worker: a}}");
        string[] command = ["solve", "p.yaml", "--method", "mco", "--json", "--coordinator", address];
        using var solve = new Running(Cluster.Data, "parley", command);
        await Waiting.UntilAsync(() => solve.ErrorSoFar.Contains(Shown));

        var listed = (
            await Running.ParleyAsync(Cluster.Data, "studies", "list", "--json", "--coordinator", address)
        ).Json["studies"]![0]!;
        Assert.Equal(7, (int)listed["runs"]!);
        Assert.Equal(2, (int)listed["simulating"]!["a"]!["runsInFlight"]!);
        await using var browser = await Browser.StartAsync();
        await browser.Page.GotoAsync($"{address}#{listed["study"]}");
        await browser.Page.GetByText("Waiting for a. 5 runs done, 2 in flight.").WaitForAsync();
        await browser.Page.GetByRole(AriaRole.Cell, new() { Name = "computing, 2 runs in flight" }).WaitForAsync();

        _release.SetResult();
        Assert.Equal(3, (int)(await solve.ExitAsync()).Json["disciplines"]!["a"]!["derivativeRuns"]!);
        Assert.True(Cluster.Studies!.List(1, "").Single() is { Runs: 7, RunsInFlight: 0, Waiting.Count: 0 });
        Assert.Empty(browser.Errors);
    }

    [Fact]
    public async Task A_worker_that_does_not_offer_progress_is_not_asked_and_one_that_fails_at_it_does_no_harm()
    {
        await using var old = await new Relay(Cluster.Workers["a"]) { HidesCapabilities = true }.StartAsync();
        await using var broken = await new Relay(Cluster.Workers["a"]) { FailsPolls = true }.StartAsync();
        Task<StudyResult>[] solves = [SolveAsync(old), SolveAsync(broken)];
        await Waiting.UntilAsync(() => broken.Polls >= 3);

        _release.SetResult();
        var results = await Task.WhenAll(solves);
        Assert.Equal(0, old.Polls);
        Assert.All(results, result => Assert.True(result is { IsSolved: true, Warnings: [] }));
        Assert.Equal(results[0].Objective, results[1].Objective);
    }

    [Fact]
    public async Task What_a_poll_says_never_enters_a_result()
    {
        await using var relay = await new Relay(Cluster.Workers["a"]).StartAsync();
        var problem = Cluster.Through(Bowl, _ => relay.Address);
        using var roster = new Roster(problem);
        var study = LocalStudy.Create(problem, roster, new StudyOptions { Method = "mco" }, null);
        _ = study.RunAsync(null, default);
        await Waiting.UntilAsync(() => study.Progress.Holdup() == Shown);
        Assert.Equal(0, study.SoFar().Discipline("a").Runs);
    }

    [Fact]
    public async Task Asking_for_an_unknown_study_opens_none()
    {
        using var channel = Channels.To(Cluster.Workers["a"]);
        var client = new V1.DisciplineService.DisciplineServiceClient(channel);
        Assert.Contains(V1.Capability.Progress, (await client.DescribeAsync(new())).Capabilities);
        Assert.Equal(new V1.ProgressResponse(), await client.ProgressAsync(new() { Owner = "gone", Discipline = "a" }));
        Assert.Equal(0, Cluster.Services["a"].SessionCount);
    }

    /// <summary>The second worker counts from the first call on, so every replayed reply has another count than before.</summary>
    [Theory]
    [InlineData(false, 4)]
    [InlineData(true, 0)]
    public async Task Other_counts_of_derivative_runs_do_not_make_a_restarted_worker_a_changed_one(
        bool isFirstRelease,
        int expected
    )
    {
        await using var restarted = new Cluster();
        await restarted.ServeAsync(Bowl, wrap: (_, inner) =>
        {
            inner.Account.DerivativeRuns = 4;
            return inner;
        });
        await using var relay = await new Relay(Cluster.Workers["a"]) { DropsHeaders = isFirstRelease }.StartAsync();
        var solving = SolveAsync(relay, new Site { Wait = new WaitLimit(TimeSpan.Zero, TimeSpan.FromMinutes(1)) });
        await _isHeld.Task.WaitAsync(TimeSpan.FromMinutes(1));

        relay.SwitchTo(restarted.Workers["a"]);
        var result = await solving;
        Assert.True(result is { IsSolved: true, Warnings: [] }, result.Message);
        Assert.Equal(expected, result.Discipline("a").DerivativeRuns);
    }

    private static Task<StudyResult> SolveAsync(Relay relay, Site? site = null) =>
        Cluster.Through(Bowl, _ => relay.Address).SolveAsync("mco", site: site);

    private Meddler Held(IDiscipline inner) => new(inner, async (request, response, cancellation) =>
        {
            if (request.Id < 3 || inner.Account.Runs > 0)
                return response;
            inner.Account.Runs = 7;
            inner.Account.DerivativeRuns = 3;
            inner.Account.RunsInFlight = 2;
            _isHeld.TrySetResult();
            await _release.Task.WaitAsync(cancellation);
            inner.Account.RunsInFlight = 0;
            return response;
        });
}
