using System.Net.Sockets;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Grpc.Net.Client;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Security;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>Calls a Philote server, in whichever of the versions 0.7 and 0.8 it speaks.</summary>
internal sealed class PhiloteClient : IDisposable
{
    /// <summary>Only a server of version 0.7 takes this text for a part of a name, and so quotes it in its error.</summary>
    private const string VersionMark = "parley-asks-for-the-version";

    private const string UnknownName = "parley_no_such_variable";

    // The system probes a connection that has been silent for this many seconds, at this interval, and gives it up after this many.
    private const int SilentSeconds = 30;
    private const int ProbeSeconds = 10;
    private const int Probes = 6;

    private static readonly Marshaller<byte[]> Raw = Marshallers.Create(bytes => bytes, bytes => bytes);

    private readonly GrpcChannel _channel;
    private int _connections;

    /// <summary>Whether the server speaks version 0.8, and the connection on which that was learnt.</summary>
    private (bool Wraps, int Connection)? _version;

    /// <summary>Parley's token is for Parley's own servers, and is not sent.</summary>
    public PhiloteClient(Uri address, Credentials credentials) =>
        _channel = Channels.To(address, credentials with { Token = null }, handler =>
        {
            // A gRPC server with default settings hangs up on a client that pings it, so TCP itself watches for a lost one.
            handler.KeepAlivePingDelay = Timeout.InfiniteTimeSpan;
            handler.PooledConnectionIdleTimeout = Timeout.InfiniteTimeSpan;
            handler.ConnectCallback = ConnectAsync;
        });

    /// <summary>How many have been made. A new one may lead to a server that has restarted.</summary>
    public int Connections => _connections;

    /// <summary>Makes a call of the discipline service.</summary>
    public Task<T[]> AskAsync<T>(string method, MessageParser<T> parser, CallOptions options, IMessage? request = null)
        where T : IMessage<T> => CallAsync($"DisciplineService/{method}", [request ?? new Empty()], parser, options);

    /// <summary>The same for a call that not every server can answer; then there is no reply.</summary>
    public async Task<T[]> TryAskAsync<T>(
        string method,
        MessageParser<T> parser,
        CallOptions options,
        IMessage? request = null
    )
        where T : IMessage<T>
    {
        try
        {
            return await AskAsync(method, parser, options, request);
        }
        catch (RpcException error) when (IsRefusal(error) || error.StatusCode == StatusCode.Unimplemented)
        {
            return [];
        }
    }

    /// <summary>Sends variables, and returns the chunks that come back.</summary>
    public async Task<Chunk[]> ComputeAsync(string method, Chunk[] chunks, CallOptions options)
    {
        if (_version is var (wraps, connection) && connection == Connections)
            return await SendAsync(method, chunks, wraps, options);

        // No call tells the version, and a server that cannot parse a message computes with zeros. So the first chunk is plain text on
        // the wire. To 0.8 it is a value that a later chunk replaces. To 0.7 it is an unknown name, which is refused before any work.
        var opening = chunks.Take(1).Select(first => Marked(first.Name));
        try
        {
            return Learn(await SendAsync(method, [.. opening, .. chunks], wraps: true, options), wraps: true);
        }
        catch (Exception error)
            when (error is InvalidProtocolBufferException || (error is RpcException own && IsRefusal(own)))
        {
            var refusal = (error as RpcException)?.Status.Detail ?? error.Message;
            var isOlder = refusal.Contains(VersionMark);
            if (!isOlder && await ReadsWrappedNamesAsync(method, options))
                throw;
            try
            {
                return Learn(await SendAsync(method, chunks, wraps: false, options), wraps: false);
            }
            catch (RpcException second) when (!isOlder && IsRefusal(second))
            {
                throw new RpcException(
                    new Status(second.StatusCode, $"as version 0.8, {refusal}; as 0.7, {second.Status.Detail}")
                );
            }
        }
    }

    public void Dispose() => _channel.Dispose();

    /// <summary>Whether the server has read a call, and answered it with an error.</summary>
    private static bool IsRefusal(RpcException error) =>
        !Channels.IsPassing(error)
        && error.StatusCode != StatusCode.Unimplemented
        && error.Status.DebugException is null;

    private static Chunk Marked(string name) =>
        new()
        {
            Name = name,
            Data = { 0.0 },
            Mark = VersionMark,
        };

    private Chunk[] Learn(Chunk[] replies, bool wraps)
    {
        if (!Array.Exists(replies, reply => reply.Data.Count > 0))
            throw new RpcException(new Status(StatusCode.Unknown, "it sent no numbers"));
        _version = (wraps, Connections);
        return replies;
    }

    /// <summary>Tells a server of version 0.8 whose run has failed from an older one that does not quote what it refuses.</summary>
    private async Task<bool> ReadsWrappedNamesAsync(string method, CallOptions options)
    {
        try
        {
            await SendAsync(method, [Marked(UnknownName)], wraps: true, options);
            return false;
        }
        catch (RpcException error) when (IsRefusal(error))
        {
            return error.Status.Detail.Contains(UnknownName) && !error.Status.Detail.Contains(VersionMark);
        }
    }

    private async Task<Chunk[]> SendAsync(string method, Chunk[] chunks, bool wraps, CallOptions options)
    {
        if (!wraps)
            return await CallAsync(method, chunks, Chunk.Parser, options);
        var messages = chunks.Select(chunk => new VariableMessage { Continuous = chunk });
        var replies = await CallAsync(method, messages, VariableMessage.Parser, options);
        return [.. replies.Select(reply => reply.Continuous).OfType<Chunk>()];
    }

    /// <summary>On the wire every kind of call is a pair of streams, so one serves for all.</summary>
    private async Task<T[]> CallAsync<T>(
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
        try
        {
            foreach (var request in requests)
                await call.RequestStream.WriteAsync(request.ToByteArray());
            await call.RequestStream.CompleteAsync();
        }
        catch (Exception error) when (error is RpcException or InvalidOperationException)
        {
            // The server has ended the call, and its reply says why.
        }

        return [.. (await call.ResponseStream.ReadAllAsync().ToListAsync()).Select(parser.ParseFrom)];
    }

    private async ValueTask<Stream> ConnectAsync(SocketsHttpConnectionContext context, CancellationToken cancellation)
    {
        var socket = new Socket(SocketType.Stream, ProtocolType.Tcp) { NoDelay = true };
        try
        {
            socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveTime, SilentSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveInterval, ProbeSeconds);
            socket.SetSocketOption(SocketOptionLevel.Tcp, SocketOptionName.TcpKeepAliveRetryCount, Probes);
            await socket.ConnectAsync(context.DnsEndPoint, cancellation);
            Interlocked.Increment(ref _connections);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }
}
