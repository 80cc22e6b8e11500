using System.CommandLine;
using Parley.Cli.Output;
using Parley.Coordinator.Studies;
using Parley.DisciplineWorker.Subproblems;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Cli;

/// <summary><c>parley check</c>.</summary>
internal static class CheckCommand
{
    public static Command Create()
    {
        var command = new Command(
            "check",
            "Validate a problem or a team's file, reach each worker, try each simulation, and show who shares what."
        );
        var (arguments, site) = (new ProblemArguments(command), new SiteOptions(command));
        var derivatives = new OutputFile(
            command,
            "--derivatives",
            "csv",
            "Write every supplied derivative beside its difference."
        );
        command.SetAction(
            (parsed, stop) =>
            {
                var source = arguments.Load(parsed);
                var settings = arguments.Settings(parsed);
                if (Commands.Interruptible(() => DisciplineReader.IsTeamFile(source)))
                    return Task.FromResult(Commands.Interruptible(() => CheckTeam(source, settings)));
                var problem = Commands.Interruptible(() => ProblemReader.Read(source, settings));
                var derivativesPath = derivatives.Read(parsed, arguments.File(parsed));
                return CheckProblemAsync(
                    problem,
                    site.Read(parsed, problem) with
                    {
                        ChecksOldRuns = true,
                    },
                    derivativesPath,
                    stop
                );
            }
        );
        return command;
    }

    private static int CheckTeam(SourceText source, Dictionary<string, double> settings)
    {
        var (models, warnings) = DisciplineReader.Read(source, [], settings);
        Commands.Warn(warnings);
        foreach (var model in models)
            Terminal.Print(
                $"{source.Name}: the discipline '{model.Name}' is valid, and shares {(model.Shared.Length == 0 ? "nothing" : string.Join(", ", ValueGroup.Names(model.Shared)))}\n"
            );
        if (Array.Exists(models, model => model.Analyses.Length > 0))
            Terminal.Print(
                "Its simulations were not tried, since the starts of the shared variables are in the problem's file; check that one.\n"
            );
        return Commands.Success;
    }

    private static async Task<int> CheckProblemAsync(
        Problem problem,
        Site site,
        string? derivativesPath,
        CancellationToken stop
    )
    {
        Commands.Warn(problem.Warnings);
        using var roster = new Roster(problem, site);

        // A study stops at the first worker that is missing. A check names them all.
        var faults = await Task.WhenAll(roster.Disciplines.Select(discipline => FaultAsync(discipline, stop)));
        if (faults.OfType<string>().Any())
            return Commands.Fail(Commands.Failure, string.Join('\n', faults.OfType<string>()));

        var (result, coupling) = await Study.InspectAsync(roster.Study, problem, roster.Disciplines, stop);
        if (coupling is not null)
        {
            Commands.Warn(result.Warnings.Except(problem.Warnings));
            Terminal.Print(CouplingTable.Of(coupling));
        }

        if (result.Status != StudyStatus.Limit)
            return Commands.Fail(
                result.Status == StudyStatus.Failed && double.IsFinite(result.Disagreement)
                    ? Commands.BadInput
                    : Commands.Failure,
                result.Message
            );
        var trials = coupling!
            .Reads.Zip(roster.Disciplines)
            .SelectMany(pair =>
                (pair.Second as Discipline)?.TryAnalyses([.. pair.First.Select(index => coupling.Shared[index])], stop)
                ?? []
            )
            .ToArray();
        Terminal.Print(AnalysisTable.Of(trials));
        var status = OutputFile.Write(derivativesPath, () => Csv.Derivatives(trials));
        if (trials.SelectMany(trial => trial.Derivatives).Count(derivative => !derivative.Agrees) is > 0 and var wrong)
            return Commands.Fail(
                Commands.Failure,
                $"{wrong} of the supplied derivatives differ from their differences; mend them, or set 'derivatives: false'"
            );
        Terminal.Print(
            $"\n{problem.Name} is valid. At the start the objective is {Terminal.Number(result.Objective)}, and the violation {Terminal.Rough(result.Violation)}.\n"
        );
        return status;
    }

    private static async Task<string?> FaultAsync(IDiscipline discipline, CancellationToken stop)
    {
        try
        {
            await discipline.DescribeAsync(stop);
            return null;
        }
        catch (DisciplineException error)
        {
            return error.Message;
        }
    }
}
