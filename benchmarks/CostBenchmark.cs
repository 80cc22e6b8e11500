using Parley.Embedded;

namespace Parley.Benchmarks;

/// <summary>What decomposition costs: the busiest discipline's evaluations over the points that Ipopt needs for the whole problem.</summary>
internal static class CostBenchmark
{
    public static async Task<int> RunAsync(CancellationToken stop)
    {
        var (cases, isMet) = (Suite.Of("published"), true);
        Markdown.Heading("Method", "Problems", "Optimal", "Median rounds", "Evaluations ÷ Ipopt's points");
        foreach (var method in (string[])["schur", "mco"])
        {
            var results = await Task.WhenAll(
                cases.Select(found =>
                    LocalStudy.SolveAsync(found.Read(), new() { Method = method }, cancellation: stop)
                )
            );
            var (rounds, ratio) = (
                Suite.Median(results.Select(result => (double)result.Rounds)),
                Suite.CostRatio(cases, results)
            );
            var optimal = results.Count(result => result.Status == Shared.Contract.StudyStatus.Optimal);
            Markdown.Row($"`{method}`", $"{cases.Length}", $"{optimal}", $"{rounds}", $"{ratio:0.00}");
            isMet &= method != "schur" || (optimal == cases.Length && rounds <= 18 && ratio <= 1.25);
        }

        return isMet ? 0 : 1;
    }
}
