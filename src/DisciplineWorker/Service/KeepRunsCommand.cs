using System.CommandLine;
using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Expressions;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;
using Parley.Shared.Security;

namespace Parley.DisciplineWorker.Service;

/// <summary><c>parley keep-runs</c>. It is a command and no flag, so that it can never be left on for a later change that does matter.</summary>
internal static class KeepRunsCommand
{
    public static Command Create()
    {
        var command = new Command(
            "keep-runs",
            "Declare that the last change to a file's programs cannot affect their results, so that their runs still count."
        );
        var file = new Argument<string>("FILE")
        {
            Description = "A problem file, or a team's file.",
            DefaultValueFactory = _ => "problem.yaml",
        };
        var only = new Option<string[]>("--analysis")
        {
            Description = "An analysis whose change is harmless. May be repeated. [default: all]",
            HelpName = "NAME",
        };
        var state = CommonOptions.State("Where the record of runs is.");
        var set = CommonOptions.Set();
        command.Add(file);
        foreach (var option in (Option[])[only, state, set])
            command.Add(option);
        var security = new CredentialOptions(command, dialsWorkers: false);
        command.SetAction(
            (parsed, stop) =>
            {
                var (models, _) = Commands.Interruptible(() =>
                    DisciplineReader.Read(
                        SourceText.Load(parsed.GetRequiredValue(file)),
                        [],
                        CommonOptions.Settings(parsed.GetValue(set))
                    )
                );
                var folder = parsed.GetRequiredValue(state);
                if (!File.Exists(Path.Combine(folder, RunRecord.FileName)))
                    throw new InputException($"'{folder}' holds no record of runs; give --state");
                var analyses = models
                    .DistinctBy(model => Copy.Group(model.Name))
                    .SelectMany(model => model.Analyses.Select(analysis => (Copy.Group(model.Name), analysis.Spec)))
                    .ToArray();
                return KeepAsync(Chosen(analyses, parsed.GetValue(only) ?? []), folder, security.Read(parsed), stop);
            }
        );
        return command;
    }

    private static (string Discipline, AnalysisSpec Spec)[] Chosen(
        (string Discipline, AnalysisSpec Spec)[] all,
        string[] names
    )
    {
        var known = all.Select(own => own.Spec.Name).ToArray();
        if (names.Except(known).FirstOrDefault() is { } stray)
            throw new InputException($"the file has no analysis '{stray}'{Spelling.Suggest(stray, known)}");
        return Array.FindAll(all, own => names.Length == 0 || names.Contains(own.Spec.Name));
    }

    private static async Task<int> KeepAsync(
        (string Discipline, AnalysisSpec Spec)[] analyses,
        string state,
        Credentials credentials,
        CancellationToken stop
    )
    {
        using var host = new RunHost(state, message => Commands.Warn([message])) { Credentials = () => credentials };
        var status = Commands.Success;
        foreach (var (discipline, spec) in analyses)
        {
            var runner = host.RunnerOf(spec);
            try
            {
                var change = runner.Versions.KeepRuns(discipline, await runner.Program.IdentifyAsync(stop));
                var news = change is null
                    ? "the record knows of no change since this Parley last used it"
                    : $"its runs are kept across the change to {change}";
                Console.WriteLine(Commands.Printable($"{discipline}.{spec.Name}: {news}"));
            }
            catch (RunException error)
            {
                status = Commands.Fail(Commands.Failure, $"{discipline}.{spec.Name}: {error.Message}");
            }
        }

        return status;
    }
}
