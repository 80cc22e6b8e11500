namespace Parley.Benchmarks;

/// <summary>The size of large reports and the time to draw them, beside a small one.</summary>
internal static class ReportBenchmark
{
    public static async Task<int> RunAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        await using var browser = await Browser.StartAsync();
        var (isMet, small) = (true, 0.0);
        Markdown.Heading("Problem", "Size", "Drawn in", "÷ the first");
        foreach (var shape in (Shape[])[new(true, 3, 20, 2), new(true, 200, 500, 10), new(true, 1000, 50, 10)])
        {
            stop.ThrowIfCancellationRequested();
            var report = Path.Combine(bench.Folder, $"{shape.Disciplines}.html");
            bench.Solve(bench.Write("problem.yaml", Families.Text(shape)), "--report", report);
            var (megabytes, milliseconds) = (new FileInfo(report).Length / 1e6, await browser.OpenAsync(report));
            small = small > 0 ? small : milliseconds;
            Markdown.Row($"{shape}", $"{megabytes:0.00} MB", $"{milliseconds} ms", $"{milliseconds / small:0.0}");
            isMet &= megabytes < 3 && milliseconds < 2000;
        }

        return isMet ? 0 : 1;
    }
}
