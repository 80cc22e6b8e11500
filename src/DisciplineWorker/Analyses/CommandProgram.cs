using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using Parley.DisciplineWorker.Analyses.Json;
using Parley.DisciplineWorker.Analyses.Outputs;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Starts a command for each run, in a scratch folder of its own.</summary>
internal sealed class CommandProgram(AnalysisSpec spec, string scratch) : IProgram
{
    /// <summary>Only the end of standard error is kept, so this limit serves only to stop a program that would never end.</summary>
    private const long MaxErrorBytes = 1L << 30;

    /// <summary>How long a program's streams may stay open after it has ended.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly JsonExchange _exchange = new(spec);
    private readonly TextOutputs? _text = spec.PrintsText ? new(spec) : null;

    /// <summary>The buffers of runs that have ended. Derivatives may take many megabytes, and the collector is slow to free those.</summary>
    private readonly ConcurrentStack<MemoryStream> _spareBuffers = [];

    public bool HasSeparateSlopes => spec.Derivatives == DerivativeUse.OnRequest;

    public Task<string> IdentifyAsync(CancellationToken cancellation) => Task.FromResult(CommandLine.Identify(spec));

    /// <summary>Takes in a run from the record, with which later ones are compared.</summary>
    public void Learn(Run run, string code)
    {
        if (run.Sources.Length > 0)
            _text?.Learn(code, run.Sources);
    }

    public async Task<Run> RunAsync(RunRequest request, CancellationToken cancellation)
    {
        using var folder = new RunFolder(spec, scratch);
        var output = _spareBuffers.TryPop(out var spare) ? spare : new MemoryStream();
        var errors = new OutputTail();
        byte[] input = [];
        try
        {
            input = Prepare(folder, request);
            var dates = _text?.Dates(folder);
            using var process = folder.Start(request.AsksForSlopes(spec));
            var isAllRead = await ExecuteAsync(process, folder.FullName, input, output, errors, cancellation);
            var run = _text?.Read(folder, Bytes(output), dates!, request.Code) ?? _exchange.Read(Bytes(output));
            run.Check(spec);
            if (isAllRead)
            {
                output.SetLength(0);
                _spareBuffers.Push(output);
            }

            return run;
        }
        catch (Exception error) when (error is RunException { IsBeforeStart: false } or Win32Exception)
        {
            // Ctrl-C reaches the program too, and that is no failure of its own.
            cancellation.ThrowIfCancellationRequested();
            var failure = request.IsTest
                ? new RunException(error.Message)
                : folder.Keep(error.Message, input, Bytes(output), errors.ToArray());
            throw error is RunException { DiscreditsEarlierRuns: true }
                ? new RunException(failure.Message) { DiscreditsEarlierRuns = true }
                : failure;
        }
    }

    private static ReadOnlySpan<byte> Bytes(MemoryStream stream)
    {
        lock (stream)
            return stream.GetBuffer().AsSpan(0, (int)stream.Length);
    }

    /// <summary>Reads a stream to its end. Returns false, at once, if it is longer than a limit.</summary>
    private static async Task<bool> CollectAsync(Stream source, long limit, Action<byte[], int> keep)
    {
        var buffer = new byte[Pipe.Capacity];
        for (int read; (read = await source.ReadAsync(buffer)) > 0; limit -= read)
        {
            if (read > limit)
                return false;
            keep(buffer, read);
        }

        return true;
    }

    /// <summary>A stream left to itself would double its room past the limit.</summary>
    private static void Append(MemoryStream target, byte[] buffer, int count)
    {
        lock (target)
        {
            if (target.Length + count > target.Capacity)
                target.Capacity = (int)Math.Min(SourceText.MaxBytes, 2 * (target.Length + count));
            target.Write(buffer, 0, count);
        }
    }

    private static async Task FeedAsync(Stream target, byte[] input)
    {
        await using (target)
            await target.WriteAsync(input);
    }

    /// <summary>Fills the folder, and returns the standard input.</summary>
    private byte[] Prepare(RunFolder folder, RunRequest request)
    {
        folder.PlaceCopies();
        foreach (var (file, template) in spec.Templates)
            folder.PlaceTemplate(file, template.Fill(request.Inputs, request.IsContinuous));
        return spec.StandardInput?.Fill(request.Inputs, request.IsContinuous)
            ?? (spec.ReadsOnlyTemplates ? [] : _exchange.WriteInputs(request.Inputs));
    }

    /// <summary>Returns false if something that it left behind may still write to the buffers.</summary>
    private async Task<bool> ExecuteAsync(
        Process process,
        string folder,
        byte[] input,
        MemoryStream output,
        OutputTail errors,
        CancellationToken cancellation
    )
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(spec.Timeout);
        var flood = new TaskCompletionSource<string>(TaskCreationOptions.RunContinuationsAsynchronously);
        var streams = Task.WhenAll(
            WatchAsync("standard output", process.StandardOutput, SourceText.MaxBytes, (bytes, count) =>
                Append(output, bytes, count)
            ),
            WatchAsync("standard error", process.StandardError, MaxErrorBytes, (bytes, count) =>
                errors.Append(bytes.AsSpan(0, count))
            )
        );

        // A program need not read its input.
        _ = FeedAsync(process.StandardInput.BaseStream, input)
            .ContinueWith(task => task.Exception, TaskScheduler.Default);
        await Task.WhenAny(process.WaitForExitAsync(limit.Token), flood.Task);
        var hasExited = process.HasExited;

        // What the program has left running may hold its pipes open.
        if (
            !hasExited
            || await Task.WhenAny(streams, Task.Delay(Grace, cancellation)) != streams
            || flood.Task.IsCompleted
        )
        {
            await ProcessTree.EndAsync(process, folder);
            await Task.WhenAny(streams, Task.Delay(Grace, cancellation));
        }

        if (flood.Task.IsCompleted)
            throw new RunException(await flood.Task);
        if (!hasExited)
            throw new RunException($"it was stopped at its time-out of {spec.Timeout.TotalSeconds} s");
        if (!spec.ExitCodes.Contains(process.ExitCode))
            throw new RunException($"it ended with exit code {process.ExitCode}");
        return streams.IsCompleted;

        async Task WatchAsync(string name, StreamReader stream, long most, Action<byte[], int> keep)
        {
            if (!await CollectAsync(stream.BaseStream, most, keep))
                flood.TrySetResult($"it printed more than the limit of {most >> 20} MB on its {name}, and was stopped");
        }
    }
}
