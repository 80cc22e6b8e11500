using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Runs a command in a scratch folder of its own, which is kept only if the run fails.</summary>
internal sealed class CommandProgram(AnalysisSpec spec, string scratch) : IProgram
{
    private const int ShownLines = 12;

    /// <summary>The date of every file that is put in a run's folder. An output file that still has it is stale.</summary>
    private static readonly DateTime Placed = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    public bool HasSeparateSlopes => false;

    public Task<string> IdentifyAsync(CancellationToken cancellation) =>
        File.Exists(CommandLine.Resolve(spec)[0])
            ? Task.FromResult("")
            : throw new RunException(
                $"the program '{spec.Command[0]}' is neither beside the analysis's file nor on the PATH"
            );

    public async Task<Run> RunAsync(double[] inputs, double[]? values, CancellationToken cancellation)
    {
        var folder = Path.Combine(
            scratch,
            $"{Uri.EscapeDataString(spec.Name)}-{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Random.Shared.NextInt64(1L << 40):x10}"
        );
        using MemoryStream output = new(),
            errors = new();
        var (input, isKept) = (Array.Empty<byte>(), false);
        Directory.CreateDirectory(folder);
        try
        {
            input = Prepare(folder, inputs);
            var before = spec
                .Outputs.Select(port => port.Locator?.File)
                .OfType<string>()
                .Distinct()
                .ToDictionary(file => file, file => File.GetLastWriteTimeUtc(Path.Combine(folder, file)));
            await ExecuteAsync(folder, input, output, errors, cancellation);
            var run = spec.Outputs[0].Locator is null
                ? JsonExchange.Read(spec, Text(output))
                : ReadText(folder, Text(output), before);
            return Array.FindIndex(run.Values, value => !double.IsFinite(value)) is >= 0 and var bad
                ? throw new RunException(
                    $"its output '{spec.Outputs.SelectMany(port => port.Elements).ElementAt(bad)}' is not a finite number"
                )
                : run;
        }
        catch (Exception error) when (error is RunException or Win32Exception or RegexMatchTimeoutException)
        {
            // Ctrl-C reaches the program too, and that is no failure of its own.
            cancellation.ThrowIfCancellationRequested();
            isKept = true;
            Directory.CreateDirectory(folder);
            foreach (
                var (name, bytes) in ((string, byte[])[])
                    [("stdin", input), ("stdout", Bytes(output)), ("stderr", Bytes(errors))]
            )
                await File.WriteAllBytesAsync(Path.Combine(folder, $"parley.{name}"), bytes, CancellationToken.None);
            throw new RunException(
                $"{error.Message}\n  its folder is kept: {folder}{Tail("standard output", output)}{Tail("standard error", errors)}"
            );
        }
        finally
        {
            if (!isKept)
                Remove(folder);
        }
    }

    private static byte[] Bytes(MemoryStream stream)
    {
        lock (stream)
            return stream.ToArray();
    }

    private static string Text(MemoryStream stream) => new SourceText("", SourceText.Decode(Bytes(stream))).Text;

    private static string Tail(string name, MemoryStream stream) =>
        Text(stream).TrimEnd() is { Length: > 0 } text
            ? $"\n  its {name} ends:{string.Concat(text.Split('\n').TakeLast(ShownLines).Select(line => $"\n    {line[Math.Max(0, line.Length - 300)..]}"))}"
            : "";

    private static void Remove(string folder)
    {
        try
        {
            Directory.Delete(folder, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder that the program has locked or removed does not spoil its outputs.
        }
    }

    private static void Place(string path, Action<string> write)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        write(path);
        File.SetLastWriteTimeUtc(path, Placed);
    }

    /// <summary>Reads to the end, and keeps no more than a file may hold.</summary>
    private static async Task CollectAsync(Stream source, MemoryStream target)
    {
        var buffer = new byte[1 << 14];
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
    private byte[] Prepare(string folder, double[] inputs)
    {
        foreach (var source in spec.Copies)
        {
            foreach (
                var file in Directory.Exists(source)
                    ? Directory.GetFiles(source, "*", SearchOption.AllDirectories)
                    : [source]
            )
                Place(Path.Combine(folder, Path.GetRelativePath(Path.GetDirectoryName(source)!, file)), path =>
                    File.Copy(file, path, overwrite: true)
                );
        }

        foreach (var (file, template) in spec.Templates)
            Place(Path.Combine(folder, file), path => File.WriteAllBytes(path, template.Fill(inputs)));
        return spec.StandardInput?.Fill(inputs)
            ?? (
                spec.Templates.Length > 0 && spec.Outputs[0].Locator is not null ? [] : JsonExchange.Write(spec, inputs)
            );
    }

    private async Task ExecuteAsync(
        string folder,
        byte[] input,
        MemoryStream output,
        MemoryStream errors,
        CancellationToken cancellation
    )
    {
        var command = CommandLine.Resolve(spec);
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A program's output may be shown or kept, so it gets none of Parley's secrets.
        foreach (
            var name in start
                .Environment.Keys.Where(name =>
                    name.StartsWith("PARLEY_", StringComparison.Ordinal) && name.Contains("TOKEN")
                )
                .ToArray()
        )
            start.Environment.Remove(name);
        foreach (var (name, value) in spec.Environment.Append((ProcessTree.MarkName, folder)).Append(("PWD", folder)))
            start.Environment[name] = value;

        using var process = Process.Start(start)!;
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
