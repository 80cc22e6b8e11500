using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Parley.Benchmarks;

/// <summary>Times whole processes, taking turns so that both meet the same load.</summary>
internal static class StartupBenchmark
{
    private const int Runs = 21;
    private const double LargestRatio = 8;
    private const double LargestMegabytes = 100;

    public static async Task<int> RunAsync(CancellationToken stop)
    {
        var (empty, parley) = (await BuildAsync("benchmarks/Empty", "Empty", stop), await BuildAsync("src/Cli", "parley", stop));
        var state = Directory.CreateTempSubdirectory("parley-benchmark-");
        string[] solve = ["solve", Path.Combine(Suite.Root, "examples", "sellar.yaml"), "--state", state.FullName];
        var pairs = Enumerable.Range(0, Runs).Select(_ => (Empty: Measure(empty, []), Solve: Measure(parley, solve))).ToArray();
        state.Delete(recursive: true);

        double floor = Suite.Median(pairs.Select(pair => pair.Empty.Milliseconds)), time = Suite.Median(pairs.Select(pair => pair.Solve.Milliseconds));
        var memory = pairs.Max(pair => pair.Solve.Megabytes);
        Markdown.Heading("Empty program", "Sellar", "Ratio", "Peak memory");
        Markdown.Row($"{floor:0} ms", $"{time:0} ms", $"{time / floor:0.0}", $"{memory:0} MB");
        return time <= LargestRatio * floor && memory < LargestMegabytes ? 0 : 1;
    }

    private static async Task<string> BuildAsync(string project, string name, CancellationToken stop)
    {
        var folder = Path.Combine(Suite.Root, project);
        using var build = Process.Start(new ProcessStartInfo("dotnet", ["build", folder, "-c", "Release"]) { RedirectStandardOutput = true })!;
        var log = await build.StandardOutput.ReadToEndAsync(stop);
        await build.WaitForExitAsync(stop);
        return build.ExitCode == 0 ? Path.Combine(folder, "bin", "Release", "net10.0", name) : throw new IOException(log);
    }

    private static (double Milliseconds, double Megabytes) Measure(string program, string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        using var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardOutput = true })!;
        var output = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);

        // The kernel keeps the peak, but only while the process lives, so the last reading stands.
        var peak = 0L;
        while (!process.WaitForExit(2))
            peak = Math.Max(peak, Peak(process));
        output.Wait();
        return process.ExitCode == 0 ? (clock.Elapsed.TotalMilliseconds, peak / 1e6) : throw new IOException($"{program} failed");
    }

    private static long Peak(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (Exception error) when (error is InvalidOperationException or ExternalException)
        {
            return 0;
        }
    }
}
