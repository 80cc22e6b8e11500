using System.Diagnostics;

namespace Parley.Shared.Contract;

/// <summary>A discipline needs a run that its share of the budget does not allow.</summary>
internal sealed class BudgetException() : Exception("the budget of runs is spent");

/// <summary>What one discipline has done for one study, and what it is doing.</summary>
internal sealed class Account
{
    private readonly Lock _lock = new();
    private readonly Stopwatch _waited = new();

    public int Runs { get; set; }

    /// <summary>Those of the runs that were asked for derivatives alone.</summary>
    public int DerivativeRuns { get; set; }

    /// <summary>Those of the runs that have not ended.</summary>
    public int RunsInFlight { get; set; }

    public int Limit { get; set; } = int.MaxValue;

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
