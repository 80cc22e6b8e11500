using System.Collections.Concurrent;
using Parley.DisciplineWorker.Analyses.Resident;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Security;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>What all the simulations of one process share: the state folder with its record, and a line to their team.</summary>
/// <param name="state">Null to remember runs only for as long as this lives.</param>
/// <param name="tell">Takes what the team should know at once, such as why a run failed.</param>
internal sealed class RunHost(string? state, Action<string> tell) : IDisposable
{
    private readonly Lazy<RunRecord> _record = new(() =>
        new RunRecord(state is null ? null : Path.Combine(state, RunRecord.FileName))
    );
    private readonly ConcurrentDictionary<AnalysisSpec, Lazy<Runner>> _runners = new(
        ReferenceEqualityComparer.Instance
    );
    private readonly ConcurrentDictionary<string, Slots> _slots = new();
    private int _running;

    public RunRecord Record => _record.Value;

    /// <summary>Where runs get their scratch folders.</summary>
    public string Scratch { get; } = Path.GetFullPath(state is null ? Path.GetTempPath() : Path.Combine(state, "runs"));

    /// <summary>Whom to trust, and who this process is, when it dials a Philote server.</summary>
    public Func<Credentials> Credentials { get; init; } = () => Shared.Security.Credentials.None;

    /// <summary>Whether a run that the first release has recorded is made again, and compared.</summary>
    public bool ChecksOldRuns { get; init; }

    public bool IsRunning => _running > 0;

    /// <summary>Opens the record now if these models need it, so that one that cannot be used is refused before any work.</summary>
    public RunHost Ready(IEnumerable<Shared.Models.Model> models)
    {
        if (models.Any(model => model.Analyses.Length > 0))
            _ = Record;
        return this;
    }

    public Runner RunnerOf(AnalysisSpec spec) => _runners.GetOrAdd(spec, _ => new(() => new Runner(spec, this))).Value;

    /// <summary>The copies of a repeated discipline share one program, and so its slots for parallel runs.</summary>
    public Slots SlotsOf(string group, AnalysisSpec spec) =>
        _slots.GetOrAdd($"{group}/{spec.Name}", _ => new Slots(new SemaphoreSlim(spec.Parallel), new ResidentPool()));

    public void CountRunning(int change) => Interlocked.Add(ref _running, change);

    public void Tell(string message) => tell(message);

    public void Dispose()
    {
        Task.WaitAll(_slots.Values.Select(slots => slots.Residents.DisposeAsync().AsTask()));

        // A cancelled run is still ending its processes, which would outlive this one.
        SpinWait.SpinUntil(() => !IsRunning, TimeSpan.FromSeconds(10));
        foreach (var runner in _runners.Values.Where(runner => runner.IsValueCreated))
            runner.Value.Dispose();
        if (_record.IsValueCreated)
            Record.Dispose();
    }
}
