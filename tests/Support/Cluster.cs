using Microsoft.Extensions.Logging.Abstractions;
using Parley.Coordinator.Service;
using Parley.Coordinator.Studies;
using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Tests.Support;

/// <summary>Real servers on loopback, inside the test's process.</summary>
internal sealed class Cluster : IAsyncDisposable
{
    private readonly List<GrpcServer> _servers = [];
    private readonly List<WorkerService> _services = [];

    public Dictionary<string, Uri> Workers { get; } = [];

    public Dictionary<string, WorkerService> Services { get; } = [];

    /// <summary>What the teams were told of failed runs.</summary>
    public List<string> Told { get; } = [];

    public RunHost Host => field ??= new RunHost(Data.Path, Told.Add);

    public StudyRegistry? Studies { get; private set; }

    public TimeSpan? ForgetAfter { get; init; }

    public Scratch Data { get; } = new();

    /// <summary>Serves every discipline of a problem, and returns the problem that names the workers instead.</summary>
    /// <param name="wrap">Stands between the service and the discipline.</param>
    public async Task<Problem> ServeAsync(
        Problem problem,
        bool reveals = true,
        Func<string, IDiscipline, IDiscipline>? wrap = null
    )
    {
        foreach (var entry in problem.Disciplines)
        {
            var create = WorkerCommand.Factories(
                [entry.Model!],
                reveals,
                new TeamLog(NullLogger.Instance, new StateFolder(Data.Path, entry.Name)),
                Host
            )[entry.Name];
            Services[entry.Name] = new WorkerService(
                new Dictionary<string, Func<string, IDiscipline>>
                {
                    [entry.Name] = study => wrap?.Invoke(entry.Name, create(study)) ?? create(study),
                },
                NullLogger.Instance,
                ForgetAfter
            );
            _services.Add(Services[entry.Name]);
            _servers.Add(await Services[entry.Name].StartAsync(Listener.Local(), NullLoggerFactory.Instance));
            Workers[entry.Name] = _servers[^1].Address;
        }

        return Through(problem, name => Workers[name]);
    }

    public static Problem Through(Problem problem, Func<string, Uri> address) =>
        problem with
        {
            Disciplines = Array.ConvertAll(problem.Disciplines, entry =>
                entry with
                {
                    Model = null,
                    Worker = address(entry.Name).Shown(),
                }
            ),
        };

    public async Task<Uri> StartCoordinatorAsync(
        int maxRunning = StudyRegistry.DefaultMaxRunning,
        TimeSpan? wait = null,
        Secret? token = null
    )
    {
        var workers = Workers.ToDictionary(pair => pair.Key, pair => new WorkerAddress(pair.Value, Credentials.None));
        Studies = new StudyRegistry(Data.Path, new WorkerDirectory(workers, wait), maxRunning, NullLogger.Instance);
        _servers.Add(
            await new CoordinatorService(Studies).StartAsync(Listener.Local(token), NullLoggerFactory.Instance)
        );
        return _servers[^1].Address;
    }

    public async ValueTask DisposeAsync()
    {
        Studies?.Dispose();
        foreach (var service in _services)
            await service.DisposeAsync();
        foreach (var server in _servers)
            await server.DisposeAsync();
        Host.Dispose();
        Data.Dispose();
    }
}
