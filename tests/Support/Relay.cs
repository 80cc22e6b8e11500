using Grpc.Core;
using Grpc.Net.Client;
using Microsoft.Extensions.Logging.Abstractions;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Client = Parley.V1.DisciplineService.DisciplineServiceClient;

namespace Parley.Tests.Support;

/// <summary>
/// Stands before one of the test's workers and says that it has simulations, so that a test can count runs by hand. It can also
/// play a party of the first release.
/// </summary>
internal sealed class Relay(Uri worker) : V1.DisciplineService.DisciplineServiceBase, IAsyncDisposable
{
    private GrpcChannel _channel = Channels.To(worker);
    private GrpcServer _server = null!;
    private int _polls;

    public Uri Address => _server.Address;

    public int Polls => _polls;

    public bool HidesCapabilities { get; init; }

    public bool DropsHeaders { get; init; }

    public bool FailsPolls { get; init; }

    public async Task<Relay> StartAsync()
    {
        var name = V1.DisciplineService.Descriptor.FullName;
        _server = await GrpcServer.StartAsync(Listener.Local(), this, name, NullLoggerFactory.Instance);
        return this;
    }

    /// <summary>Goes on with another worker, as if the first had been restarted.</summary>
    public void SwitchTo(Uri other) => Interlocked.Exchange(ref _channel, Channels.To(other)).Dispose();

    public override async Task<V1.BatchResponse> Batch(V1.BatchRequest request, ServerCallContext context)
    {
        var asksForCounts = !DropsHeaders && DerivativeRunsHeader.IsIn(context.RequestHeaders);
        var response = await new Client(_channel).BatchAsync(
            request,
            asksForCounts ? DerivativeRunsHeader.Create() : null,
            cancellationToken: context.CancellationToken
        );
        foreach (var description in response.Replies.Select(reply => reply.Describe).OfType<V1.DescribeResponse>())
        {
            description.RunsPerPoint = 1;
            if (HidesCapabilities)
                description.Capabilities.Clear();
        }

        return response;
    }

    public override async Task<V1.ProgressResponse> Progress(V1.ProgressRequest request, ServerCallContext context)
    {
        Interlocked.Increment(ref _polls);
        return FailsPolls
            ? throw new RpcException(new Status(StatusCode.Internal, "broken"))
            : await new Client(_channel).ProgressAsync(request, cancellationToken: context.CancellationToken);
    }

    public async ValueTask DisposeAsync()
    {
        await _server.DisposeAsync();
        _channel.Dispose();
    }
}
