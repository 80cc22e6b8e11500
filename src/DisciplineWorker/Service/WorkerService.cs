using System.Collections.Concurrent;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Expressions;
using Parley.Shared.Hosting;
using Parley.Shared.Storage;

namespace Parley.DisciplineWorker.Service;

/// <summary>Puts one or more disciplines behind gRPC.</summary>
internal sealed partial class WorkerService : V1.DisciplineService.DisciplineServiceBase, IAsyncDisposable
{
    public const double DefaultForgetSeconds = 6 * 3600;

    private readonly ConcurrentDictionary<(string Study, string Discipline), Session> _sessions = new();
    private readonly IReadOnlyDictionary<string, Func<string, IDiscipline>> _disciplines;
    private readonly ILogger _logger;
    private readonly Timer _sweeper;
    private bool _isStopping;

    /// <param name="disciplines">Makes each discipline for a study's id.</param>
    /// <param name="forgetAfter">How long a study may be silent before its memory is freed. Its coordinator can still bring it back.</param>
    public WorkerService(
        IReadOnlyDictionary<string, Func<string, IDiscipline>> disciplines,
        ILogger logger,
        TimeSpan? forgetAfter = null
    )
    {
        (_disciplines, _logger) = (disciplines, logger);
        var limit = forgetAfter ?? TimeSpan.FromSeconds(DefaultForgetSeconds);
        var period = TimeSpan.FromSeconds(Math.Clamp(limit.TotalSeconds / 4, 0.01, 60));
        _sweeper = new Timer(_ => Forget(limit), null, period, period);
    }

    /// <summary>The team's own budget for each study and discipline, whatever the coordinator allows.</summary>
    public int MaxRuns { get; init; } = int.MaxValue;

    public int SessionCount => _sessions.Count;

    public Task<GrpcServer> StartAsync(Listener listener, ILoggerFactory logs) =>
        GrpcServer.StartAsync(listener, this, V1.DisciplineService.Descriptor.FullName, logs);

    public override async Task<V1.DescribeResponse> Describe(V1.DescribeRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Describe = request }, context)).Describe;

    public override async Task<V1.AnalyzeResponse> Analyze(V1.AnalyzeRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Analyze = request }, context)).Analyze;

    public override async Task<V1.OpenResponse> Open(V1.OpenRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Open = request }, context)).Open;

    public override async Task<V1.RespondResponse> Respond(V1.RespondRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Respond = request }, context)).Respond;

    public override async Task<V1.ProbeResponse> Probe(V1.ProbeRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Probe = request }, context)).Probe;

    public override async Task<V1.StepResponse> Step(V1.StepRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Step = request }, context)).Step;

    public override async Task<V1.VerifyResponse> Verify(V1.VerifyRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Verify = request }, context)).Verify;

    public override async Task<V1.AssessResponse> Assess(V1.AssessRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Assess = request }, context)).Assess;

    public override async Task<V1.LinearizeResponse> Linearize(
        V1.LinearizeRequest request,
        ServerCallContext context
    ) => (await AloneAsync(new() { Linearize = request }, context)).Linearize;

    public override async Task<V1.IterateResponse> Iterate(V1.IterateRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Iterate = request }, context)).Iterate;

    public override async Task<V1.PriceResponse> Price(V1.PriceRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Price = request }, context)).Price;

    public override async Task<V1.CloseResponse> Close(V1.CloseRequest request, ServerCallContext context) =>
        (await AloneAsync(new() { Close = request }, context)).Close;

    /// <summary>A study that the worker does not hold has no runs to show. Asking opens none.</summary>
    public override Task<V1.ProgressResponse> Progress(V1.ProgressRequest request, ServerCallContext context)
    {
        var runs = _sessions.GetValueOrDefault((request.Owner, Served(request.Discipline)))?.Runs ?? RunCount.None;
        return Task.FromResult(
            new V1.ProgressResponse
            {
                Runs = runs.Started,
                RunsInFlight = runs.InFlight,
                IsDown = runs.IsDown,
            }
        );
    }

    public override async Task<V1.BatchResponse> Batch(V1.BatchRequest request, ServerCallContext context)
    {
        using var scope = request.Calls is [var first, ..]
            ? _logger.BeginScope(new Dictionary<string, object> { ["Study"] = first.Owner, ["Round"] = first.Round })
            : null;
        if (request.Calls is [{ KindCase: var kind }, ..])
            Called(kind, request.Calls.Count);
        var (replies, hangUp) = (new V1.Reply[request.Calls.Count], context.CancellationToken);
        await Task.WhenAll(
                request
                    .Calls.Index()
                    .GroupBy(pair => pair.Item.Target())
                    .Select(async inOrder =>
                    {
                        foreach (var (index, call) in inOrder.TakeWhile(_ => !hangUp.IsCancellationRequested))
                            replies[index] = await AnswerAsync(call);
                    })
            )
            .WaitAsync(hangUp);
        hangUp.ThrowIfCancellationRequested();
        if (!DerivativeRunsHeader.IsIn(context.RequestHeaders))
            Array.ForEach(replies, reply => reply.DerivativeRuns = 0);
        return new() { Replies = { replies } };
    }

    /// <summary>Ends the runs in flight. Their coordinators wait for the worker to come back.</summary>
    public async ValueTask DisposeAsync()
    {
        _isStopping = true;
        await _sweeper.DisposeAsync();
        await Task.WhenAll(_sessions.Values.Select(session => session.StopAsync()));
    }

    private async Task<V1.Reply> AloneAsync(V1.Call call, ServerCallContext context)
    {
        call.Owner = call.Target().Start;
        var reply = await AnswerAsync(call).WaitAsync(context.CancellationToken);
        return reply.Refusal is { } refusal
            ? throw new RequestException(refusal.Message, refusal.Cause == V1.RefusalCause.Unknown)
            : reply;
    }

    private async Task<V1.Reply> AnswerAsync(V1.Call call)
    {
        if (_isStopping)
            throw new RpcException(new Status(StatusCode.Unavailable, "it is stopping"));

        var name = Served(call.Target().Discipline);
        if (!_disciplines.TryGetValue(name, out var create))
            return Calls.Refusal(
                V1.RefusalCause.Unknown,
                $"it serves no discipline '{name}'{Spelling.Suggest(name, _disciplines.Keys)}"
            );
        try
        {
            var session =
                call.Describe is not null || (call.Owner == "" && call.Analyze is not null)
                    ? new Session(create(call.Owner), MaxRuns)
                    : _sessions.GetOrAdd((call.Owner, name), key => new Session(create(key.Study), MaxRuns));
            var reply = await session.AnswerAsync(call);
            reply.Describe?.Capabilities.Add(V1.Capability.Progress);
            if (call.Close is not null && session.IsClosed)
                _sessions.TryRemove(KeyValuePair.Create((call.Owner, name), session));
            return reply;
        }
        catch (Exception error)
            when (error is IOException or UnauthorizedAccessException or Shared.Problems.InputException)
        {
            // The message may name the team's files.
            NotStored(error.Message);
            return Calls.Refusal(
                V1.RefusalCause.Unspecified,
                $"it cannot use its {(error is StorageException ? "record of runs" : "files")}; its team's log has the cause"
            );
        }
    }

    /// <summary>A worker of one discipline answers to any name. Its description then shows the coordinator whom it has reached.</summary>
    private string Served(string name) => _disciplines.Count == 1 ? _disciplines.Keys.First() : name;

    private void Forget(TimeSpan limit)
    {
        foreach (var entry in _sessions.Where(entry => entry.Value.Idle > limit))
        {
            if (_sessions.TryRemove(entry))
                Forgot(entry.Key.Study);
        }
    }

    [LoggerMessage(LogLevel.Debug, "{Call} for {Disciplines} disciplines")]
    private partial void Called(V1.Call.KindOneofCase call, int disciplines);

    [LoggerMessage(LogLevel.Error, "{Fault}")]
    private partial void NotStored(string fault);

    [LoggerMessage(LogLevel.Information, "Study {Study} has gone silent, and its memory is freed")]
    private partial void Forgot(string study);
}
