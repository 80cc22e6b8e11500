using Microsoft.Extensions.Logging.Abstractions;
using Parley.Coordinator.Service;
using Parley.Coordinator.Studies;
using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Tests.Support;

/// <summary>Real servers on loopback, inside the test's process.</summary>
internal sealed class Cluster : IAsyncDisposable
{

    private readonly List<GrpcServer> _servers = [];

    public Dictionary<string, Uri> Workers { get; } = [];

    public Dictionary<string, WorkerService> Services { get; } = [];

    /// <summary>What the teams were told of failed runs.</summary>
    public List<string> Told { get; } = [];

    public RunHost Host => field ??= new RunHost(Data.Path, Told.Add);

    public Scratch Data { get; } = new();

    /// <summary>Serves every discipline of a problem, and returns the problem that names the workers instead.</summary>
    /// <param name="wrap">Stands between the service and the discipline.</param>
    public async Task<Problem> ServeAsync(Problem problem, bool reveals = true, Func<string, IDiscipline, IDiscipline>? wrap = null)
    {
        foreach (var entry in problem.Disciplines)
        {
            var create = WorkerCommand.Factories([entry.Model!], reveals, new TeamLog(NullLogger.Instance, new StateFolder(Data.Path, entry.Name)), Host)[entry.Name];
            Services[entry.Name] = new WorkerService(
                new Dictionary<string, Func<string, IDiscipline>> { [entry.Name] = study => wrap?.Invoke(entry.Name, create(study)) ?? create(study) }, NullLogger.Instance);
            _servers.Add(await Services[entry.Name].StartAsync(Listener.Local(), NullLoggerFactory.Instance));
            Workers[entry.Name] = _servers[^1].Address;
        }

        return Through(problem, name => Workers[name]);
    }

    public static Problem Through(Problem problem, Func<string, Uri> address) =>
        problem with { Disciplines = Array.ConvertAll(problem.Disciplines, entry => entry with { Model = null, Worker = address(entry.Name).Shown() }) };

    public async Task<Uri> StartCoordinatorAsync()
    {
        var studies = new StudyRegistry(new WorkerDirectory(Workers), new StateFolder(Data.Path, "results"), NullLogger.Instance);
        _servers.Add(await new CoordinatorService(studies).StartAsync(Listener.Local(), NullLoggerFactory.Instance));
        return _servers[^1].Address;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var service in Services.Values)
            await service.DisposeAsync();
        foreach (var server in _servers)
            await server.DisposeAsync();
        Host.Dispose();
        Data.Dispose();
    }
}
