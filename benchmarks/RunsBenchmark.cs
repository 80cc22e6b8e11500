using System.Diagnostics;
using System.Globalization;
using Parley.Embedded;
using Parley.Shared.Contract;

namespace Parley.Benchmarks;

/// <summary>What simulations cost: the runs that a solve needs, and Parley's own time for each.</summary>
internal static class RunsBenchmark
{
    public static async Task<int> RunsAsync(CancellationToken stop)
    {
        var (ratios, isMet) = (new List<double>(), true);
        Markdown.Heading("Problem", "Status", "Error", "Rounds", "Runs", "SLSQP's runs", "Ratio");
        foreach (var found in Suite.Of("published").Where(found => found.Class != "multimodal"))
        {
            var (result, runs) = await SolveAsync(found, new Hidden(), stop);
            ratios.Add(runs / double.Parse(found.Row["slsqp_runs"], CultureInfo.InvariantCulture));
            Markdown.Row(
                found.Name,
                result.Status.Word(),
                $"{found.Error(result.Objective):0e0}",
                $"{result.Rounds}",
                $"{runs}",
                found.Row["slsqp_runs"],
                $"{ratios[^1]:0.00}"
            );
            isMet &= result.IsSolved && found.Error(result.Objective) <= 1e-4;
        }

        Markdown.Row("Geometric mean", "", "", "", "", "", $"{Math.Exp(ratios.Average(Math.Log)):0.00}");
        return isMet && Math.Exp(ratios.Average(Math.Log)) <= 0.5 && ratios.Max() <= 1.5 ? 0 : 1;
    }

    public static async Task<int> RoughAsync(CancellationToken stop)
    {
        Markdown.Heading("Programs", "Problems", "Optimal", "Approximate", "Of those, within 0.1%", "Median runs");
        foreach (
            var (name, hidden) in ((string, Hidden)[])
                [
                    ("Exact", new()),
                    ("Six digits", new(6)),
                    ("5% crash", new(17, 0.05)),
                    ("Six digits, and 5% crash", new(6, 0.05)),
                    ("Noise of 1e-6", new() { Noise = 1e-6 }),
                ]
        )
        {
            var runs = new List<(Case Case, StudyResult Result, int Runs)>();
            foreach (var found in Suite.Of("published", "classic"))
            {
                var (result, count) = await SolveAsync(found, hidden, stop);
                runs.Add((found, result, count));
                if (!result.IsSolved || found.Error(result.Objective) > 1e-3)
                    await Console.Error.WriteLineAsync(
                        $"{found.Id}: {result.Status.Word()} at {result.Objective} after {count} runs: {result.Message}"
                    );
            }

            Markdown.Row(
                name,
                $"{runs.Count}",
                Count(StudyStatus.Optimal),
                Count(StudyStatus.Approximate),
                $"{runs.Count(run => run.Result.IsSolved && run.Case.Error(run.Result.Objective) <= 1e-3)}",
                $"{Suite.Median(runs.Select(run => (double)run.Runs))}"
            );

            string Count(StudyStatus status) => $"{runs.Count(run => run.Result.Status == status)}";
        }

        return 0;
    }

    /// <summary>A whole solve, with its record on disk, beside the same program started as often by a bare loop.</summary>
    public static Task<int> OverheadAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        stop.ThrowIfCancellationRequested();
        var script = bench.Write(
            "sum.awk",
            "{ n = split($0, x, /[^-0-9.eE]+/); for (k = 2; k < n; k++) s += exp(x[k] / k) - x[k] / 3; printf \"{\\\"f\\\": %.17g}\", s }"
        );
        var path = bench.Write(
            "p.yaml",
            "disciplines:\n  a:\n    local: {x: {size: 40, lower: -5, upper: 5}}\n    analyses: {sum: {command: [awk, -f, sum.awk], inputs: [x], outputs: [f]}}\n    minimize: f"
        );
        var solve = Processes.Measure(bench.Parley, ["solve", path, "--json", "--state", bench.Folder]);
        var (runs, input, clock) = (
            (int)solve.Json["disciplines"]!["a"]!["runs"]!,
            bench.Write("in.json", $"{{\"x\":[{string.Join(',', Enumerable.Repeat(0.5, 40))}]}}"),
            Stopwatch.StartNew()
        );
        Processes.Measure("sh", ["-c", $"for k in $(seq {runs}); do awk -f '{script}' < '{input}' > /dev/null; done"]);
        var (bare, whole) = (clock.Elapsed.TotalMilliseconds / runs, 1e3 * solve.Seconds / runs);
        Markdown.Heading("Runs", "The program alone", "With Parley", "Parley's own");
        Markdown.Row($"{runs}", $"{bare:0.0} ms", $"{whole:0.0} ms", $"{whole - bare:0.0} ms");
        return Task.FromResult(whole - bare < 10 ? 0 : 1);
    }

    private static async Task<(StudyResult Result, int Runs)> SolveAsync(
        Case found,
        Hidden hidden,
        CancellationToken stop
    )
    {
        var folder = Directory.CreateTempSubdirectory("parley-benchmark-");
        var result = await LocalStudy.SolveAsync(
            hidden.Write(found.Read(), folder.FullName),
            new(),
            null,
            new Site { State = folder.FullName },
            stop
        );
        var runs = Hidden.Runs(folder.FullName);
        folder.Delete(recursive: true);
        return (result, runs);
    }
}
