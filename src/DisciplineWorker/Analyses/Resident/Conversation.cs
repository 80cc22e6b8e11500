using System.Diagnostics;
using Parley.DisciplineWorker.Analyses.Json;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Resident;

/// <summary>
/// One request to a resident program, and the wait for its answer. Lines carry no number, so a stray answer would pass for that of the
/// next run. A run therefore lasts until the program is back at its input, and must have printed one answer by then.
/// </summary>
/// <remarks>
/// Whenever it is in doubt whether a program has more to say, its input is closed. One that is still working answers and then ends, and
/// one that was waiting just ends. So a wrong guess costs a restart, and not a run.
/// </remarks>
/// <param name="longestRun">The longest that the program has been known to need.</param>
/// <param name="tell">Takes what its team should know.</param>
internal sealed class Conversation(
    ResidentProcess process,
    JsonExchange exchange,
    TimeSpan timeout,
    TimeSpan longestRun,
    Action<string> tell,
    CancellationToken cancellation
)
{
    /// <summary>A run that takes this many times the longest so far is suspect.</summary>
    private const int SuspectFactor = 10;

    /// <summary>Short enough for a time-out or Ctrl-C to act at once, and long enough to cost nothing.</summary>
    private static readonly TimeSpan LookInterval = TimeSpan.FromMilliseconds(50);

    /// <summary>Threads are not all seen at the same instant, so several looks must agree that it waits.</summary>
    private static readonly TimeSpan SureWait = TimeSpan.FromMilliseconds(250);

    /// <summary>For a program that may be waiting, and has printed something like an answer.</summary>
    private static readonly TimeSpan WaitAfterNearMiss = TimeSpan.FromSeconds(2);

    /// <summary>For a program that may be waiting, but may as well be working on another machine.</summary>
    private static readonly TimeSpan DoubtfulWait = TimeSpan.FromSeconds(30);

    /// <summary>How long a program has to come to its input, after its start or an answer, and to notice that its input has ended.</summary>
    private static readonly TimeSpan Turnaround = TimeSpan.FromSeconds(5);

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Stopwatch _waiting = new();
    private readonly Stopwatch _maybeWaiting = new();
    private readonly Stopwatch _maybeComplete = new();
    private readonly Stopwatch _answered = new();
    private readonly Stopwatch _closed = new();
    private bool _wasSurelyWaiting;
    private bool _hasToldOfDelay;

    /// <summary>How long the program surely needed. One that ended as soon as its input was closed may have been idle all along.</summary>
    public TimeSpan Needed =>
        _wasSurelyWaiting || (_closed.IsRunning && _closed.Elapsed < SureWait) ? TimeSpan.Zero : _clock.Elapsed;

    /// <summary>Blocks its thread. Throws a <see cref="RunException"/> unless the program gives one answer.</summary>
    public PrintedObject Ask(byte[] request)
    {
        if (process.IsNew)
            SkipBanner();
        var filter = process.NewFilter(exchange);
        process.Send(request);
        while (true)
        {
            Listen(filter);

            // All that it printed before this look is in the pipe, so the look must come before the draining.
            var hasEnded = process.HasEnded;
            var readiness = process.Look(needsCertainty: filter.Answer is null);
            process.Drain(filter, TimeSpan.Zero);
            if (hasEnded || readiness == Readiness.Waiting)
                filter.EndLine();
            if (filter.Fault is { } fault)
                throw new RunException(fault);
            if (hasEnded)
                return LastWord(filter);
            if (!process.IsInputClosed && SettledAnswer(filter, readiness) is { } answer)
                return answer;
            if (process.IsInputClosed)
                WatchEnding(filter);
            else
                CloseInputIfStuck(filter, readiness);
        }
    }

    private static PrintedObject? SettledAnswer(AnswerFilter filter, Readiness readiness) =>
        readiness switch
        {
            Readiness.Waiting => filter.Answer ?? filter.TrailingAnswer,
            Readiness.MaybeWaiting => filter.Answer,
            _ => null,
        };

    /// <summary>Grows with the time already waited. It is zero at first, since most programs are back at their input in microseconds.</summary>
    private static TimeSpan Backoff(Stopwatch waited) =>
        waited.Elapsed / 4 < LookInterval ? waited.Elapsed / 4 : LookInterval;

    private static void RunWhile(Stopwatch watch, bool condition)
    {
        if (condition)
            watch.Start();
        else
            watch.Reset();
    }

    /// <summary>Nothing that it prints before it first reads can be an answer, not even the result of warming up.</summary>
    private void SkipBanner()
    {
        var banner = process.NewFilter(exchange);
        while (
            !process.HasEnded && _clock.Elapsed < Turnaround && process.Look(needsCertainty: false) == Readiness.Working
        )
        {
            ThrowIfStopped();
            process.Drain(banner, Backoff(_clock));
        }

        process.Drain(banner, TimeSpan.Zero);
    }

    /// <summary>Reads until it is worth looking at the program.</summary>
    private void Listen(AnswerFilter filter)
    {
        ThrowIfStopped();
        if (filter.MayBeComplete)
        {
            _maybeComplete.Start();
            Thread.Yield();
            process.Drain(filter, Backoff(_maybeComplete));
            return;
        }

        _maybeComplete.Reset();
        var until = _clock.Elapsed + LookInterval;
        do
        {
            process.Drain(filter, LookInterval);
        } while (!filter.MayBeComplete && !process.HasEnded && _clock.Elapsed < until);
    }

    private void ThrowIfStopped()
    {
        cancellation.ThrowIfCancellationRequested();
        if (timeout > TimeSpan.Zero && _clock.Elapsed > timeout)
            throw new RunException($"it was stopped at its time-out of {timeout.TotalSeconds} s");
    }

    private bool IsOverdue(Stopwatch watch, TimeSpan least) =>
        watch.Elapsed > least && watch.Elapsed > SuspectFactor * longestRun;

    private void CloseInputIfStuck(AnswerFilter filter, Readiness readiness)
    {
        RunWhile(_waiting, readiness == Readiness.Waiting);
        RunWhile(_maybeWaiting, readiness != Readiness.Working);
        RunWhile(_answered, filter.Answer is not null);
        _wasSurelyWaiting = _waiting.Elapsed > SureWait;

        // A time-out is the team's own word on how long a run may take, so it replaces the guess.
        var seemsStuck =
            filter.NearMiss is not null || filter.MayBeComplete
                ? IsOverdue(_maybeWaiting, WaitAfterNearMiss)
                : timeout < TimeSpan.Zero && IsOverdue(_maybeWaiting, DoubtfulWait);
        var staysAway = IsOverdue(_answered, Turnaround);
        if (_wasSurelyWaiting || seemsStuck || staysAway)
        {
            process.CloseInput();
            _closed.Start();
        }
    }

    private void WatchEnding(AnswerFilter filter)
    {
        if (_closed.Elapsed < Turnaround || _hasToldOfDelay)
            return;
        if (_wasSurelyWaiting)
            throw new RunException(NoAnswer(filter));
        _hasToldOfDelay = true;
        var state = filter.Answer is null ? "has not answered" : "has answered, but has not read on";
        tell(
            $"{state} after {_clock.Elapsed.TotalSeconds:F0} s; a 'timeout' would limit the wait{process.ShowTails()}"
        );
    }

    /// <summary>The answer of a program that has ended.</summary>
    private PrintedObject LastWord(AnswerFilter filter)
    {
        var answer = filter.Answer;
        var exitCode = answer is null ? process.WaitForExitCode() : null;
        if (exitCode == 0)
            answer = filter.TrailingAnswer;
        if (answer is not null && process.IsInputClosed && Needed == TimeSpan.Zero)
            tell(
                "had to be ended to get its answer; it must read line by line, and flush each answer as a line of its own"
            );
        if (answer is not null)
            return answer;
        if (process.IsInputClosed)
            throw new RunException(NoAnswer(filter));
        var ending = exitCode is null ? "it closed its output" : $"it ended with exit code {exitCode}";
        throw new RunException(filter.NearMiss is { } miss ? $"{ending}, and {miss}" : $"{ending} before it answered");
    }

    private string NoAnswer(AnswerFilter filter) =>
        filter.NearMiss
        ?? (
            _wasSurelyWaiting
                ? "it printed no JSON object, and waited for more input"
                : "it printed no JSON object and seemed to wait for more input, which was then closed; if it was still working, give it a 'timeout'"
        );
}
