using Grpc.Core;
using Grpc.Net.Client;

namespace Parley.Shared.Contract.Wire;

/// <summary>A discipline behind gRPC. Doubles travel whole, so it gives the same bits as one in this process.</summary>
internal sealed class RemoteDiscipline : IDiscipline, IDisposable
{
    private readonly string _who;
    private readonly GrpcChannel _channel;
    private readonly V1.DisciplineService.DisciplineServiceClient _client;

    public RemoteDiscipline(string name, Uri address)
    {
        (_who, _channel) = ($"the worker of '{name}' at {address.Shown()}", Channels.To(address));
        _client = new V1.DisciplineService.DisciplineServiceClient(_channel);
    }

    public async Task<Description> DescribeAsync(CancellationToken cancellation)
    {
        var call = _client.DescribeAsync(new(), deadline: DateTime.UtcNow + Channels.Patience, cancellationToken: cancellation);
        var description = (await AwaitAsync(call, cancellation)).FromWire();
        var shared = description.Shared.ToHashSet();
        return shared.Count == description.Shared.Length && description.Outputs.All(shared.Contains)
            ? description
            : throw new DisciplineException($"{_who} names a shared variable twice, or an output that it does not share");
    }

    public async Task<double[]> AnalyzeAsync(double[] shared, CancellationToken cancellation) =>
        [.. (await AwaitAsync(_client.AnalyzeAsync(new() { Shared = { shared } }, cancellationToken: cancellation), cancellation)).Outputs];

    public async Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation) =>
        (await AwaitAsync(_client.OpenAsync(request.ToWire(), cancellationToken: cancellation), cancellation)).FromWire();

    public async Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation) =>
        (await AwaitAsync(_client.RespondAsync(request.ToWire(), cancellationToken: cancellation), cancellation)).FromWire();

    public async Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation) =>
        (await AwaitAsync(_client.VerifyAsync(request.ToWire(), cancellationToken: cancellation), cancellation)).Verdict.FromWire();

    public Task CloseAsync(string study, bool isFinal, CancellationToken cancellation) =>
        AwaitAsync(_client.CloseAsync(new() { Study = study, IsFinal = isFinal }, cancellationToken: cancellation), cancellation);

    public void Dispose() => _channel.Dispose();

    private async Task<T> AwaitAsync<T>(AsyncUnaryCall<T> call, CancellationToken cancellation)
    {
        using (call)
        {
            try
            {
                return await call;
            }
            catch (RpcException error)
            {
                cancellation.ThrowIfCancellationRequested();
                throw new DisciplineException($"{_who} {Channels.Explain(error, "worker")}");
            }
        }
    }
}
