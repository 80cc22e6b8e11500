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
        : spec.Philote is null ? new CommandProgram(spec, host.Scratch)
        : new Philote.PhiloteProgram(spec);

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
            var key = Key(Fingerprint.Refresh() + identity, inputs, values);
            return host.Record.Find(key)
                ?? (
                    host.Record.HasFailed(payer.Study, key)
                        ? null
                        : await StartAsync(identity, inputs, values, payer, cancellation)
                );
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

    private async Task<Run?> StartAsync(
        string identity,
        double[] inputs,
        double[]? values,
        Payer payer,
        CancellationToken cancellation
    )
    {
        var slots = host.SlotsOf(Copy.Group(payer.Discipline), spec);
        await slots.WaitAsync(cancellation);
        var (before, changes) = (Fingerprint.Refresh(), Fingerprint.Changes);
        host.CountRunning(1);
        try
        {
            for (var tries = 0; ; tries++)
            {
                payer.Account.Spend();
                host.Record.CountStart(payer.Study, payer.Discipline);
                using var trace = Telemetry.Traces.StartActivity("run")?.SetTag("parley.analysis", spec.Name);
                var clock = Stopwatch.StartNew();
                try
                {
                    var run = await Program.RunAsync(inputs, values, cancellation);
                    run =
                        spec.UsesDerivatives && run.Slopes is { } slopes && Vectors.AllFinite(slopes)
                            ? run
                            : run with
                            {
                                Slopes = null,
                            };
                    host.Record.Add(CurrentKey(), spec.Name, inputs, run, clock.Elapsed.TotalSeconds);
                    return run;
                }
                catch (RunException error)
                {
                    host.Tell($"a run of the analysis '{spec.Name}' of '{payer.Discipline}' failed: {error.Message}");
                    if (tries < spec.Retries)
                        continue;
                    host.Record.AddFailure(payer.Study, CurrentKey(), spec.Name, inputs, error.Message);
                    return null;
                }
                finally
                {
                    Telemetry.Metrics.Runs.Record(
                        clock.Elapsed.TotalSeconds,
                        KeyValuePair.Create("parley.analysis", (object?)spec.Name)
                    );
                }
            }
        }
        finally
        {
            host.CountRunning(-1);
            slots.Release();
        }

        // A run may show one of its arguments to be a log. If a file was edited meanwhile, the run belongs to the old program.
        byte[] CurrentKey() =>
            Key(
                (Fingerprint.Refresh() is var after && Fingerprint.Changes == changes ? after : before) + identity,
                inputs,
                values
            );
    }
}
