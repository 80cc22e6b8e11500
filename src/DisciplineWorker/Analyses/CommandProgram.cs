using System.Collections.Concurrent;
using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Parley.DisciplineWorker.Analyses.Json;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Starts a command for each run, in a scratch folder of its own.</summary>
internal sealed class CommandProgram(AnalysisSpec spec, string scratch) : IProgram
{
    private readonly JsonExchange _exchange = new(spec);

    /// <summary>The buffers of runs that have ended. Derivatives may take many megabytes, and the collector is slow to free those.</summary>
    private readonly ConcurrentStack<MemoryStream> _spareBuffers = [];

    public bool HasSeparateSlopes => spec.Derivatives == DerivativeUse.OnRequest;

    public Task<string> IdentifyAsync(CancellationToken cancellation) => Task.FromResult(CommandLine.Identify(spec));

    public async Task<Run> RunAsync(RunRequest request, CancellationToken cancellation)
    {
        using var folder = new RunFolder(spec, scratch);
        var output = _spareBuffers.TryPop(out var spare) ? spare : new MemoryStream();
        var errors = new MemoryStream();
        byte[] input = [];
        try
        {
            input = Prepare(folder, request.Inputs);
            var before = spec
                .Outputs.Select(port => port.Locator?.File)
                .OfType<string>()
                .Distinct()
                .ToDictionary(file => file, file => File.GetLastWriteTimeUtc(folder.PathOf(file)));
            using var process = folder.Start(request.AsksForSlopes(spec));
            var isAllRead = await ExecuteAsync(process, folder.FullName, input, output, errors, cancellation);
            var run = spec.Outputs[0].Locator is null
                ? _exchange.Read(Bytes(output))
                : ReadText(folder.FullName, new SourceText("", SourceText.Decode(Bytes(output))).Text, before);
            run.Check(spec);
            if (isAllRead)
            {
                output.SetLength(0);
                _spareBuffers.Push(output);
            }

            return run;
        }
        catch (Exception error) when (error is RunException or Win32Exception or RegexMatchTimeoutException)
        {
            // Ctrl-C reaches the program too, and that is no failure of its own.
            cancellation.ThrowIfCancellationRequested();
            throw folder.Keep(error.Message, input, Bytes(output), Bytes(errors));
        }
    }

    private static ReadOnlySpan<byte> Bytes(MemoryStream stream)
    {
        lock (stream)
            return stream.GetBuffer().AsSpan(0, (int)stream.Length);
    }

    /// <summary>Reads to the end, and keeps no more than a file may hold.</summary>
    private static async Task CollectAsync(Stream source, MemoryStream target)
    {
        var buffer = new byte[Pipe.Capacity];
        for (int read; (read = await source.ReadAsync(buffer)) > 0; )
        {
            lock (target)
                target.Write(buffer, 0, target.Length <= SourceText.MaxBytes ? read : 0);
        }
    }

    private static async Task FeedAsync(Stream target, byte[] input)
    {
        await using (target)
            await target.WriteAsync(input);
    }

    /// <summary>Fills the folder, and returns the standard input.</summary>
    private byte[] Prepare(RunFolder folder, double[] inputs)
    {
        folder.PlaceCopies();
        foreach (var (file, template) in spec.Templates)
            folder.Place(file, path => File.WriteAllBytes(path, template.Fill(inputs)));
        var readsOnlyFiles = spec.Templates.Length > 0 && spec.Outputs[0].Locator is not null;
        return spec.StandardInput?.Fill(inputs) ?? (readsOnlyFiles ? [] : _exchange.WriteInputs(inputs));
    }

    /// <summary>Returns false if something that it left behind may still write to the buffers.</summary>
    private async Task<bool> ExecuteAsync(
        Process process,
        string folder,
        byte[] input,
        MemoryStream output,
        MemoryStream errors,
        CancellationToken cancellation
    )
    {
        using var limit = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        limit.CancelAfter(spec.Timeout);
        var streams = Task.WhenAll(
            CollectAsync(process.StandardOutput.BaseStream, output),
            CollectAsync(process.StandardError.BaseStream, errors)
        );

        // A program need not read its input.
        _ = FeedAsync(process.StandardInput.BaseStream, input)
            .ContinueWith(task => task.Exception, TaskScheduler.Default);
        await process.WaitForExitAsync(limit.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var hasExited = process.HasExited;

        // What the program has left running may hold its pipes open.
        if (!hasExited || await Task.WhenAny(streams, Task.Delay(TimeSpan.FromSeconds(2), cancellation)) != streams)
        {
            await ProcessTree.EndAsync(process, folder);
            await Task.WhenAny(streams, Task.Delay(TimeSpan.FromSeconds(2), cancellation));
        }

        if (!hasExited)
            throw new RunException($"it was stopped at its time-out of {spec.Timeout.TotalSeconds} s");
        if (!spec.ExitCodes.Contains(process.ExitCode))
            throw new RunException($"it ended with exit code {process.ExitCode}");
        if (output.Length > SourceText.MaxBytes)
            throw new RunException($"it printed more than the limit of {SourceText.MaxBytes >> 20} MB");
        return streams.IsCompleted;
    }

    private Run ReadText(string folder, string standardOutput, Dictionary<string, DateTime> before)
    {
        var texts = before.ToDictionary(
            entry => entry.Key,
            entry =>
                Path.Combine(folder, entry.Key) switch
                {
                    var path when !File.Exists(path) => throw new RunException($"it wrote no file '{entry.Key}'"),
                    var path when File.GetLastWriteTimeUtc(path) == entry.Value => throw new RunException(
                        $"it left the file '{entry.Key}' as it was, so its outputs are stale"
                    ),
                    var path when new FileInfo(path).Length > SourceText.MaxBytes => throw new RunException(
                        $"'{entry.Key}' is larger than the limit of {SourceText.MaxBytes >> 20} MB"
                    ),
                    var path => SourceText.Load(path).Text,
                }
        );
        return new Run([.. spec.Outputs.SelectMany(Find)], null);

        double[] Find(Port port)
        {
            var (file, fault) = (port.Locator!.File, "");
            try
            {
                var values = port.Locator.Find(file is null ? standardOutput : texts[file], port.Count);
                if (values.Length == port.Count)
                    return values;
                fault =
                    port.Count == 1 ? "no number is there" : $"only {values.Length} of {port.Count} numbers are there";
            }
            catch (RunException error)
            {
                fault = error.Message;
            }

            throw new RunException(
                $"its output '{port.Name}' is missing from {(file is null ? "standard output" : $"'{file}'")}: {fault}"
            );
        }
    }
}
