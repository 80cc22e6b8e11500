using Parley.Embedded;
using Parley.Shared.Contract;

namespace Parley.Benchmarks;

/// <summary>The comparison that DeMiguel and Murray leave as future work: every method on every problem, with default options.</summary>
internal static class MethodsBenchmark
{
    public static async Task<int> RunAsync(CancellationToken stop)
    {
        var methods = LocalMethods.Names.ToArray();
        var runs = methods.ToDictionary(method => method, _ => new List<(Case Case, Entrant Entrant)>());
        Markdown.Heading(["Problem", .. methods.Select(method => $"`{method}`")]);
        foreach (var found in Suite.Of("published", "coupled"))
        {
            var problem = found.Read();
            foreach (var method in Comparison.Applicable(problem))
                runs[method]
                    .Add(
                        (found, await Comparison.RunAsync(problem, new() { Method = method }, null, new Site(), stop))
                    );
            var name = found.Folder == "coupled" ? $"{found.Name}, coupled" : found.Name;
            Markdown.Row([
                name,
                .. methods.Select(method =>
                    runs[method].Find(run => run.Case == found).Entrant is { } own ? Cell(found, own.Result) : ""
                ),
            ]);
        }

        Console.WriteLine();
        Markdown.Heading(
            "Method",
            "Problems",
            "Solved",
            "Within 1e-5",
            "Within 1%",
            "Rounds",
            "Evaluations",
            "Bytes",
            "Milliseconds"
        );
        foreach (var (method, all) in runs)
        {
            var solved = all.FindAll(run => run.Entrant.Result.IsSolved);
            string Median(Func<Entrant, double> figure) =>
                $"{Suite.Median(solved.Select(run => figure(run.Entrant))):0}";
            string Within(double error) =>
                $"{solved.Count(run => run.Case.Error(run.Entrant.Result.Objective) <= error)}";
            Markdown.Row(
                $"`{method}`",
                $"{all.Count}",
                $"{solved.Count}",
                Within(1e-5),
                Within(1e-2),
                Median(own => own.Result.Rounds),
                Median(own => own.Evaluations),
                Median(own => own.Bytes ?? 0),
                Median(own => 1e3 * own.Result.Seconds)
            );
        }

        return 0;
    }

    /// <summary>The rounds, and the status and the error unless the result is optimal and reaches the known value.</summary>
    private static string Cell(Case found, StudyResult result) =>
        result.Status == StudyStatus.Optimal && found.IsReachedBy(result.Objective)
            ? $"{result.Rounds}"
            : $"{result.Rounds} {(result.Status == StudyStatus.Approximate ? "≈" : result.Status.Word())} {found.Error(result.Objective):0e0}";
}
