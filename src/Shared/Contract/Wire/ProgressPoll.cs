using Grpc.Core;

namespace Parley.Shared.Contract.Wire;

/// <summary>
/// Asks one worker for the runs of the disciplines that a study is waiting for. It stands beside the study's calls: nothing of it is
/// numbered, kept or repeated, and a question that fails only leaves a count unknown.
/// </summary>
internal sealed class ProgressPoll(V1.DisciplineService.DisciplineServiceClient client) : IDisposable
{
    /// <summary>As often as the dashboard is drawn.</summary>
    private static readonly TimeSpan Period = TimeSpan.FromSeconds(1);

    /// <summary>Added for each question, so that a worker with a thousand copies of a discipline gets at most 100 in a second.</summary>
    private static readonly TimeSpan PausePerQuestion = TimeSpan.FromMilliseconds(10);

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Followed> _followed = [];
    private readonly CancellationTokenSource _stop = new();

    /// <summary>Polls for a discipline from now on. Its worker must offer <see cref="Capability.Progress"/>.</summary>
    /// <param name="tell">Takes each answer.</param>
    public void Follow(V1.ProgressRequest request, Account account, Action<RunCount> tell)
    {
        lock (_lock)
        {
            var isFirst = _followed.Count == 0;
            _followed[request.Discipline] = new Followed(request, account, tell);
            if (isFirst)
                _ = Task.Run(PollAsync);
        }
    }

    public void Dispose() => _stop.Cancel();

    private async Task PollAsync()
    {
        var pause = Period;
        while (true)
        {
            await Task.Delay(pause, _stop.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            if (_stop.IsCancellationRequested)
                return;
            Followed[] awaited;
            lock (_lock)
                awaited = [.. _followed.Values.Where(own => own.Account.OpenCalls > 0)];
            foreach (var own in awaited)
            {
                // An answer that the call's own reply has overtaken would show ended runs as in flight.
                var count = own.Account.Trouble is null ? await AskAsync(own.Request) : RunCount.None;
                own.Tell(own.Account.OpenCalls > 0 ? count : RunCount.None);
            }

            pause = Period + (awaited.Length * PausePerQuestion);
        }
    }

    private async Task<RunCount> AskAsync(V1.ProgressRequest request)
    {
        try
        {
            var deadline = DateTime.UtcNow + Channels.Patience;
            var reply = await client.ProgressAsync(request, deadline: deadline, cancellationToken: _stop.Token);
            return new RunCount(Math.Max(0, reply.Runs), Math.Max(0, reply.RunsInFlight)) { IsDown = reply.IsDown };
        }
        catch (Exception error) when (error is RpcException or OperationCanceledException or ObjectDisposedException)
        {
            return RunCount.None;
        }
    }

    private sealed record Followed(V1.ProgressRequest Request, Account Account, Action<RunCount> Tell);
}
