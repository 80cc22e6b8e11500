using System.CommandLine;
using Parley.Cli.Output;
using Parley.Coordinator.Studies;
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
        var command = new Command("check", "Validate a problem or a team's file, reach each worker, and show who shares what.");
        var arguments = new ProblemArguments(command);
        command.SetAction((parsed, stop) =>
        {
            var (source, settings) = (SourceText.Load(arguments.File(parsed)), arguments.Settings(parsed));
            return DisciplineReader.IsTeamFile(source)
                ? Task.FromResult(CheckTeam(source, settings))
                : CheckProblemAsync(ProblemReader.Read(source, settings), stop);
        });
        return command;
    }

    private static int CheckTeam(SourceText source, Dictionary<string, double> settings)
    {
        var (models, warnings) = DisciplineReader.Read(source, [], settings);
        Commands.Warn(warnings);
        foreach (var model in models)
            Terminal.Print($"{source.Name}: the discipline '{model.Name}' is valid, and shares {(model.Shared.Length == 0 ? "nothing" : string.Join(", ", model.Shared))}\n");
        return Commands.Success;
    }

    private static async Task<int> CheckProblemAsync(Problem problem, CancellationToken stop)
    {
        Commands.Warn(problem.Warnings);
        using var roster = new Roster(problem);

        // A study stops at the first worker that is missing. A check names them all.
        var faults = await Task.WhenAll(roster.Disciplines.Select(discipline => FaultAsync(discipline, stop)));
        if (faults.OfType<string>().Any())
            return Commands.Fail(Commands.Failure, string.Join('\n', faults.OfType<string>()));

        var (result, coupling) = await Study.InspectAsync(problem, roster.Disciplines, stop);
        if (coupling is not null)
        {
            Commands.Warn(coupling.Warnings);
            Terminal.Print(CouplingTable.Of(coupling));
        }

        if (result.Status != StudyStatus.Limit)
            return Commands.Fail(result.Status == StudyStatus.Failed && result.Disciplines.Length > 0 ? Commands.BadInput : Commands.Failure, result.Message);
        Terminal.Print($"\n{problem.Name} is valid. At the start the objective is {Terminal.Number(result.Objective)}, and the violation {Terminal.Rough(result.Violation)}.\n");
        return Commands.Success;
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
