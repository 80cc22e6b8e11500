using Grpc.Core;
using Microsoft.Extensions.Logging;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;

namespace Parley.Coordinator.Service;

/// <summary>Puts a coordinator's studies behind gRPC.</summary>
internal sealed class CoordinatorService(StudyRegistry studies) : V1.CoordinatorService.CoordinatorServiceBase
{
    public Task<GrpcServer> StartAsync(Listener listener, ILoggerFactory logs) =>
        GrpcServer.StartAsync(listener, this, V1.CoordinatorService.Descriptor.FullName, logs, pages =>
            Web.Dashboard.Map(pages, studies)
        );

    public override Task<V1.SubmitResponse> Submit(V1.SubmitRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.SubmitResponse { Study = studies.Submit(request) });

    public override Task Watch(
        V1.WatchRequest request,
        IServerStreamWriter<V1.WatchResponse> responseStream,
        ServerCallContext context
    ) =>
        studies
            .Find(request.Study)
            .WatchAsync(
                Math.Max(0, request.Skip),
                message => responseStream.WriteAsync(message, context.CancellationToken),
                context.CancellationToken
            );

    public override Task<V1.GetResponse> Get(V1.GetRequest request, ServerCallContext context)
    {
        var feed = studies.Find(request.Study);
        return Task.FromResult(
            new V1.GetResponse
            {
                Summary = feed.Summary,
                SoFar = feed.Study?.SoFar().ToWire(),
                Result = feed.Result?.ToWire(),
                Latest = feed.Latest?.ToWire(),
            }
        );
    }

    public override Task<V1.ListResponse> List(V1.ListRequest request, ServerCallContext context) =>
        Task.FromResult(new V1.ListResponse { Studies = { studies.List(request.Limit, request.After) } });

    public override async Task<V1.CancelResponse> Cancel(V1.CancelRequest request, ServerCallContext context)
    {
        await studies.CancelAsync(request.Study);
        return new();
    }

    public override Task<V1.ResumeResponse> Resume(V1.ResumeRequest request, ServerCallContext context)
    {
        studies.Resume(request);
        return Task.FromResult(new V1.ResumeResponse());
    }
}
