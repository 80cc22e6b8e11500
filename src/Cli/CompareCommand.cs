using System.CommandLine;
using Parley.Cli.Output;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary><c>parley compare</c>.</summary>
internal static class CompareCommand
{
    public static Command Create()
    {
        var json = Terminal.JsonOption();
        var command = new Command("compare", "Run every method that applies, side by side.") { json };
        var (arguments, study, site) = (
            new ProblemArguments(command),
            new StudyArguments(command),
            new SiteOptions(command)
        );
        var report = new OutputFile(command, "--report", "html", "Write a report that overlays the methods.");
        command.SetAction(
            (parsed, stop) =>
            {
                var problem = arguments.Read(parsed);
                return RunAsync(
                    problem,
                    study.Read(parsed),
                    site.Read(parsed, problem),
                    parsed.GetValue(json),
                    report.Read(parsed, arguments.File(parsed)),
                    stop
                );
            }
        );
        return command;
    }

    private static async Task<int> RunAsync(
        Problem problem,
        StudyOptions options,
        Site site,
        bool asJson,
        string? report,
        CancellationToken stop
    )
    {
        List<Entrant> entrants = [];
        foreach (var method in Comparison.Applicable(problem).TakeWhile(_ => !stop.IsCancellationRequested))
        {
            using var progress = new ProgressLine($"{method}: ");
            entrants.Add(
                await Comparison.RunAsync(problem, options with { Method = method }, progress.Show, site, stop)
            );
        }

        Commands.Warn(entrants.SelectMany(entrant => entrant.Result.Warnings).Distinct());
        var skipped = LocalMethods
            .Names.Except(Comparison.Applicable(problem))
            .Select(method => (method, LocalMethods.Objection(method, problem)!))
            .ToArray();
        if (asJson)
            Terminal.Print(ComparisonTable.Json(problem.Name, entrants, skipped));
        else
            Terminal.Print(ComparisonTable.Of(entrants, skipped));
        return OutputFile.Write(report, () =>
                Coordinator.Web.Page.OfComparison(problem.Name, entrants.Select(entrant => entrant.Result))
            )
            | (
                entrants.Exists(entrant => entrant.Result.IsSolved) && !stop.IsCancellationRequested
                    ? Commands.Success
                    : Commands.Failure
            );
    }
}
