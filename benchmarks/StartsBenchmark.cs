using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Benchmarks;

/// <summary>How much the default method depends on where it starts.</summary>
internal static class StartsBenchmark
{
    private const int Starts = 20;

    public static async Task<int> RunAsync(CancellationToken stop)
    {
        Markdown.Heading(
            "Folder",
            "Problems",
            "Median rounds, own start",
            "Random starts",
            "Best known value",
            "Another minimum",
            "Not optimal",
            "Median rounds"
        );
        foreach (var folder in (string[])["published", "classic", "awkward"])
        {
            var cases = Array.FindAll(Suite.Of(folder), found => found.Status == "optimal");
            List<StudyResult> own = [];
            List<(Case Case, StudyResult Result)> drawn = [];
            foreach (var found in cases)
            {
                own.Add(await LocalStudy.SolveAsync(found.Read(), new() { Method = "mco" }, cancellation: stop));
                for (var start = 0; start < Starts; start++)
                    drawn.Add(
                        (
                            found,
                            await LocalStudy.SolveAsync(
                                found.Read(new Draw(0, start, Starts)),
                                new() { Method = "mco" },
                                cancellation: stop
                            )
                        )
                    );
            }

            var optimal = drawn.FindAll(run => run.Result.Status == StudyStatus.Optimal);
            var reached = optimal.Count(run => run.Case.IsReachedBy(run.Result.Objective));
            Markdown.Row(
                folder,
                $"{cases.Length}",
                $"{Suite.Median(own.Select(result => (double)result.Rounds))}",
                $"{drawn.Count}",
                $"{reached}",
                $"{optimal.Count - reached}",
                $"{drawn.Count - optimal.Count}",
                $"{Suite.Median(drawn.Select(run => (double)run.Result.Rounds))}"
            );
            foreach (var (found, result) in drawn.Except(optimal))
                await Console.Error.WriteLineAsync($"{found.Id}: {result.Status.Word()}: {result.Message}");
        }

        return 0;
    }
}
