namespace Parley.Benchmarks;

/// <summary>Times whole processes, taking turns so that both meet the same load.</summary>
internal static class StartupBenchmark
{
    private const int Runs = 21;
    private const double LargestRatio = 8;
    private const double LargestMegabytes = 100;

    public static Task<int> RunAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        var (empty, sellar) = (
            Processes.Build("benchmarks/Empty", "Empty"),
            Path.Combine(Suite.Root, "examples", "sellar.yaml")
        );
        var pairs = Enumerable
            .Range(0, Runs)
            .TakeWhile(_ => !stop.IsCancellationRequested)
            .Select(_ => (Empty: Processes.Measure(empty, []), Solve: bench.Solve(sellar)))
            .ToArray();

        double floor = Suite.Median(pairs.Select(pair => pair.Empty.Seconds)),
            time = Suite.Median(pairs.Select(pair => pair.Solve.Seconds));
        var memory = pairs.Max(pair => pair.Solve.Megabytes);
        Markdown.Heading("Empty program", "Sellar", "Ratio", "Peak memory");
        Markdown.Row($"{1e3 * floor:0} ms", $"{1e3 * time:0} ms", $"{time / floor:0.0}", $"{memory:0} MB");
        return Task.FromResult(time <= LargestRatio * floor && memory < LargestMegabytes ? 0 : 1);
    }
}
