using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Contract.Wire;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>Calls a Philote server, in whichever of the versions 0.7 and 0.8 it speaks.</summary>
internal sealed class PhiloteClient(Uri address) : IDisposable
{
    private const int ChunkLength = 1000;
    private static readonly Marshaller<byte[]> Raw = Marshallers.Create(bytes => bytes, bytes => bytes);

    private readonly GrpcChannel _channel = Channels.To(address);
    private bool? _wrapsChunks;

    /// <summary>On the wire every kind of call is a pair of streams, so one serves for all.</summary>
    public async Task<T[]> CallAsync<T>(
        string method,
        IEnumerable<IMessage> requests,
        MessageParser<T> parser,
        CallOptions options
    )
        where T : IMessage<T>
    {
        var path = method.Split('/');
        using var call = _channel
            .CreateCallInvoker()
            .AsyncDuplexStreamingCall(
                new Method<byte[], byte[]>(MethodType.DuplexStreaming, $"philote.{path[0]}", path[1], Raw, Raw),
                null,
                options
            );
        foreach (var request in requests)
            await call.RequestStream.WriteAsync(request.ToByteArray());
        await call.RequestStream.CompleteAsync();
        return [.. (await call.ResponseStream.ReadAllAsync().ToListAsync()).Select(parser.ParseFrom)];
    }

    /// <summary>Sends variables, and returns the chunks that come back.</summary>
    public async Task<Chunk[]> ComputeAsync(
        string method,
        (string Name, VariableType Type, double[] Values)[] variables,
        CallOptions options
    )
    {
        var chunks = variables
            .SelectMany(own =>
                own.Values.Chunk(ChunkLength)
                    .Select(
                        (data, k) =>
                            new Chunk
                            {
                                Name = own.Name,
                                Type = own.Type,
                                Start = k * ChunkLength,
                                End = (k * ChunkLength) + data.Length - 1,
                                Data = { data },
                            }
                    )
            )
            .ToArray();
        if (_wrapsChunks is { } known)
            return await SendAsync(known);

        // No call tells the version. A server cannot read the other one's messages, and refuses them before it computes.
        try
        {
            return await SendAsync(wraps: true);
        }
        catch (Exception first)
            when (first
                    is InvalidProtocolBufferException
                        or RpcException
                        {
                            StatusCode: not (
                                StatusCode.DeadlineExceeded
                                or StatusCode.Cancelled
                                or StatusCode.Unavailable
                            )
                        }
            )
        {
            try
            {
                return await SendAsync(wraps: false);
            }
            catch (RpcException second) when (first is RpcException refusal)
            {
                throw new RpcException(
                    new Status(
                        second.StatusCode,
                        $"as version 0.8, {refusal.Status.Detail}; as 0.7, {second.Status.Detail}"
                    )
                );
            }
        }

        async Task<Chunk[]> SendAsync(bool wraps)
        {
            Chunk[] replies = wraps
                ?
                [
                    .. (
                        await CallAsync(
                            method,
                            chunks.Select(chunk => new VariableMessage { Continuous = chunk }),
                            VariableMessage.Parser,
                            options
                        )
                    )
                        .Select(reply => reply.Continuous)
                        .OfType<Chunk>(),
                ]
                : await CallAsync(method, chunks, Chunk.Parser, options);
            _wrapsChunks ??= Array.Exists(replies, reply => reply.Data.Count > 0)
                ? wraps
                : throw new RpcException(new Status(StatusCode.Unknown, "it sent no numbers"));
            return replies;
        }
    }

    public void Dispose() => _channel.Dispose();
}
