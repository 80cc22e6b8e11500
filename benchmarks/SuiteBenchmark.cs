using System.Globalization;
using Parley.Shared.Contract;

namespace Parley.Benchmarks;

/// <summary>
/// Every problem file in a folder, beside Ipopt on the undecomposed problem. A table <c>expected.tsv</c> there may give each one's
/// <c>objective</c>, <c>ipopt_iterations</c> and <c>ipopt_evaluations</c>. It fails unless every problem is solved.
/// </summary>
internal static class SuiteBenchmark
{
    public static async Task<int> RunAsync(DirectoryInfo folder, CancellationToken stop)
    {
        var files = folder
            .GetFiles("*.yaml")
            .OrderBy(file => file.Length)
            .ThenBy(file => file.Name, StringComparer.Ordinal)
            .ToArray();
        if (files.Length == 0)
            throw new IOException($"'{folder}' holds no .yaml file");
        var table = new Table(Path.Combine(folder.FullName, "expected.tsv"));
        var runs = new Dictionary<string, SuiteRun>();
        Markdown.Heading(
            "Problem",
            "Status",
            "Check",
            "Objective",
            "Evaluations",
            "Ipopt's",
            "Rounds",
            "Ipopt's iterations",
            "Time",
            "Ipopt's",
            "÷ Ipopt"
        );
        foreach (var file in files)
        {
            var name = Path.GetFileNameWithoutExtension(file.Name);
            var run = runs[name] = await SuiteRun.OfAsync(file.FullName, table.Find(name, "objective"), stop);
            Markdown.Row(
                name,
                run.Result.Status.Word(),
                Word(run.Finding),
                $"{run.Result.Objective:G9}",
                $"{run.Evaluations}",
                run.Ipopt.IsSolved ? $"{run.IpoptEvaluations}" : "failed",
                $"{run.Result.Rounds}",
                $"{run.Ipopt.Iterations}",
                $"{run.Result.Seconds:0.000} s",
                $"{run.IpoptSeconds:0.000} s",
                $"{run.Result.Seconds / run.IpoptSeconds:0.00}"
            );
        }

        Summarize(runs, table);
        return runs.Values.All(run => run.IsOptimal) ? 0 : 1;
    }

    private static void Summarize(Dictionary<string, SuiteRun> runs, Table table)
    {
        Console.WriteLine();
        Markdown.Heading(
            "Problems",
            "Solved by Ipopt",
            "Optimal",
            "Of them, at another minimum",
            "False verdicts",
            "Median rounds"
        );
        Markdown.Row(
            $"{runs.Count}",
            $"{runs.Values.Count(run => run.Ipopt.IsSolved)}",
            $"{runs.Values.Count(run => run.IsOptimal)}",
            $"{runs.Values.Count(run => run.Finding == Finding.OtherMinimum)}",
            $"{runs.Values.Count(run => run.Finding == Finding.FalseVerdict)}",
            $"{Suite.Median(runs.Values.Select(run => (double)run.Result.Rounds))}"
        );

        var solved = runs.Where(pair => pair.Value.IsOptimal).ToArray();
        var both = solved.Select(pair => pair.Value).Where(run => run.Ipopt.IsSolved).ToArray();
        Console.WriteLine();
        Markdown.Heading("Geometric means against", "Evaluations", "Rounds for each iteration", "Time");
        Markdown.Row(
            "Ipopt in this run",
            GeometricMean(both.Select(run => Ratio(run.Evaluations, run.IpoptEvaluations))),
            GeometricMean(both.Select(run => Ratio(run.Result.Rounds, run.Ipopt.Iterations))),
            GeometricMean(both.Select(run => (double?)run.Result.Seconds / run.IpoptSeconds))
        );
        Markdown.Row(
            "`expected.tsv`",
            GeometricMean(
                solved.Select(pair => Ratio(pair.Value.Evaluations, table.Find(pair.Key, "ipopt_evaluations")))
            ),
            GeometricMean(
                solved.Select(pair => Ratio(pair.Value.Result.Rounds, table.Find(pair.Key, "ipopt_iterations")))
            ),
            ""
        );
    }

    private static double? Ratio(int own, double? reference) =>
        reference is { } count ? Math.Max(1, own) / Math.Max(1, count) : null;

    private static string GeometricMean(IEnumerable<double?> ratios) =>
        ratios.OfType<double>().ToArray() is { Length: > 0 } known ? $"{Math.Exp(known.Average(Math.Log)):0.00}" : "";

    private static string Word(Finding finding) =>
        finding switch
        {
            Finding.Solved => "solved",
            Finding.OtherMinimum => "another minimum",
            Finding.Unsolved => "unsolved",
            _ => "FALSE VERDICT",
        };

    /// <summary>The numbers of a tab-separated file, by the name in the first column and a heading. The file may be absent.</summary>
    private sealed class Table(string path)
    {
        private readonly string[][] _lines = File.Exists(path)
            ? [.. File.ReadLines(path).Select(line => line.Split('\t'))]
            : [];

        public double? Find(string name, string heading) =>
            _lines.FirstOrDefault(line => line[0] == name) is { } line
            && double.TryParse(
                line.ElementAtOrDefault(Array.IndexOf(_lines[0], heading)),
                CultureInfo.InvariantCulture,
                out var value
            )
            && double.IsFinite(value)
                ? value
                : null;
    }
}
