using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace Parley.Benchmarks;

/// <summary>What one whole process took, and what it printed.</summary>
internal sealed record Run(double Seconds, double Megabytes, string Output)
{
    /// <summary>Its own processor time, without that of the programs which it started.</summary>
    public double ProcessorSeconds { get; init; }

    public JsonNode Json => field ??= JsonNode.Parse(Output)!;

    /// <summary>The study alone: compiling the derivatives and solving, without starting up, reading or printing.</summary>
    public double SolveSeconds => (double)Json["seconds"]!;
}

/// <summary>Builds and measures whole processes.</summary>
internal static class Processes
{
    /// <summary>The path of a project's program, after a release build.</summary>
    public static string Build(string project, string name)
    {
        var folder = Path.Combine(Suite.Root, project);
        Measure("dotnet", ["build", folder, "-c", "Release", "--disable-build-servers"]);
        return Path.Combine(folder, "bin", "Release", "net10.0", name);
    }

    public static Process Start(string program, string[] arguments) =>
        Process.Start(
            new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true, RedirectStandardError = true }
        )!;

    public static Run Measure(string program, string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var process = Start(program, arguments);
        var (output, error) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());

        // The kernel keeps these figures only while the process lives, so the last reading stands.
        var usage = default(Usage);
        while (!process.WaitForExit(clock.ElapsedMilliseconds < 500 ? 5 : 25))
            usage = UsageOf(process) ?? usage;
        return process.ExitCode == 0
            ? new Run(clock.Elapsed.TotalSeconds, usage.PeakBytes / 1e6, output.Result)
            {
                ProcessorSeconds = usage.ProcessorSeconds,
            }
            : throw new IOException($"{program} {string.Join(' ', arguments)} failed: {error.Result}");
    }

    private static Usage? UsageOf(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64 > 0
                ? new Usage(process.PeakWorkingSet64, process.TotalProcessorTime.TotalSeconds)
                : null;
        }
        catch (Exception error) when (error is InvalidOperationException or ExternalException)
        {
            return null;
        }
    }

    private readonly record struct Usage(long PeakBytes, double ProcessorSeconds);
}

/// <summary>A release build of Parley, and a folder for its files.</summary>
internal sealed class Bench : IDisposable
{
    private readonly DirectoryInfo _folder = Directory.CreateTempSubdirectory("parley-benchmark-");

    public string Parley { get; } = Processes.Build("src/Cli", "parley");

    public string Folder => _folder.FullName;

    public string Write(string name, string text)
    {
        File.WriteAllText(Path.Combine(Folder, name), text);
        return Path.Combine(Folder, name);
    }

    /// <summary>A whole solve, from the start of the process to the last line of its result. Anything but optimal is a failure.</summary>
    public Run Solve(string path, params string[] options) =>
        Processes.Measure(Parley, ["solve", path, "--json", "--state", Folder, .. options]) is var run
        && (string?)run.Json["status"] == "optimal"
            ? run
            : throw new IOException($"{path}: {run.Json["message"]}");

    public void Dispose() => _folder.Delete(recursive: true);
}
