using System.Text.RegularExpressions;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>
/// Decides whether the runs that a record of format 1 has of a program may still be used. That format holds numbers that may have been
/// misread, or computed with another client's options, and it does not know the executables among the arguments.
/// </summary>
internal sealed partial class OldRuns(AnalysisSpec spec, RunHost host)
{
    /// <summary>A run that is made again may differ by this share, since its program may be noisy.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>The record keeps times to the second.</summary>
    private static readonly TimeSpan ClockStep = TimeSpan.FromSeconds(1);

    private bool _hasTold;

    /// <summary>The first old run that was used, until it has been doubted.</summary>
    private Use? _used;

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

    public void NoteUse(RecordedRun recorded, RunOrder order)
    {
        if (recorded.Study is null && order.Values is null)
            _used ??= new Use(order, recorded.Run);
    }

    /// <summary>An old run to make again, if one is in use and a new run has printed something that the first release misread.</summary>
    public Use? TakeDoubted(Run run, ProgramVersion version) =>
        _used is not null
        && Array.Exists(run.Sources, source => Misread().IsMatch(source.Text))
        && host.Record.Versions.AreOldRunsSound(version.Name) is null
            ? Interlocked.Exchange(ref _used, null)
            : null;

    /// <summary>Returns whether the old runs are sound.</summary>
    public bool Compare(Run old, Run renewed, ProgramVersion version)
    {
        if (host.Record.Versions.AreOldRunsSound(version.Name) == false)
            return false;
        var isSame = old
            .Values.Zip(renewed.Values)
            .All(pair => Math.Abs(pair.First - pair.Second) <= Tolerance * Math.Abs(pair.Second));
        host.Record.Versions.JudgeOldRuns(version.Name, isSame);
        if (!isSame)
            host.Tell(
                $"the analysis '{spec.Name}' no longer gives what an earlier Parley recorded of it, so those runs are not used"
            );
        return isSame;
    }

    // A comma in a number, an exponent without its letter, or the digit of a unit or a name.
    [GeneratedRegex(@"[0-9],[0-9]|\.[0-9]*[-+][0-9]|(\^|\*\*|\p{L}-)[-(]*[0-9]|\b1/\p{L}")]
    private static partial Regex Misread();

    internal sealed record Use(RunOrder Order, Run Run);
}
