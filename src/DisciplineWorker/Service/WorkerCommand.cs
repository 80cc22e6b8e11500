using System.CommandLine;
using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Models;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;
using Parley.Shared.Security;

namespace Parley.DisciplineWorker.Service;

/// <summary><c>parley worker</c>, which is also the whole of the worker's own executable.</summary>
internal static class WorkerCommand
{
    public static T Define<T>(T command)
        where T : Command
    {
        command.Description = "Serve a team's disciplines to coordinators.";
        var file = new Argument<string>("FILE") { Description = "A team's file, or a problem file." };
        var discipline = new Option<string[]>("--discipline")
        {
            Description = "A discipline of the file to serve. May be repeated. [default: all]",
            HelpName = "NAME",
        };
        var reveal = new Option<bool>("--reveal")
        {
            Description =
                "Send the local variables, the outputs of analyses and the margins of constraints to the coordinator.",
        };
        var state = CommonOptions.State("Where to keep the record of runs, and the team's part of each final design.");
        var set = CommonOptions.Set();
        var child = new Option<bool>(Commands.ChildFlag) { Hidden = true };
        var forget = CommonOptions.Seconds(
            "--forget-after",
            $"Free a study that is silent for this long. [default: {WorkerService.DefaultForgetSeconds}]"
        );
        var maxRuns = new Option<uint?>("--max-runs")
        {
            Description = "The most simulation runs that a discipline starts for one study.",
            HelpName = "N",
        };
        command.Add(file);
        foreach (var option in (Option[])[discipline, reveal, state, set, forget, maxRuns, child])
            command.Add(option);
        var (listen, security, logging) = (
            new ListenOptions(command, 5001),
            new CredentialOptions(command, dialsWorkers: false),
            new LogOptions(command)
        );

        command.SetAction(
            async (parsed, stop) =>
            {
                var credentials = security.Read(parsed);
                var (listener, isChild, folder) = (
                    listen.Read(parsed, credentials),
                    parsed.GetValue(child),
                    parsed.GetRequiredValue(state)
                );
                if (listen.AsksHealth(parsed))
                    return await HealthProbe.RunAsync(listener);
                var (models, warnings) = Commands.Interruptible(() =>
                    DisciplineReader.Read(
                        SourceText.Load(parsed.GetRequiredValue(file)),
                        parsed.GetValue(discipline) ?? [],
                        CommonOptions.Settings(parsed.GetValue(set))
                    )
                );
                Commands.Warn(isChild ? [] : warnings);

                using var logs = logging.Create(parsed);
                var (logger, reveals) = (logs.CreateLogger("Parley.Worker"), isChild || parsed.GetValue(reveal));
                var team = isChild ? null : new TeamLog(logger, new StateFolder(folder, "designs").Created());
                using var host = new RunHost(folder, team is null ? fault => Commands.Warn([fault]) : team.RunFailed)
                {
                    Credentials = () => credentials,
                }.Ready(models);
                var service = new WorkerService(
                    Factories(models, reveals, team, host),
                    logger,
                    CommonOptions.Duration(parsed, forget)
                )
                {
                    MaxRuns = (int)Math.Min(parsed.GetValue(maxRuns) ?? int.MaxValue, int.MaxValue),
                };
                await using var server = await service.StartAsync(listener, logs);
                await using (service)
                {
                    team?.Serving(
                        models.Length == 1 ? models[0].Name : $"{models[0].Name} and {models.Length - 1} more",
                        server.Address,
                        reveals
                    );
                    await server.ServeAsync(isChild ? WhenInputCloses() : stop);
                }

                return Commands.Success;
            }
        );
        return command;
    }

    public static Dictionary<string, Func<string, IDiscipline>> Factories(
        IEnumerable<Model> models,
        bool reveals,
        ITeam? team,
        RunHost host
    ) =>
        models.ToDictionary(
            model => model.Name,
            model =>
                (Func<string, IDiscipline>)(
                    study => new Discipline(model, reveals, team) { Host = host, Study = study }
                )
        );

    /// <summary>The pipe closes however the parent ends, so a child is never left behind.</summary>
    private static CancellationToken WhenInputCloses()
    {
        var closed = new CancellationTokenSource();
        new Thread(() =>
        {
            Console.OpenStandardInput().CopyTo(Stream.Null);
            closed.Cancel();
        })
        {
            IsBackground = true,
        }.Start();
        return closed.Token;
    }
}
