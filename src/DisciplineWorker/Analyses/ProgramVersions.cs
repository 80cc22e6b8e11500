using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>A program as it is now.</summary>
/// <param name="Name">Its fingerprint, with what it has said of itself.</param>
/// <param name="Original">The version under which its runs are kept.</param>
internal sealed record ProgramVersion(string Name, string Original, Snapshot Snapshot);

/// <summary>
/// Follows the versions of one analysis's program. Each start of a study stays with the version that it began with. So after a change
/// it can still be replayed from the record, up to its latest design, and the study goes on from there.
/// </summary>
internal sealed class ProgramVersions(AnalysisSpec spec, RunHost host)
{
    private const int MostFilesNamed = 3;

    private readonly Lock _lock = new();
    private readonly Fingerprint _fingerprint = new(spec, host);
    private readonly HashSet<string> _told = [];
    private ProgramVersion? _latest;

    private VersionTable Table => host.Record.Versions;

    /// <param name="identity">What the program has said of itself.</param>
    public ProgramVersion Current(string identity)
    {
        lock (_lock)
        {
            var snapshot = _fingerprint.Refresh();
            var name = snapshot.Hash + identity;
            if (name != _latest?.Name)
                Meet(name, snapshot.FirstHash + identity, snapshot);
            return _latest = new ProgramVersion(name, Table.Original(name), snapshot);
        }
    }

    /// <summary>The same, with what the program last said of itself.</summary>
    public ProgramVersion Refresh()
    {
        lock (_lock)
            return Current(_latest!.Name[_latest.Snapshot.Hash.Length..]);
    }

    /// <summary>The version whose runs a start uses. Tells the team, before any of them is used, if the program is no longer that.</summary>
    public string Of(Payer payer, ProgramVersion current)
    {
        // Nothing shows when a delegate has changed.
        if (payer.Start is null || spec.Function is not null)
            return current.Original;
        lock (_lock)
        {
            var place = Place(payer.Discipline);
            if (Table.OfStart(StartKey(payer), StartPlace(payer)) is { } begun)
            {
                if (Table.Original(begun) != current.Original)
                    Tell(
                        payer,
                        begun,
                        current,
                        "'parley keep-runs' and resume it",
                        "the study goes on from its latest design, with new runs"
                    );
                if (begun != current.Name)
                    Table.See(place, current.Name);
                return Table.Original(begun);
            }

            // The files of another problem may use the same names, so only a change of a file is news.
            if (
                Table.Latest(place) is { } latest
                && Table.Original(latest) != current.Original
                && ChangedFiles(latest, current).Except([Snapshot.PortKeys, Snapshot.OtherKeys]).Any()
            )
                Tell(payer, latest, current, "'parley keep-runs' and begin again", "its earlier runs are not used");
            Table.See(place, current.Name);
            Table.Begin(StartKey(payer), StartPlace(payer), current.Name);
            return current.Original;
        }
    }

    /// <summary>Throws a <see cref="ModelChangedException"/> unless a start began with the program as it is now.</summary>
    public void Require(Payer payer, ProgramVersion current)
    {
        if (Of(payer, current) == current.Original)
            return;

        // The sweeps belong to no one start, and are made again.
        if (payer.Start == Payer.Sweeps)
            Table.Begin(StartKey(payer), StartPlace(payer), current.Name);
        throw new ModelChangedException();
    }

    /// <summary>Whether the study has used this program before, in this process or an earlier one.</summary>
    public bool IsKnownTo(Payer payer) =>
        payer.Start is not null && Table.OfStart(StartKey(payer), StartPlace(payer)) is not null;

    /// <summary>Declares that the program gives the same results as before its last change. Returns what has changed, or null.</summary>
    public string? KeepRuns(string discipline, string identity)
    {
        var current = Current(identity);
        var place = Place(discipline);
        Table.See(place, current.Name);
        if (Table.Previous(place) is not { } previous || Table.Original(previous) == current.Original)
            return null;
        if (ChangedFiles(previous, current).Contains(Snapshot.PortKeys))
            throw new RunException($"{Snapshot.PortKeys} have changed, so the recorded numbers mean something else");
        Table.DeclareSame(current.Name, Table.Original(previous));
        return Change(previous, current);
    }

    private static string StartKey(Payer payer) => $"{payer.Study}/{payer.Start}";

    private string StartPlace(Payer payer) => $"{payer.Discipline}/{spec.Name}";

    private string Place(string discipline) => $"{spec.Folder}/{Copy.Group(discipline)}/{spec.Name}";

    private void Meet(string name, string firstName, Snapshot snapshot)
    {
        var isNew = Table.FilesOf(name) is null;
        Table.Add(name, snapshot.Files);

        // The first release did not hash the executables among the arguments. Its runs go to the first version that does.
        if (isNew && name != firstName && Table.HasUnclaimedOldRuns(spec.Name, firstName))
            Table.DeclareSame(name, firstName);
        if (_latest?.Snapshot is { } before && snapshot.Logs > before.Logs && snapshot.Changes == before.Changes)
            Table.Rename(_latest.Name, name);
    }

    private void Tell(Payer payer, string earlier, ProgramVersion current, string remedy, string consequence)
    {
        if (_told.Add($"{payer.Study}/{current.Name}"))
            host.Tell(
                $"the analysis '{spec.Name}' of '{Copy.Group(payer.Discipline)}' has changed ({Change(earlier, current)}), so {consequence}; "
                    + $"if the change cannot affect its results, stop the study, run {remedy}"
            );
    }

    private string Change(string earlier, ProgramVersion current) =>
        ChangedFiles(earlier, current) is { Length: > 0 } files ? ShortList.Of(files, MostFilesNamed) : "its server";

    private string[] ChangedFiles(string earlier, ProgramVersion current)
    {
        var (then, now) = (Table.FilesOf(earlier) ?? [], current.Snapshot.Files);
        var changed = now.Except(then).Concat(then.Except(now)).Select(file => file.Key).Distinct();
        return
        [
            .. changed.Select(path =>
                path.StartsWith(spec.Folder, StringComparison.Ordinal) ? Path.GetRelativePath(spec.Folder, path) : path
            ),
        ];
    }
}
