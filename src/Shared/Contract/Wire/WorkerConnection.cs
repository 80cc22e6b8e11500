using Grpc.Core;
using Grpc.Net.Client;

namespace Parley.Shared.Contract.Wire;

/// <summary>One worker's address. If several disciplines live there, each round's calls go to it as one batch.</summary>
internal sealed class WorkerConnection : IDisposable
{
    private readonly GrpcChannel _channel;
    private readonly V1.DisciplineService.DisciplineServiceClient _client;

    private WorkerConnection(Uri address)
    {
        (Address, _channel) = (address, Channels.To(address));
        _client = new V1.DisciplineService.DisciplineServiceClient(_channel);
    }

    public Uri Address { get; }

    /// <summary>A discipline for each name, sharing one connection for each address. Disposing of any closes its connection.</summary>
    public static IDiscipline[] Dial(IEnumerable<(string Name, Uri Address)> workers)
    {
        var connections = new Dictionary<Uri, WorkerConnection>();
        return [.. workers.Select(worker => new RemoteDiscipline(
            worker.Name, connections.GetValueOrDefault(worker.Address) ?? (connections[worker.Address] = new WorkerConnection(worker.Address))))];
    }

    /// <summary>The reply, or an <see cref="RpcException"/>.</summary>
    public Task<V1.Reply> CallAsync(V1.Call call, CancellationToken cancellation)
    {
        var reply = new TaskCompletionSource<V1.Reply>();
        CallBatch.Add(this, (Call: call, Reply: reply), calls => _ = SendAsync(calls, cancellation));
        return reply.Task;
    }

    public void Dispose() => _channel.Dispose();

    private async Task SendAsync(List<(V1.Call Call, TaskCompletionSource<V1.Reply> Reply)> calls, CancellationToken cancellation)
    {
        try
        {
            var deadline = calls[0].Call.Describe is null ? (DateTime?)null : DateTime.UtcNow + Channels.Patience;
            var options = new CallOptions(deadline: deadline, cancellationToken: cancellation);
            IList<V1.Reply> replies = calls is [var (only, _)]
                ? [await SendAloneAsync(only, options)]
                : (await _client.BatchAsync(new V1.BatchRequest { Calls = { calls.Select(call => call.Call) } }, options)).Replies;
            if (!replies.Select(reply => (int)reply.KindCase).SequenceEqual(calls.Select(call => (int)call.Call.KindCase)))
                throw new RpcException(new Status(StatusCode.Internal, "its replies do not match the calls"));
            foreach (var (call, reply) in calls.Zip(replies))
                call.Reply.SetResult(reply);
        }
        catch (Exception error)
        {
            calls.ForEach(call => call.Reply.TrySetException(error));
        }
    }

    private async Task<V1.Reply> SendAloneAsync(V1.Call call, CallOptions options) => call switch
    {
        { Describe: { } request } => new() { Describe = await _client.DescribeAsync(request, options) },
        { Analyze: { } request } => new() { Analyze = await _client.AnalyzeAsync(request, options) },
        { Open: { } request } => new() { Open = await _client.OpenAsync(request, options) },
        { Respond: { } request } => new() { Respond = await _client.RespondAsync(request, options) },
        { Probe: { } request } => new() { Probe = await _client.ProbeAsync(request, options) },
        { Verify: { } request } => new() { Verify = await _client.VerifyAsync(request, options) },
        _ => new() { Close = await _client.CloseAsync(call.Close, options) },
    };
}
