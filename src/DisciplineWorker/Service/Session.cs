using System.Diagnostics;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;

namespace Parley.DisciplineWorker.Service;

/// <summary>
/// One discipline as one study calls it. A call belongs to the session and not to its connection, so it goes on when that is lost,
/// and the same call sent again gets its reply.
/// </summary>
internal sealed class Session(IDiscipline discipline, int maxRuns)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, Work> _latest = [];
    private long _lastUse = Stopwatch.GetTimestamp();

    /// <summary>Null before the first call. A discipline reads its account from the record, which only a call may make it do.</summary>
    private volatile Account? _account;

    public IDiscipline Discipline => discipline;

    /// <summary>Any thread may ask, and asking is no use that keeps the session alive.</summary>
    public RunCount Runs => _account?.Count ?? RunCount.None;

    /// <summary>How long nothing has been asked or computed.</summary>
    public TimeSpan Idle
    {
        get
        {
            lock (_lock)
                return _latest.Values.All(work => work.Reply.IsCompleted)
                    ? Stopwatch.GetElapsedTime(_lastUse)
                    : TimeSpan.Zero;
        }
    }

    /// <summary>Whether every start that was opened has been closed.</summary>
    public bool IsClosed
    {
        get
        {
            lock (_lock)
                return _latest.Keys.All(start => start == "");
        }
    }

    public Task<V1.Reply> AnswerAsync(V1.Call call)
    {
        var start = call.Target().Start;
        lock (_lock)
        {
            var latest = _latest.GetValueOrDefault(start);
            if (call.Sequence > 0 && latest is { Reply.IsCanceled: false } && latest.Call.Equals(call))
                return latest.Reply;

            // The latest call was either answered, or given up by a coordinator that now asks something else.
            if (
                call.After > 0
                && !(
                    latest?.Call is { } known
                    && call.Sequence > known.Sequence
                    && (call.After == known.Sequence || call.After == known.After)
                )
            )
                return Task.FromResult(
                    Calls.Refusal(
                        V1.RefusalCause.Unknown,
                        "the worker does not hold this study; it may have been restarted"
                    )
                );
            var stop = new CancellationTokenSource();
            return (_latest[start] = new Work(call, stop, RunAsync(call, start, latest, stop.Token))).Reply;
        }
    }

    /// <summary>Gives up the calls that are still being computed.</summary>
    public Task StopAsync()
    {
        lock (_lock)
            return Task.WhenAll(_latest.Values.Select(work => work.StopAsync()).ToArray());
    }

    private static TimeSpan Seconds(double given) =>
        TimeSpan.FromSeconds(given > 0 ? Math.Min(given, int.MaxValue) : 0);

    private async Task<V1.Reply> RunAsync(V1.Call call, string start, Work? previous, CancellationToken cancellation)
    {
        await (previous is { Reply.IsCompleted: false } ? previous.StopAsync() : Task.CompletedTask).ConfigureAwait(
            ConfigureAwaitOptions.ForceYielding
        );
        var clock = Stopwatch.GetTimestamp();
        var account = discipline.Account;
        _account = account;
        account.Limit = call.HasMaxRuns ? Math.Min(call.MaxRuns, maxRuns) : maxRuns;
        account.Wait = call.ProgramWait is { } wait
            ? new(Seconds(wait.AtFirst), Seconds(wait.Later))
            : Account.DefaultWait;
        V1.Reply reply;
        try
        {
            reply = await discipline.AnswerAsync(call, cancellation);
        }
        catch (Exception error)
            when (error
                    is RequestException
                        or BudgetException
                        or ModelChangedException
                        or DisciplineException { IsOutage: true }
            )
        {
            var cause =
                error is BudgetException ? V1.RefusalCause.Budget
                : error is ModelChangedException ? V1.RefusalCause.ModelChanged
                : error is DisciplineException ? V1.RefusalCause.ProgramDown
                : error is RequestException { IsNotFound: true } ? V1.RefusalCause.Unknown
                : V1.RefusalCause.Unspecified;
            reply = Calls.Refusal(cause, error.Message);
        }
        finally
        {
            Telemetry.Metrics.Calls.Record(Stopwatch.GetElapsedTime(clock).TotalSeconds);
            lock (_lock)
                _lastUse = Stopwatch.GetTimestamp();
        }

        if (call.Close is not null)
        {
            lock (_lock)
                _latest.Remove(start);
        }

        reply.Runs = account.Runs;
        reply.DerivativeRuns = account.DerivativeRuns;
        return reply;
    }

    private sealed record Work(V1.Call Call, CancellationTokenSource Stop, Task<V1.Reply> Reply)
    {
        public async Task StopAsync()
        {
            await Stop.CancelAsync();
            await ((Task)Reply).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
