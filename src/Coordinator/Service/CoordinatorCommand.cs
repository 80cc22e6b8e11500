using System.CommandLine;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Coordinator.Service;

/// <summary><c>parley coordinator</c>, which is also the whole of the coordinator's own executable.</summary>
internal static class CoordinatorCommand
{
    public static T Define<T>(T command)
        where T : Command
    {
        command.Description = "Serve studies to clients.";
        var worker = new Option<string[]>("--worker")
        {
            Description = "A worker that studies may use. May be repeated.",
            HelpName = "NAME=URL",
            AllowMultipleArgumentsPerToken = true,
        };
        var data = new Option<string>("--data")
        {
            Description = "Where to keep the studies.",
            HelpName = "DIR",
            DefaultValueFactory = _ => StateFolder.DefaultRoot,
        };
        var atOnce = new Option<int>("--max-studies")
        {
            Description = "How many studies run at once. The rest queue.",
            HelpName = "N",
            DefaultValueFactory = _ => StudyRegistry.DefaultMaxRunning,
        };
        var wait = CommonOptions.Seconds(
            "--wait",
            "How long a study waits for a worker that cannot be reached. [default: a day]"
        );
        foreach (var option in (Option[])[worker, data, atOnce, wait])
            command.Add(option);
        var (listen, security, logging) = (
            new ListenOptions(command, 5000),
            new CredentialOptions(command, dialsWorkers: true),
            new LogOptions(command)
        );

        command.SetAction(
            async (parsed, stop) =>
            {
                var credentials = security.Read(parsed);
                var listener = listen.Read(parsed, credentials);
                if (listen.AsksHealth(parsed))
                    return await HealthProbe.RunAsync(listener);
                if (parsed.GetValue(atOnce) < 1)
                    throw new InputException("--max-studies must be at least 1");

                // The coordinator's own token admits its clients, so no worker is ever sent it.
                var given = CommonOptions.Pairs(parsed.GetValue(worker), "--worker", "NAME=URL").ToDictionary();
                var tokens = security.WorkerTokens(parsed, given.Keys);
                var workers = given.ToDictionary(
                    pair => pair.Key,
                    pair => Worker(pair.Key, pair.Value, credentials with { Token = tokens(pair.Key) })
                );

                using var logs = logging.Create(parsed);
                using var studies = new StudyRegistry(
                    parsed.GetRequiredValue(data),
                    new WorkerDirectory(workers, CommonOptions.Duration(parsed, wait)),
                    parsed.GetValue(atOnce),
                    logs.CreateLogger("Parley.Coordinator")
                );
                await using var server = await new CoordinatorService(studies).StartAsync(listener, logs);
                studies.Serving(server.Address, workers.Count);
                await server.ServeAsync(stop);
                return Commands.Success;
            }
        );
        return command;
    }

    private static WorkerAddress Worker(string name, string text, Credentials credentials)
    {
        var address = Address.Parse(text)
            ?? throw new InputException(
                $"--worker {name} takes an address such as {Address.Example}, with no user or path"
            );
        credentials.TokenFor(address);
        return new WorkerAddress(address, credentials);
    }
}
