using Parley.Benchmarks;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;
using Parley.Shared.Security;
using Parley.Shared.Storage;

namespace Parley.Tests.Services;

public sealed class DurabilityTests : IAsyncLifetime
{
    private static readonly Problem Reducer = Solving.Load(Solving.Example("speed-reducer/problem.yaml"));
    private static readonly SourceText Study = SourceText.Load(Solving.Example("speed-reducer/study.yaml"));

    private readonly List<CoordinatorClient> _clients = [];
    private readonly TaskCompletionSource _hangs = new(TaskCreationOptions.RunContinuationsAsynchronously);

    private Cluster Cluster { get; } = new();

    public Task InitializeAsync() => Task.CompletedTask;

    public async Task DisposeAsync()
    {
        _clients.ForEach(client => client.Dispose());
        await Cluster.DisposeAsync();
    }

    [Fact]
    public async Task A_hundred_studies_at_once_end_right_and_leave_nothing_behind()
    {
        await Cluster.ServeAsync(Reducer);
        var client = await StartAsync();
        var results = await Task.WhenAll(
            Enumerable
                .Range(0, 100)
                .Select(async k => await WatchAsync(client, await SubmitAsync(client, start: 17 + (0.1 * k))))
        );
        Assert.All(results, result => Solving.Near(2994.355, result.Is(StudyStatus.Optimal).Objective, 1e-6));
        Assert.All(Cluster.Services.Values, service => Assert.Equal(0, service.SessionCount));
        Assert.Equal(
            [0],
            Cluster.Studies!.Store.Database.Query("SELECT COUNT(*) FROM replies", row => row.GetInt32(0))
        );
        var page = Cluster.Studies.List(60, "").ToArray();
        Assert.Equal(100, page.Concat(Cluster.Studies.List(60, page[^1].Study)).DistinctBy(own => own.Study).Count());
    }

    [Fact]
    public async Task The_same_request_finds_the_same_study_and_another_is_refused()
    {
        await Cluster.ServeAsync(Reducer);
        var client = await StartAsync();
        Assert.Equal(await SubmitAsync(client, "once"), await SubmitAsync(client, "once"));
        Assert.Contains(
            "already belongs",
            (await Assert.ThrowsAsync<InputException>(() => SubmitAsync(client, "once", start: 18))).Message
        );
    }

    [Fact]
    public async Task Studies_queue_show_whom_they_wait_for_and_go_on_after_a_restart()
    {
        await Cluster.ServeAsync(Reducer, wrap: (name, inner) =>
            name == "gears" ? Meddler.Hanging(inner, _hangs) : inner
        );
        var client = await StartAsync(maxRunning: 1);
        string[] ids = [await SubmitAsync(client), await SubmitAsync(client), await SubmitAsync(client)];
        await _hangs.Task.WaitAsync(TimeSpan.FromMinutes(2));
        await Waiting.UntilAsync(() =>
            CoordinatorClient.Holdup(Cluster.Studies!.Find(ids[0]).Summary) == "waiting for 'gears'"
        );
        Assert.Equal("queued", CoordinatorClient.Holdup(Cluster.Studies!.Find(ids[1]).Summary));
        await client.CancelAsync(ids[2], default);
        (await WatchAsync(client, ids[2])).Is(StudyStatus.Cancelled);
        Assert.Contains("another coordinator", (await Assert.ThrowsAsync<InputException>(() => StartAsync())).Message);

        Cluster.Studies.Dispose();
        await Cluster.ServeAsync(Reducer);
        client = await StartAsync();
        var (calm, rounds) = (await Reducer.SolveAsync(), new List<int>());
        Assert.Equal(
            WorkerServiceTests.Text(calm),
            WorkerServiceTests.Text(
                await client.WatchAsync(ids[0], 0, round => rounds.Add(round.Number), null, default)
            )
        );
        Assert.Equal(calm.History.Select(round => round.Number), rounds);
        (await WatchAsync(client, ids[1])).Is(StudyStatus.Optimal);
        (await WatchAsync(client, ids[2])).Is(StudyStatus.Cancelled);
    }

    [Fact]
    public async Task A_study_that_met_its_limit_is_resumed_from_the_command_line()
    {
        await Cluster.ServeAsync(Reducer);
        string[] at = ["--coordinator", $"{await Cluster.StartCoordinatorAsync()}"];
        var id = (
            await Running.ParleyAsync(Cluster.Data, ["solve", Study.Name, "--max-rounds", "9", "--detach", .. at])
        ).Output.Trim();
        Assert.Equal(
            "limit",
            (string?)(await Running.ParleyAsync(Cluster.Data, ["studies", "watch", id, "--json", .. at])).Json["status"]
        );
        var resumed = await Running.ParleyAsync(
            Cluster.Data,
            ["studies", "resume", id, "--max-rounds", "99", "--json", .. at]
        );
        Assert.Equal((await Reducer.SolveAsync()).Objective, (double)resumed.Json["objective"]!);
        Assert.Matches(
            $"{id} +speed-reducer +schur +optimal",
            (await Running.ParleyAsync(Cluster.Data, ["studies", "list", .. at])).Output
        );
        Assert.Equal(2, (await Running.ParleyAsync(Cluster.Data, ["studies", "show", "gone", .. at])).Status);
    }

    [Fact]
    public async Task A_lost_worker_is_shown_and_waited_for_up_to_the_limit()
    {
        await Cluster.ServeAsync(Reducer, wrap: (name, inner) =>
            name == "gears" ? Meddler.Hanging(inner, _hangs) : inner
        );
        var link = new SlowLink(Cluster.Workers["gears"], TimeSpan.Zero);
        Cluster.Workers["gears"] = link.Address;
        var client = await StartAsync(wait: TimeSpan.FromSeconds(5));
        var id = await SubmitAsync(client);
        await _hangs.Task.WaitAsync(TimeSpan.FromMinutes(2));
        link.Dispose();
        await Waiting.UntilAsync(() =>
            CoordinatorClient.Holdup(Cluster.Studies!.Find(id).Summary).Contains("cannot be reached")
        );
        Assert.Matches(
            "'gears' at .* cannot be reached.*gave up after 5 s",
            (await WatchAsync(client, id)).Is(StudyStatus.Failed).Message
        );
    }

    [Fact]
    public async Task A_full_disk_is_a_clear_error_and_loses_nothing()
    {
        await Cluster.ServeAsync(Reducer);
        var client = await StartAsync();
        var kept = await SubmitAsync(client);
        var before = await WatchAsync(client, kept);

        // SQLite then answers every growth as it does on a full disk.
        Cluster.Studies!.Store.Database.Execute("VACUUM; PRAGMA max_page_count = 1");
        var refusal = await Assert.ThrowsAsync<CoordinatorException>(() =>
            client.SubmitAsync(
                new SourceText("big", $"#{new string('x', 99_999)}\n{Study.Text}"),
                new Dictionary<string, double>(),
                new(),
                null,
                default
            )
        );
        var cut = await SubmitAsync(client);
        Assert.All([refusal.Message, (await WatchAsync(client, cut)).Is(StudyStatus.Failed).Message], message =>
            Assert.Contains("the disk is full", message)
        );

        Cluster.Studies.Dispose();
        client = await StartAsync();
        Assert.Equal(WorkerServiceTests.Text(before), WorkerServiceTests.Text(await WatchAsync(client, kept)));
        await client.CallAsync((own, options) => own.ResumeAsync(new() { Study = cut }, options), default);
        (await WatchAsync(client, cut)).Is(StudyStatus.Optimal);
    }

    [Theory]
    [InlineData("studies.db", "coordinator", "--data=.", "--listen=http://localhost:0")]
    [InlineData("runs.db", "solve", "p.yaml", "--state=.")]
    public async Task A_database_from_a_newer_version_is_refused_and_left_alone(string name, params string[] command)
    {
        var path = Path.Combine(Cluster.Data.Path, name);
        Cluster.Data.Write("p.yaml", "disciplines: {a: {analyses: {x: {command: [x], outputs: [f]}}, minimize: f}}");
        new Database(path, ["CREATE TABLE a (b)", "CREATE TABLE c (d)", "CREATE TABLE e (f)"]).Dispose();
        var before = File.ReadAllBytes(path);
        var exit = await Running.ParleyAsync(Cluster.Data, command);
        Assert.Equal(2, exit.Status);
        Assert.Contains("has format 3, from a newer Parley", exit.Error);
        Assert.Equal(before, File.ReadAllBytes(path));
        File.Delete(path);
    }

    private static Task<string> SubmitAsync(CoordinatorClient client, string? requestId = null, double start = 22.5) =>
        client.SubmitAsync(Study, new Dictionary<string, double> { ["teeth"] = start }, new(), requestId, default);

    private static Task<StudyResult> WatchAsync(CoordinatorClient client, string id) =>
        client.WatchAsync(id, 0, null, null, default).WaitAsync(TimeSpan.FromMinutes(4));

    private async Task<CoordinatorClient> StartAsync(int maxRunning = 16, TimeSpan? wait = null)
    {
        _clients.Add(
            new CoordinatorClient(
                await Cluster.StartCoordinatorAsync(maxRunning, wait),
                Credentials.None,
                WaitLimit.None,
                _ => { }
            )
        );
        return _clients[^1];
    }
}
