namespace Parley.Benchmarks;

/// <summary>Checks the model of <c>docs/performance.md</c> against a worker process behind a slow link.</summary>
internal static class DelayBenchmark
{
    private static readonly TimeSpan RoundTrip = TimeSpan.FromMilliseconds(100);

    public static Task<int> RunAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        var isMet = true;
        Markdown.Heading("Problem", "Rounds", "Without delay", "With it", "Model", "Bytes", "Model");
        foreach (var shape in (Shape[])[new(true, 3, 20, 2), new(false, 20, 100, 10)])
        {
            stop.ThrowIfCancellationRequested();
            var ((near, _), (far, bytes)) = (Solve(bench, shape, TimeSpan.Zero), Solve(bench, shape, RoundTrip));
            var (rounds, n) = ((int)far.Json["rounds"]!, shape.Window);
            var (seconds, expected) = (
                near.SolveSeconds + ((rounds + 1) * RoundTrip.TotalSeconds),
                rounds * shape.Disciplines * ((3.0 * n * n) + (55 * n) + 430)
            );
            Markdown.Row(
                $"{shape}",
                $"{rounds}",
                $"{near.SolveSeconds:0.00} s",
                $"{far.SolveSeconds:0.00} s",
                $"{seconds:0.00} s",
                $"{bytes / 1e3:0} kB",
                $"{expected / 1e3:0} kB"
            );
            isMet &= Math.Abs((far.SolveSeconds / seconds) - 1) <= 0.15 && Math.Abs((bytes / expected) - 1) <= 0.3;
        }

        return Task.FromResult(isMet ? 0 : 1);
    }

    private static (Run Run, long Bytes) Solve(Bench bench, Shape shape, TimeSpan roundTrip)
    {
        var text = Families.Text(shape);
        using var worker = Processes.Start(
            bench.Parley,
            ["worker", bench.Write("teams.yaml", text), "--listen", "http://127.0.0.1:0", "--state", bench.Folder]
        );
        try
        {
            worker.BeginErrorReadLine();
            using var link = new SlowLink(new Uri(worker.StandardOutput.ReadLine()!), roundTrip / 2);
            var system = text[..text.IndexOf("  part:", StringComparison.Ordinal)];
            return (
                bench.Solve(
                    bench.Write("system.yaml", $"{system}  part: {{repeat: count, worker: \"{link.Address}\"}}")
                ),
                link.Bytes
            );
        }
        finally
        {
            worker.Kill();
        }
    }
}
