using Grpc.Core;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;
using Client = Parley.V1.CoordinatorService.CoordinatorServiceClient;

namespace Parley.Tests.Services;

public sealed class CoordinatorServiceTests
{
    private static readonly Problem Reducer = Solving.Load(Solving.Example("speed-reducer/problem.yaml"));
    private static readonly string Study = File.ReadAllText(Solving.Example("speed-reducer/study.yaml"));

    [Fact]
    public async Task A_client_submits_watches_and_gets_the_embedded_result()
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Reducer);
        using var channel = Channels.To(await cluster.StartCoordinatorAsync());
        var client = new Client(channel);
        var id = (
            await client.SubmitAsync(
                new() { Problem = Study.Replace("worker: gears", $"worker: '{cluster.Workers["gears"]}'") }
            )
        ).Study;

        var events = await WatchAsync(client, id, 0);
        var result = events[^1].Result;
        Assert.Equal(WorkerServiceTests.Text(await Reducer.SolveAsync()), WorkerServiceTests.Text(result.FromWire()));
        Assert.Equal(result.History, events[..^1].Select(message => message.Round));
        Assert.Equal(events[5..], await WatchAsync(client, id, 5));
        Assert.Equal(result, (await client.GetAsync(new() { Study = id })).Result);
        Assert.Contains("2994.35", File.ReadAllText(Path.Combine(cluster.Data.Path, "results", $"{id}.json")));
    }

    [Fact]
    public async Task A_cancelled_study_ends_with_its_best_design_although_a_worker_hangs()
    {
        await using var cluster = new Cluster();
        var hangs = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await cluster.ServeAsync(Reducer, wrap: (_, inner) => Meddler.Hanging(inner, hangs));
        using var channel = Channels.To(await cluster.StartCoordinatorAsync());
        var client = new Client(channel);
        var id = (await client.SubmitAsync(new() { Problem = Study })).Study;
        await hangs.Task.WaitAsync(TimeSpan.FromMinutes(1));

        var running = await client.GetAsync(new() { Study = id });
        Assert.True(running.Result is null && running.Latest.Number > 2);
        await client.CancelAsync(new() { Study = id });
        Solving.Near(
            2994,
            (await WatchAsync(client, id, 0))[^1].Result.FromWire().Is(StudyStatus.Cancelled).Objective,
            0.1
        );
    }

    [Theory]
    [InlineData("{worker: gears}", "{file: gears.yaml}", "parley worker gears.yaml")]
    [InlineData("{worker: gears}", "{minimize: teeth}", "parley worker s.yaml --discipline gears")]
    [InlineData("{worker: gears}", "{worker: 'http://127.0.0.1:9'}", "was given no worker 'http://127.0.0.1:9'")]
    [InlineData("{worker: gears}", "{worker: gear}", "did you mean 'gears'")]
    [InlineData("upper: 3.6", "uper: 3.6", "s.yaml:4:")]
    public async Task A_study_that_cannot_run_is_refused_with_the_cause(string old, string replacement, string expected)
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Reducer);
        using var channel = Channels.To(await cluster.StartCoordinatorAsync());
        var error = Assert.Throws<RpcException>(() =>
            new Client(channel).Submit(new() { Problem = Study.Replace(old, replacement), FileName = "s.yaml" })
        );
        Assert.Equal(StatusCode.InvalidArgument, error.StatusCode);
        Assert.Contains(expected, error.Status.Detail);
    }

    [Fact]
    public async Task An_unknown_study_is_not_found()
    {
        await using var cluster = new Cluster();
        using var channel = Channels.To(await cluster.StartCoordinatorAsync());
        Assert.Equal(
            StatusCode.NotFound,
            (await Assert.ThrowsAsync<RpcException>(() => WatchAsync(new Client(channel), "gone", 0))).StatusCode
        );
    }

    private static async Task<V1.WatchResponse[]> WatchAsync(Client client, string id, int skip)
    {
        using var call = client.Watch(new() { Study = id, Skip = skip }, deadline: DateTime.UtcNow.AddMinutes(2));
        return await call.ResponseStream.ReadAllAsync().Where(message => message.Summary is null).ToArrayAsync();
    }
}
