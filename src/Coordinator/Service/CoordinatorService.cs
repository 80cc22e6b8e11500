using Grpc.Core;
using Microsoft.Extensions.Logging;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Problems.Text;

namespace Parley.Coordinator.Service;

/// <summary>Puts a coordinator's studies behind gRPC.</summary>
internal sealed class CoordinatorService(StudyRegistry studies) : V1.CoordinatorService.CoordinatorServiceBase
{
    public Task<GrpcServer> StartAsync(Listener listener, ILoggerFactory logs) =>
        GrpcServer.StartAsync(listener, this, V1.CoordinatorService.Descriptor.FullName, logs);

    public override Task<V1.SubmitResponse> Submit(V1.SubmitRequest request, ServerCallContext context)
    {
        var source = new SourceText(request.FileName == "" ? "problem" : request.FileName, request.Problem);
        return Task.FromResult(new V1.SubmitResponse { Study = studies.Submit(source, request.Set, request.Options.FromWire()) });
    }

    public override async Task Watch(V1.WatchRequest request, IServerStreamWriter<V1.WatchResponse> responseStream, ServerCallContext context)
    {
        var study = studies.Find(request.Study);
        await foreach (var round in study.WatchAsync(Math.Max(0, request.Skip), context.CancellationToken))
            await responseStream.WriteAsync(new V1.WatchResponse { Round = round.ToWire() }, context.CancellationToken);
        await responseStream.WriteAsync(new V1.WatchResponse { Result = study.Result!.ToWire() }, context.CancellationToken);
    }

    public override Task<V1.GetResponse> Get(V1.GetRequest request, ServerCallContext context)
    {
        var study = studies.Find(request.Study);
        return Task.FromResult(new V1.GetResponse { Result = study.Result?.ToWire(), Latest = study.Latest?.ToWire() });
    }

    public override async Task<V1.CancelResponse> Cancel(V1.CancelRequest request, ServerCallContext context)
    {
        await studies.Find(request.Study).Cancellation.CancelAsync();
        return new();
    }
}
