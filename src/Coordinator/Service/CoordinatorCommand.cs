using System.CommandLine;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Service;

/// <summary><c>parley coordinator</c>, which is also the whole of the coordinator's own executable.</summary>
internal static class CoordinatorCommand
{
    public static T Define<T>(T command)
        where T : Command
    {
        command.Description = "Serve studies to clients.";
        var worker = new Option<string[]>("--worker") { Description = "A worker that studies may use. May be repeated.", HelpName = "NAME=URL", AllowMultipleArgumentsPerToken = true };
        var data = new Option<string>("--data") { Description = "Where to keep results.", HelpName = "DIR", DefaultValueFactory = _ => StateFolder.DefaultRoot };
        command.Add(worker);
        command.Add(data);
        var (listen, security, logging) = (new ListenOptions(command, 5000), new Shared.Security.CredentialOptions(command, true), new LogOptions(command));

        command.SetAction((parsed, stop) =>
        {
            var workers = CommonOptions.Pairs(parsed.GetValue(worker), "--worker", "NAME=URL").ToDictionary(
                pair => pair.Name,
                pair => Address.Parse(pair.Value) ?? throw new InputException($"--worker {pair.Name} takes an address such as {Address.Example}, not '{pair.Value}'"));
            return ServeAsync(listen.Read(parsed, security.Read(parsed)), logging.Create(parsed), workers, new StateFolder(parsed.GetRequiredValue(data), "results").Created(), stop);
        });
        return command;
    }

    private static async Task<int> ServeAsync(Listener endpoint, Microsoft.Extensions.Logging.ILoggerFactory logs, Dictionary<string, Uri> workers, StateFolder results, CancellationToken stop)
    {
        var studies = new StudyRegistry(new WorkerDirectory(workers), results, logs.CreateLogger("Parley.Coordinator"));
        await using var server = await new CoordinatorService(studies).StartAsync(endpoint, logs);
        studies.Serving(server.Address, workers.Count);
        await server.ServeAsync(stop);

        // Studies end before the server does, so that those who watch them get their best designs.
        await studies.StopAsync();
        return Commands.Success;
    }
}
