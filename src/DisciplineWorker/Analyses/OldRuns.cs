using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>
/// Decides whether the runs that a record of format 1 has of a program may still be used. That format holds numbers that may have been
/// misread, or computed with another client's options, and it does not know the executables among the arguments.
/// </summary>
internal sealed class OldRuns(AnalysisSpec spec, RunHost host)
{
    /// <summary>A run that is made again may differ by this share, since its program may be noisy.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>The record keeps times to the second.</summary>
    private static readonly TimeSpan ClockStep = TimeSpan.FromSeconds(1);

    private bool _hasTold;

    private bool MayBeMisread => spec.PrintsText || spec.Options.Length > 0;

    /// <summary>Whether a recorded run is to be taken as it is. If not, it is made again and passed to <see cref="Compare"/>.</summary>
    public bool Trusts(RecordedRun recorded, ProgramVersion version)
    {
        if (recorded.Study is not null)
            return true;
        if (MayBeMisread && host.ChecksOldRuns)
            return false;
        if (host.Record.Versions.AreOldRunsSound(version.Name) is { } known)
            return known;
        if (version.Snapshot.ExecutablesWritten > recorded.Ended + ClockStep)
            return false;
        if (MayBeMisread && !Interlocked.Exchange(ref _hasTold, true))
            host.Tell(
                $"an earlier Parley recorded runs of the analysis '{spec.Name}', and may have misread them; 'parley check' tests that with one run"
            );
        return true;
    }

    public void Compare(Run old, Run renewed, ProgramVersion version)
    {
        if (host.Record.Versions.AreOldRunsSound(version.Name) == false)
            return;
        var isSame = old
            .Values.Zip(renewed.Values)
            .All(pair => Math.Abs(pair.First - pair.Second) <= Tolerance * Math.Abs(pair.Second));
        host.Record.Versions.JudgeOldRuns(version.Name, isSame);
        if (!isSame)
            host.Tell(
                $"the analysis '{spec.Name}' no longer gives what an earlier Parley recorded of it, so those runs are not used"
            );
    }
}
