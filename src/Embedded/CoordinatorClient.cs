using System.Diagnostics;
using Grpc.Core;
using Grpc.Net.Client;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;
using Parley.Shared.Security;
using Client = Parley.V1.CoordinatorService.CoordinatorServiceClient;

namespace Parley.Embedded;

/// <summary>Calls a coordinator, and goes on calling while it restarts.</summary>
/// <param name="tell">Takes what the user should know at once.</param>
internal sealed class CoordinatorClient(Uri address, Credentials credentials, WaitLimit limit, Action<string> tell)
    : IDisposable
{
    private readonly GrpcChannel _channel = Channels.To(address, credentials);
    private readonly Stopwatch _outage = new();
    private bool _hasAnswered;

    /// <summary>What holds a study up, as a clause; empty if nothing does.</summary>
    public static string Holdup(V1.StudySummary summary) =>
        summary.State == V1.StudyState.Queued ? "queued" : StudyProgress.Of(summary).Holdup();

    public async Task<string> SubmitAsync(
        SourceText source,
        IReadOnlyDictionary<string, double> settings,
        StudyOptions options,
        string? requestId,
        CancellationToken cancellation
    )
    {
        // Reading it here first keeps a file that holds a team's model from being sent anywhere.
        ProblemReader.Read(source, settings, TeamFiles.Refused);
        var request = new V1.SubmitRequest
        {
            Problem = source.Text,
            FileName = source.Name,
            Set = { settings.ToDictionary() },
            Options = options.ToWire(),
            RequestId = requestId ?? $"{Guid.NewGuid()}",
        };
        return (await CallAsync((client, call) => client.SubmitAsync(request, call), cancellation)).Study;
    }

    /// <param name="stop">Cancels the study, whose best design is then still awaited.</param>
    public async Task<StudyResult> FollowAsync(
        string study,
        Action<Round>? progress,
        Action<string>? holdup,
        CancellationToken stop
    )
    {
        using var patience = new CancellationTokenSource();
        await using var onStop = stop.Register(() =>
            CancelAsync(study, patience.Token)
                .ContinueWith(_ => patience.CancelAfter(3 * Channels.Patience), TaskScheduler.Default)
        );
        return await WatchAsync(study, 0, progress, holdup, patience.Token);
    }

    public async Task<StudyResult> WatchAsync(
        string study,
        int skip,
        Action<Round>? progress,
        Action<string>? holdup,
        CancellationToken cancellation
    )
    {
        var result = await InsistAsync(
            async () =>
            {
                using var watch = new Client(_channel).Watch(
                    new() { Study = study, Skip = skip },
                    cancellationToken: cancellation
                );
                await foreach (var message in watch.ResponseStream.ReadAllAsync(cancellation))
                {
                    Answered();
                    if (message.Result is not null)
                        return message.Result.FromWire();
                    skip += message.Round is null ? 0 : 1;
                    if (message.Round is { } round)
                        progress?.Invoke(round.FromWire());
                    if (message.Summary is { } summary)
                        holdup?.Invoke(Holdup(summary));
                }

                throw new RpcException(new Status(StatusCode.Unavailable, "it ended the stream without a result"));
            },
            cancellation
        );
        return result.IsBadInput ? throw new InputException(result.Message) : result;
    }

    public Task CancelAsync(string study, CancellationToken cancellation) =>
        CallAsync((client, call) => client.CancelAsync(new() { Study = study }, call), cancellation);

    public Task<T> CallAsync<T>(Func<Client, CallOptions, AsyncUnaryCall<T>> call, CancellationToken cancellation) =>
        InsistAsync(
            () =>
                call(
                    new Client(_channel),
                    new CallOptions(
                        deadline: DateTime.UtcNow + (3 * Channels.Patience),
                        cancellationToken: cancellation
                    )
                ).ResponseAsync,
            cancellation
        );

    public void Dispose() => _channel.Dispose();

    private void Answered()
    {
        _hasAnswered = true;
        _outage.Reset();
    }

    private async Task<T> InsistAsync<T>(Func<Task<T>> call, CancellationToken cancellation)
    {
        for (var failures = 0; ; failures++)
        {
            try
            {
                var reply = await call();
                Answered();
                return reply;
            }
            catch (RpcException error)
            {
                cancellation.ThrowIfCancellationRequested();
                var (fault, isNew) = (
                    $"the coordinator at {address.Shown()} {Channels.Explain(error, "Parley coordinator")}",
                    !_outage.IsRunning
                );
                _outage.Start();
                if (error.StatusCode is StatusCode.InvalidArgument or StatusCode.NotFound)
                    throw new InputException(error.Status.Detail);
                if (!Channels.IsPassing(error) || _outage.Elapsed >= (_hasAnswered ? limit.Later : limit.AtFirst))
                    throw new CoordinatorException(fault);
                if (isNew)
                    tell($"{fault}; waiting for it");
                failures = isNew ? 0 : failures;
                await Task.Delay(Channels.BackOff(failures), cancellation);
            }
        }
    }
}

/// <summary>A coordinator could not be reached, or refused a call. The message names it.</summary>
internal sealed class CoordinatorException(string message) : IOException(message);
