using System.Diagnostics;

namespace Parley.Shared.Contract;

/// <summary>A discipline needs a run that its share of the budget does not allow.</summary>
internal sealed class BudgetException() : Exception("the budget of runs is spent");

/// <summary>What one discipline has done for one study, and what it is doing.</summary>
internal sealed class Account
{
    private readonly Lock _lock = new();
    private readonly Stopwatch _waited = new();

    private readonly HashSet<UInt128> _results = [];

    /// <summary>A program that has never run is taken to be broken, and is not waited for.</summary>
    public static WaitLimit DefaultWait { get; } = new(TimeSpan.Zero, TimeSpan.FromHours(1));

    public int Runs { get; set; }

    /// <summary>The results that came from other studies' runs in the record.</summary>
    public int ReusedRuns { get; set; }

    /// <summary>Those that came from the study's own runs in an earlier process.</summary>
    public int ReplayedRuns { get; set; }

    /// <summary>Those of the runs that were asked for derivatives alone.</summary>
    public int DerivativeRuns { get; set; }

    /// <summary>Those of the runs that have not ended.</summary>
    public int RunsInFlight { get; set; }

    public int Limit { get; set; } = int.MaxValue;

    /// <summary>How long to wait for a simulation that is down.</summary>
    public WaitLimit Wait { get; set; } = DefaultWait;

    /// <summary>The timestamp since which a simulation has been down, or null.</summary>
    public long? DownSince { get; set; }

    /// <summary>Whether the call being served has waited in vain, so that its other runs need not.</summary>
    public bool HasGivenUp { get; set; }

    public RunCount Count => new(Runs, RunsInFlight) { IsDown = DownSince is not null };

    /// <summary>How long the study has waited for its answers, the one now awaited included.</summary>
    public double Seconds
    {
        get
        {
            lock (_lock)
                return _waited.Elapsed.TotalSeconds;
        }
    }

    public int OpenCalls { get; private set; }

    /// <summary>Why its worker cannot be reached, while that lasts.</summary>
    public string? Trouble { get; set; }

    /// <summary>The ending of a study whose simulation has stayed down. The cause is for its team alone.</summary>
    public static DisciplineException Outage(string discipline) =>
        new(
            $"a simulation of the discipline '{discipline}' is down, and did not come back within the time that --wait allows; "
                + "its team's log has the cause"
        )
        {
            IsOutage = true,
        };

    /// <summary>Notes a result that the study has got. Each counts once, however often it is asked for.</summary>
    /// <param name="key">Its key in the record, which is a hash.</param>
    public void CountResult(byte[] key, bool isRecorded, bool isOwn)
    {
        lock (_lock)
        {
            if (!_results.Add(BitConverter.ToUInt128(key)) || !isRecorded)
                return;
            if (isOwn)
                ReplayedRuns++;
            else
                ReusedRuns++;
        }
    }

    public void CountCall(int change)
    {
        lock (_lock)
        {
            OpenCalls += change;
            if (OpenCalls > 0)
                _waited.Start();
            else
                _waited.Stop();
        }
    }

    /// <summary>Counts a run, which is in flight until <see cref="EndRun"/>. Throws if the budget does not allow it.</summary>
    public void StartRun(bool isForDerivatives)
    {
        lock (_lock)
        {
            if (Runs >= Limit)
                throw new BudgetException();
            Runs++;
            RunsInFlight++;
            if (isForDerivatives)
                DerivativeRuns++;
        }
    }

    public void EndRun()
    {
        lock (_lock)
            RunsInFlight--;
    }
}
