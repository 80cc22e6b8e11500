using Microsoft.Extensions.Logging.Abstractions;
using Parley.Benchmarks;
using Parley.DisciplineWorker.Service;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;

namespace Parley.Tests.Services;

public sealed class BatchTests
{
    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    public async Task One_worker_serves_many_disciplines_with_one_call_a_round(string method)
    {
        using var folder = new Scratch();
        var problem = Solving.Parse(Families.Text(new Shape(true, 12, 20, 4)));
        var log = new TeamLog(NullLogger.Instance, new StateFolder(folder.Path, "designs"));
        await using var service = new WorkerService(
            WorkerCommand.Factories(problem.Disciplines.Select(entry => entry.Model!), true, log, null!),
            NullLogger.Instance
        );
        var counting = new Counting(service);
        await using var server = await GrpcServer.StartAsync(
            Listener.Local(),
            counting,
            V1.DisciplineService.Descriptor.FullName,
            NullLoggerFactory.Instance
        );

        var (embedded, remote) = (
            await problem.SolveAsync(method),
            await Cluster.Through(problem, _ => server.Address).SolveAsync(method)
        );
        Assert.Equal((embedded.Objective, embedded.Rounds), (remote.Is(StudyStatus.Optimal).Objective, remote.Rounds));

        // Closing is a call but no round.
        Assert.Equal(remote.Rounds + 1, counting.Batches);
    }

    /// <summary>Answers batches and nothing else.</summary>
    private sealed class Counting(WorkerService inner) : V1.DisciplineService.DisciplineServiceBase
    {
        public int Batches { get; private set; }

        public override Task<V1.BatchResponse> Batch(V1.BatchRequest request, Grpc.Core.ServerCallContext context)
        {
            Batches += Math.Min(1, request.Calls.Count);
            return inner.Batch(request, context);
        }
    }
}
