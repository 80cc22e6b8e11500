using System.Collections.Concurrent;
using System.Diagnostics;
using Parley.DisciplineWorker.Analyses.Philote;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Numerics;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Gets an analysis's outputs from the record, or else from its program. It serves every study of a process.</summary>
internal sealed class Runner : IDisposable
{
    private readonly ConcurrentDictionary<string, Task> _inFlight = new();
    private readonly RunHost _host;
    private readonly OldRuns _oldRuns;
    private readonly OutageWatch _outages;
    private readonly NumberFormat?[][] _formats;

    /// <summary>A run that has succeeded. If it fails when it is made again, the program is down.</summary>
    private RunOrder? _knownGood;

    /// <summary>Whether a point has failed twice while the program was up. Until then, a failure may be chance.</summary>
    private bool _failsByPoint;
    private string? _lastObstacle;

    public Runner(AnalysisSpec spec, RunHost host)
    {
        Spec = spec;
        _host = host;
        _oldRuns = new OldRuns(spec, host);
        _outages = new OutageWatch((payer, news) => host.Tell($"{Name(payer)} {news}"));
        _formats =
        [
            .. Enumerable
                .Range(0, spec.InputCount)
                .Select(j => spec.AllTemplates.SelectMany(own => own.Formats(j)).ToArray()),
        ];
        Versions = new ProgramVersions(spec, host);
        Program =
            spec.Function is not null ? new FunctionProgram(spec)
            : spec.Philote is not null ? new PhiloteProgram(spec, host)
            : spec.IsResident ? new Resident.ResidentProgram(spec, host)
            : new CommandProgram(spec, host.Scratch);
    }

    public AnalysisSpec Spec { get; }

    public IProgram Program { get; }

    public ProgramVersions Versions { get; }

    /// <summary>The finest format in which an input reaches the program; null if it does so in full.</summary>
    public NumberFormat? FormatOf(int input, double value) =>
        _formats[input].Contains(null) ? null : _formats[input].MinBy(format => format!.Quantum(value));

    /// <summary>Null if the run fails at this point. If the program stays down, it throws a <see cref="DisciplineException"/>.</summary>
    public async Task<Run?> RunAsync(RunOrder order, CancellationToken cancellation)
    {
        // Whoever comes second for the same point waits, and then finds it in the record.
        var turn = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var point = Convert.ToBase64String(order.KeyUnder(""));
        while (_inFlight.GetOrAdd(point, turn.Task) is var first && first != turn.Task)
            await first.WaitAsync(cancellation);
        try
        {
            var version = await CurrentAsync(order, cancellation);
            var bridge =
                order.Units is { } own && Program is PhiloteProgram server
                    ? new UnitBridge(Spec, own, server.Units)
                    : null;
            var run = await FindOrStartAsync(bridge?.ToProgram(order) ?? order, version, cancellation);
            return run is null ? null : bridge?.FromProgram(run) ?? run;
        }
        catch (RunException error)
        {
            if (_lastObstacle != (_lastObstacle = order.Payer.Study + error.Message))
                _host.Tell($"{Name(order.Payer)} cannot run: {error.Message}");
            return null;
        }
        finally
        {
            _inFlight.TryRemove(point, out _);
            turn.SetResult();
        }
    }

    /// <summary>Throws a <see cref="ModelChangedException"/> if the program is no longer the one whose runs a start has used.</summary>
    public async Task RequireUnchangedAsync(Payer payer, CancellationToken cancellation)
    {
        if (Versions.IsKnownTo(payer))
            Versions.Require(payer, await CurrentAsync(new RunOrder([], null, payer), cancellation));
    }

    public void Dispose()
    {
        _outages.Dispose();
        (Program as IDisposable)?.Dispose();
    }

    private string Name(Payer payer) => $"the analysis '{Spec.Name}' of '{payer.Discipline}'";

    /// <summary>A program or a server that is missing is waited for, if it has been there.</summary>
    private async Task<ProgramVersion> CurrentAsync(RunOrder order, CancellationToken cancellation)
    {
        var payer = order.Payer;
        while (true)
        {
            try
            {
                return Versions.Current(await Program.IdentifyAsync(cancellation));
            }
            catch (RunException error)
            {
                var hasRun = _knownGood is not null || Versions.IsKnownTo(payer);
                if (WaitLimit(order, hasRun) is not { } limit || (!hasRun && error.IsBeforeStart))
                    throw;
                await _outages.WaitAsync(
                    () => CauseAsync(Program.IdentifyAsync(cancellation)),
                    0,
                    payer,
                    limit,
                    cancellation
                );
            }
        }
    }

    /// <summary>Null if a failure is not to be waited out.</summary>
    private static TimeSpan? WaitLimit(RunOrder order, bool hasRun) =>
        hasRun ? order.Payer.Account.Wait.Later
        : order.Insists ? order.Payer.Account.Wait.AtFirst
        : null;

    /// <summary>The first line of the cause for which something fails, or null if it succeeds.</summary>
    private static async Task<string?> CauseAsync(Task trial)
    {
        try
        {
            await trial;
            return null;
        }
        catch (RunException error)
        {
            return error.Message.Split('\n')[0];
        }
    }

    private async Task<Run?> FindOrStartAsync(RunOrder order, ProgramVersion current, CancellationToken cancellation)
    {
        var payer = order.Payer;
        var own = Versions.Of(payer, current);
        var key = order.KeyUnder(own);

        // A program that was declared the same as an earlier one may have made runs before that.
        var recorded = _host.Record.Find(key)
            ?? (
                own == current.Original && own != current.Name ? _host.Record.Find(order.KeyUnder(current.Name)) : null
            );
        if (recorded?.Run.Values.Length == Spec.OutputCount && _oldRuns.Trusts(recorded, current))
        {
            payer.Account.CountResult(key, isRecorded: true, isOwn: recorded.Study == payer.Study);
            _knownGood = order with { Values = null };
            _oldRuns.NoteUse(recorded, order);
            if (own == current.Original)
                (Program as CommandProgram)?.Learn(recorded.Run, current.Snapshot.Code);
            return recorded.Run;
        }

        if (!order.Insists && _host.Record.HasFailed(payer.Study, key))
            return null;
        Versions.Require(payer, current);
        var run = await StartAsync(order, current, cancellation);
        if (recorded is not null && run is not null)
            _oldRuns.Compare(recorded.Run, run, current);
        if (
            run is not null
            && _oldRuns.TakeDoubted(run, current) is var (used, old)
            && await StartAsync(used with { Payer = payer }, current, cancellation) is { } renewed
        )
            return _oldRuns.Compare(old, renewed, current) ? run : throw new ModelChangedException();
        return run;
    }

    private async Task<Run?> StartAsync(RunOrder order, ProgramVersion version, CancellationToken cancellation)
    {
        var slots = _host.SlotsOf(Copy.Group(order.Payer.Discipline), Spec);
        var slot = slots.Free.WaitAsync(cancellation);
        var hasWaited = !slot.IsCompleted;
        await slot;
        try
        {
            var isRepeat = false;
            for (var failures = 0; ; hasWaited = true)
            {
                // The files may have changed during a wait, or during a try that failed.
                version = hasWaited ? await RenewedAsync(order, cancellation) : version;
                var began = Stopwatch.GetTimestamp();
                try
                {
                    return await RunAndRecordAsync(order, slots, version, cancellation);
                }
                catch (RunException error)
                {
                    _host.Tell($"a run of {Name(order.Payer)} failed: {error.Message}");
                    if (error.DiscreditsEarlierRuns)
                        throw new RequestException(
                            "a run of a simulation has been misread; its team's log has the cause"
                        );
                    var hasRun = !error.IsBeforeStart;
                    if (failures++ < Spec.Retries || (hasRun && await WasDownAsync(order, slots, began, cancellation)))
                        continue;

                    // The program is up now, but may have been down for just that run.
                    _failsByPoint |= isRepeat;
                    isRepeat = hasRun && Spec.Retries == 0 && _knownGood is not null && !_failsByPoint;
                    if (isRepeat)
                        continue;
                    var key = order.KeyUnder(AfterRun(version));
                    _host.Record.AddFailure(order.Payer.Study, key, Spec.Name, order.Inputs, error.Message);
                    return null;
                }
            }
        }
        finally
        {
            slots.Free.Release();
        }
    }

    private async Task<ProgramVersion> RenewedAsync(RunOrder order, CancellationToken cancellation)
    {
        if (order.Payer.Account.HasGivenUp)
            throw Account.Outage(order.Payer.Discipline);
        var version = await CurrentAsync(order, cancellation);
        Versions.Require(order.Payer, version);
        return version;
    }

    /// <summary>Returns once the program is up, or at once if nothing can show whether it is.</summary>
    private async Task<bool> WasDownAsync(RunOrder order, Slots slots, long began, CancellationToken cancellation)
    {
        var good = _knownGood;
        if (WaitLimit(order, hasRun: good is not null) is not { } limit)
            return false;
        var test = (good ?? order) with { Payer = order.Payer };
        return await _outages.WaitAsync(() => CauseAsync(TestAsync()), began, order.Payer, limit, cancellation)
            || good is null;

        async Task TestAsync()
        {
            var version = Versions.Current(await Program.IdentifyAsync(cancellation));
            Versions.Require(order.Payer, version);
            await RunOnceAsync(test, Request(test, slots, version) with { IsTest = true }, cancellation);
        }
    }

    private static RunRequest Request(RunOrder order, Slots slots, ProgramVersion version) =>
        new(order.Inputs, order.Values, slots, version.Snapshot.Code) { IsContinuous = order.IsContinuous };

    private async Task<Run> RunAndRecordAsync(
        RunOrder order,
        Slots slots,
        ProgramVersion version,
        CancellationToken cancellation
    )
    {
        var clock = Stopwatch.StartNew();
        _host.CountRunning(1);
        try
        {
            var given = await RunOnceAsync(order, Request(order, slots, version), cancellation);
            var run = given with { Slopes = UsableSlopes(given.Slopes) };
            var key = order.KeyUnder(AfterRun(version));
            _host.Record.Add(key, order.Payer.Study, Spec.Name, order.Inputs, run, clock.Elapsed.TotalSeconds);
            order.Payer.Account.CountResult(key, isRecorded: false, isOwn: true);
            order.Payer.Account.DownSince = null;
            _knownGood = order with { Values = null };
            return run;
        }
        finally
        {
            _host.CountRunning(-1);
        }
    }

    /// <summary>Runs the program once, and counts that.</summary>
    private async Task<Run> RunOnceAsync(RunOrder order, RunRequest request, CancellationToken cancellation)
    {
        var payer = order.Payer;
        var isForDerivatives = order.Values is not null;
        payer.Account.StartRun(isForDerivatives);
        using var trace = Telemetry.Traces.StartActivity("run")?.SetTag("parley.analysis", Spec.Name);
        var clock = Stopwatch.StartNew();
        _host.CountRunning(1);
        try
        {
            _host.Record.CountStart(payer.Study, payer.Discipline, isForDerivatives);
            return await Program.RunAsync(request, cancellation);
        }
        catch (RunException)
        {
            // Only while a run counts as running can a file that has grown be seen to be its log.
            Versions.Refresh();
            throw;
        }
        finally
        {
            _host.CountRunning(-1);
            payer.Account.EndRun();
            Telemetry.Metrics.Runs.Record(
                clock.Elapsed.TotalSeconds,
                KeyValuePair.Create("parley.analysis", (object?)Spec.Name)
            );
        }
    }

    /// <summary>A run may show one of its arguments to be a log. If a file was edited meanwhile, the run belongs to the old program.</summary>
    private string AfterRun(ProgramVersion before)
    {
        var after = Versions.Refresh();
        return (
            after.Snapshot.Changes == before.Snapshot.Changes && after.Snapshot.Logs > before.Snapshot.Logs
                ? after
                : before
        ).Original;
    }

    /// <summary>Fills each row that is not finite with NaN, so that its output is differenced.</summary>
    private double[]? UsableSlopes(double[]? slopes)
    {
        if (slopes is null || Spec.Derivatives == DerivativeUse.Never)
            return null;
        var isAnyUsable = false;
        for (var output = 0; output < Spec.OutputCount; output++)
        {
            var row = slopes.AsSpan(output * Spec.InputCount, Spec.InputCount);
            if (Vectors.AllFinite(row))
                isAnyUsable = true;
            else
                row.Fill(double.NaN);
        }

        return isAnyUsable ? slopes : null;
    }
}
