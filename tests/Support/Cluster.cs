using System.Net;
using Microsoft.Extensions.Logging.Abstractions;
using Parley.Coordinator.Service;
using Parley.Coordinator.Studies;
using Parley.DisciplineWorker.Service;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Tests.Support;

/// <summary>Real servers on loopback, inside the test's process.</summary>
internal sealed class Cluster : IAsyncDisposable
{
    private static readonly IPEndPoint AnyPort = new(IPAddress.Loopback, 0);

    private readonly List<GrpcServer> _servers = [];

    public Dictionary<string, Uri> Workers { get; } = [];

    public Scratch Data { get; } = new();

    /// <summary>Serves every discipline of a problem, and returns the problem that names the workers instead.</summary>
    /// <param name="wrap">Stands between the service and the discipline.</param>
    public async Task<Problem> ServeAsync(Problem problem, bool reveals = true, Func<string, IDiscipline, IDiscipline>? wrap = null)
    {
        foreach (var entry in problem.Disciplines)
        {
            IDiscipline discipline = new Discipline(entry.Model!, reveals, new TeamLog(NullLogger.Instance, new StateFolder(Data.Path, entry.Name)));
            _servers.Add(await new WorkerService(new Dictionary<string, IDiscipline> { [entry.Name] = wrap?.Invoke(entry.Name, discipline) ?? discipline }).StartAsync(AnyPort, NullLoggerFactory.Instance));
            Workers[entry.Name] = _servers[^1].Address;
        }

        return Through(problem, name => Workers[name]);
    }

    public static Problem Through(Problem problem, Func<string, Uri> address) =>
        problem with { Disciplines = Array.ConvertAll(problem.Disciplines, entry => entry with { Model = null, Worker = address(entry.Name).Shown() }) };

    public async Task<Uri> StartCoordinatorAsync()
    {
        var studies = new StudyRegistry(new WorkerDirectory(Workers), new StateFolder(Data.Path, "results"), NullLogger.Instance);
        _servers.Add(await new CoordinatorService(studies).StartAsync(AnyPort, NullLoggerFactory.Instance));
        return _servers[^1].Address;
    }

    public async ValueTask DisposeAsync()
    {
        foreach (var server in _servers)
            await server.DisposeAsync();
        Data.Dispose();
    }
}
