using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Abstractions;
using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Hosting;
using Parley.Shared.Security;

namespace Parley;

/// <summary>How to serve a discipline. Each setting is the option of <c>parley worker</c> with the like name.</summary>
public sealed class WorkerSettings
{
    /// <summary>The address to serve. Port 0 takes any free port.</summary>
    public string Listen { get; init; } = "http://localhost:5001";

    /// <summary>The worker's certificate, and whom it admits.</summary>
    public AccessSettings Access { get; init; } = new();

    /// <summary>Whether to send the local variables, the outputs of analyses and the margins of constraints to the coordinator.</summary>
    public bool Reveal { get; init; }

    /// <summary>Where to keep the team's part of each final design.</summary>
    public string StateFolder { get; init; } = Shared.Hosting.StateFolder.DefaultRoot;

    /// <summary>Where to log; null for nowhere.</summary>
    public ILoggerFactory? Logs { get; init; }
}

/// <summary>Serves one discipline over gRPC until it is disposed of.</summary>
public sealed class WorkerServer : IAsyncDisposable
{
    private readonly GrpcServer _server;
    private readonly WorkerService _service;
    private readonly RunHost _host;

    private WorkerServer(GrpcServer server, WorkerService service, RunHost host) =>
        (_server, _service, _host) = (server, service, host);

    /// <summary>Where it listens.</summary>
    public Uri Address => _server.Address;

    /// <summary>Starts a worker.</summary>
    /// <exception cref="ParleyException">The discipline has errors, or the address cannot be served as the settings ask.</exception>
    public static Task<WorkerServer> StartAsync(DisciplineBuilder discipline, WorkerSettings? settings = null) =>
        ModelText.GuardAsync(async () =>
        {
            settings ??= new WorkerSettings();
            var (credentials, logs, model) = (
                settings.Access.Read(),
                settings.Logs ?? NullLoggerFactory.Instance,
                discipline.Build()
            );
            var listener = Listener.At(
                settings.Listen,
                credentials,
                new Gate(credentials.Token, credentials.Authority, [])
            );
            var logger = logs.CreateLogger("Parley.Worker");
            var team = new TeamLog(logger, new StateFolder(settings.StateFolder, "designs").Created());
            var host = new RunHost(null, team.RunFailed);
            var service = new WorkerService(WorkerCommand.Factories([model], settings.Reveal, team, host), logger);
            return new WorkerServer(await service.StartAsync(listener, logs), service, host);
        });

    /// <summary>Stops serving. A coordinator waits for the worker to come back.</summary>
    public async ValueTask DisposeAsync()
    {
        await _service.DisposeAsync();
        await _server.DisposeAsync();
        _host.Dispose();
    }
}
