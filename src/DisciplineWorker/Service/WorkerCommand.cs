using System.CommandLine;
using System.Net;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Models;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Service;

/// <summary><c>parley worker</c>, which is also the whole of the worker's own executable.</summary>
internal static class WorkerCommand
{
    public static T Define<T>(T command)
        where T : Command
    {
        command.Description = "Serve a team's disciplines to coordinators.";
        var file = new Argument<string>("FILE") { Description = "A team's file, or a problem file." };
        var discipline = new Option<string[]>("--discipline") { Description = "A discipline of the file to serve. May be repeated. [default: all]", HelpName = "NAME" };
        var reveal = new Option<bool>("--reveal") { Description = "Send the local variables and the names of constraints to the coordinator." };
        var state = CommonOptions.State("Where to keep the team's part of each final design.");
        var set = CommonOptions.Set();
        var child = new Option<bool>(Commands.ChildFlag) { Hidden = true };
        command.Add(file);
        foreach (var option in (Option[])[discipline, reveal, state, set, child])
            command.Add(option);
        var listen = new ListenOptions(command, 5001);

        command.SetAction((parsed, stop) =>
        {
            var endpoint = listen.Read(parsed);
            var source = SourceText.Load(parsed.GetRequiredValue(file));
            var (models, warnings) = DisciplineReader.Read(source, parsed.GetValue(discipline) ?? [], CommonOptions.Settings(parsed.GetValue(set)));
            if (parsed.GetValue(child))
                return ServeAsync(endpoint, models, reveals: true, designs: null, WhenInputCloses());
            Commands.Warn(warnings);
            return ServeAsync(endpoint, models, parsed.GetValue(reveal), new StateFolder(parsed.GetRequiredValue(state), "designs").Created(), stop);
        });
        return command;
    }

    private static async Task<int> ServeAsync(IPEndPoint endpoint, Model[] models, bool reveals, StateFolder? designs, CancellationToken stop)
    {
        using var logs = GrpcServer.Logs(isQuiet: designs is null);
        var team = new TeamLog(logs.CreateLogger("Parley.Worker"), designs);
        var disciplines = models.ToDictionary(model => model.Name, IDiscipline (model) => new Discipline(model, reveals, designs is null ? null : team));
        await using var server = await new WorkerService(disciplines).StartAsync(endpoint, logs);
        team.Serving(models.Length == 1 ? models[0].Name : $"{models[0].Name} and {models.Length - 1} more", server.Address, reveals);
        await server.ServeAsync(stop);
        return Commands.Success;
    }

    /// <summary>The pipe closes however the parent ends, so a child is never left behind.</summary>
    private static CancellationToken WhenInputCloses()
    {
        var closed = new CancellationTokenSource();
        new Thread(() =>
        {
            Console.OpenStandardInput().CopyTo(Stream.Null);
            closed.Cancel();
        })
        { IsBackground = true }.Start();
        return closed.Token;
    }
}
