using System.Diagnostics;
using Parley.Shared.Contract;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>
/// Tells a point at which a program fails from a program that is down, as when its licence server is, and waits for one that is down.
/// A method must not see such a failure, since it would take it for a property of the design.
/// </summary>
/// <param name="tell">Takes what the team should know, as the end of a sentence about the analysis.</param>
internal sealed class OutageWatch(Action<Payer, string> tell) : IDisposable
{
    /// <summary>A program that crashes now and then may fail a test by chance, so however short the wait it gets this many.</summary>
    private const int LeastTests = 4;

    /// <summary>The pause between two tests is this share of the time waited so far, within these limits.</summary>
    private const double PauseShare = 0.1;
    private static readonly TimeSpan ShortestPause = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan LongestPause = TimeSpan.FromMinutes(1);

    private readonly SemaphoreSlim _turn = new(1);

    // The timestamps at which the latest test that succeeded began, and the latest that failed ended.
    private long _lastUp;
    private long _lastDown;

    /// <summary>Returns once the program is up, with whether it was down during a run that has just failed.</summary>
    /// <param name="test">Tries something that the program is known to be able to do. Returns why that failed, or null.</param>
    /// <param name="runBegan">The timestamp at which the failed run began.</param>
    public async Task<bool> WaitAsync(
        Func<Task<string?>> test,
        long runBegan,
        Payer payer,
        TimeSpan limit,
        CancellationToken cancellation
    )
    {
        var runEnded = Stopwatch.GetTimestamp();
        await _turn.WaitAsync(cancellation);
        try
        {
            // Runs that fail side by side share one test.
            if (_lastUp < runEnded)
                await TestUntilUpAsync(test, payer, limit, cancellation);
            payer.Account.DownSince = null;
            return _lastDown > runBegan;
        }
        finally
        {
            _turn.Release();
        }
    }

    public void Dispose() => _turn.Dispose();

    private async Task TestUntilUpAsync(
        Func<Task<string?>> test,
        Payer payer,
        TimeSpan limit,
        CancellationToken cancellation
    )
    {
        var account = payer.Account;
        for (var tests = 1; !account.HasGivenUp; tests++)
        {
            var began = Stopwatch.GetTimestamp();
            if (await test() is not { } cause)
            {
                _lastUp = began;
                if (tests > 1)
                    tell(payer, "is back, and the study goes on");
                return;
            }

            _lastDown = Stopwatch.GetTimestamp();
            if (tests == 1)
                tell(
                    payer,
                    $"seems to be down ({cause}); the study waits for it for up to {limit.TotalSeconds} s, which --wait sets"
                );
            var waited = Stopwatch.GetElapsedTime(account.DownSince ??= _lastDown);
            account.HasGivenUp = waited >= limit && tests >= LeastTests;
            var pause = Math.Min(Math.Min(PauseShare * waited.Ticks, LongestPause.Ticks), (limit - waited).Ticks);
            await Task.Delay(TimeSpan.FromTicks((long)Math.Max(pause, ShortestPause.Ticks)), cancellation);
        }

        throw Account.Outage(payer.Discipline);
    }
}
