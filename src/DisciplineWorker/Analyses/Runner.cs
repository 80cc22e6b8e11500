using System.Collections.Concurrent;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Numerics;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>On whose behalf a run is started.</summary>
internal sealed record Payer(string Study, string Discipline, Account Account);

/// <summary>Gets an analysis's outputs from the record, or else from its program. It serves every study of a process.</summary>
internal sealed class Runner(AnalysisSpec spec, RunHost host)
{
    private readonly ConcurrentDictionary<string, Task> _inFlight = new();
    private readonly NumberFormat?[][] _formats =
    [
        .. Enumerable
            .Range(0, spec.InputCount)
            .Select(j => spec.AllTemplates.SelectMany(own => own.Formats(j)).ToArray()),
    ];
    private string? _lastObstacle;

    public AnalysisSpec Spec => spec;

    public IProgram Program { get; } =
        spec.Function is not null ? new FunctionProgram(spec)
        : spec.Philote is not null ? new Philote.PhiloteProgram(spec)
        : spec.IsResident ? new Resident.ResidentProgram(spec, host)
        : new CommandProgram(spec, host.Scratch);

    public Fingerprint Fingerprint { get; } = new(spec, host);

    /// <summary>The coarsest format in which a template writes an input, if any does.</summary>
    public NumberFormat? FormatOf(int input, double value) =>
        _formats[input].OfType<NumberFormat>().MaxBy(format => format.Quantum(value));

    /// <summary>Null if the run fails.</summary>
    /// <param name="values">The outputs at these inputs, to ask for the separate run that gives their derivatives.</param>
    public async Task<Run?> RunAsync(double[] inputs, double[]? values, Payer payer, CancellationToken cancellation)
    {
        // Whoever comes second for the same point waits, and then finds it in the record.
        var (turn, point) = (
            new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously),
            Convert.ToBase64String(Key("", inputs, values))
        );
        while (_inFlight.GetOrAdd(point, turn.Task) is var first && first != turn.Task)
            await first.WaitAsync(cancellation);
        try
        {
            var identity = await Program.IdentifyAsync(cancellation);
            var snapshot = Fingerprint.Refresh();
            var order = new Order(identity, inputs, values, payer);
            var key = order.KeyUnder(snapshot);
            if (host.Record.Find(key) is { } recorded)
                return recorded;
            return host.Record.HasFailed(payer.Study, key) ? null : await StartAsync(order, snapshot, cancellation);
        }
        catch (RunException error)
        {
            if (_lastObstacle != (_lastObstacle = payer.Study + error.Message))
                host.Tell($"the analysis '{spec.Name}' of '{payer.Discipline}' cannot run: {error.Message}");
            return null;
        }
        finally
        {
            _inFlight.TryRemove(point, out _);
            turn.SetResult();
        }
    }

    private static byte[] Key(string fingerprint, double[] inputs, double[]? values) =>
        SHA256.HashData([
            .. Encoding.UTF8.GetBytes(values is null ? fingerprint : $"{fingerprint}/slopes"),
            .. MemoryMarshal.AsBytes(inputs.AsSpan()),
        ]);

    /// <summary>Fills each row that is not finite with NaN, so that its output is differenced.</summary>
    private double[]? UsableSlopes(double[]? slopes)
    {
        if (slopes is null || spec.Derivatives == DerivativeUse.Never)
            return null;
        var isAnyUsable = false;
        for (var output = 0; output < spec.OutputCount; output++)
        {
            var row = slopes.AsSpan(output * spec.InputCount, spec.InputCount);
            if (Vectors.AllFinite(row))
                isAnyUsable = true;
            else
                row.Fill(double.NaN);
        }

        return isAnyUsable ? slopes : null;
    }

    private async Task<Run?> StartAsync(Order order, Snapshot snapshot, CancellationToken cancellation)
    {
        var slots = host.SlotsOf(Copy.Group(order.Payer.Discipline), spec);
        var slot = slots.Free.WaitAsync(cancellation);
        var hasWaited = !slot.IsCompleted;
        await slot;
        try
        {
            for (var tries = 0; ; tries++)
            {
                // The files may have changed during a wait, or during a try that failed.
                if (hasWaited || tries > 0)
                    snapshot = Fingerprint.Refresh();
                host.CountRunning(1);
                try
                {
                    return await TryAsync(order, slots, snapshot, cancellation);
                }
                catch (RunException error)
                {
                    host.Tell(
                        $"a run of the analysis '{spec.Name}' of '{order.Payer.Discipline}' failed: {error.Message}"
                    );
                    if (tries < spec.Retries)
                        continue;
                    host.Record.AddFailure(
                        order.Payer.Study,
                        KeyAfterRun(order, snapshot),
                        spec.Name,
                        order.Inputs,
                        error.Message
                    );
                    return null;
                }
                finally
                {
                    host.CountRunning(-1);
                }
            }
        }
        finally
        {
            slots.Free.Release();
        }
    }

    /// <summary>Runs the program once, counts that, and records what it gives.</summary>
    private async Task<Run> TryAsync(Order order, Slots slots, Snapshot snapshot, CancellationToken cancellation)
    {
        var payer = order.Payer;
        var isForDerivatives = order.Values is not null;
        payer.Account.StartRun(isForDerivatives);
        using var trace = Telemetry.Traces.StartActivity("run")?.SetTag("parley.analysis", spec.Name);
        var clock = Stopwatch.StartNew();
        try
        {
            host.Record.CountStart(payer.Study, payer.Discipline, isForDerivatives);
            var given = await Program.RunAsync(
                new RunRequest(order.Inputs, order.Values, slots, snapshot.Code),
                cancellation
            );
            var run = given with { Slopes = UsableSlopes(given.Slopes) };
            host.Record.Add(KeyAfterRun(order, snapshot), spec.Name, order.Inputs, run, clock.Elapsed.TotalSeconds);
            return run;
        }
        finally
        {
            payer.Account.EndRun();
            Telemetry.Metrics.Runs.Record(
                clock.Elapsed.TotalSeconds,
                KeyValuePair.Create("parley.analysis", (object?)spec.Name)
            );
        }
    }

    /// <summary>A run may show one of its arguments to be a log. If a file was edited meanwhile, the run belongs to the old program.</summary>
    private byte[] KeyAfterRun(Order order, Snapshot before)
    {
        var after = Fingerprint.Refresh();
        return order.KeyUnder(after.Changes == before.Changes ? after : before);
    }

    /// <summary>A run that somebody wants.</summary>
    /// <param name="Identity">What the program has said of itself.</param>
    private sealed record Order(string Identity, double[] Inputs, double[]? Values, Payer Payer)
    {
        public byte[] KeyUnder(Snapshot snapshot) => Key(snapshot.Hash + Identity, Inputs, Values);
    }
}
