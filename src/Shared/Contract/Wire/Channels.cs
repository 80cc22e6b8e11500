using System.Net.Sockets;
using Grpc.Core;
using Grpc.Net.Client;

namespace Parley.Shared.Contract.Wire;

/// <summary>How Parley dials a server, and how it words a call that failed.</summary>
internal static class Channels
{
    /// <summary>Enough for the Hessian of a discipline with 8,000 targets.</summary>
    public const int MaxMessageBytes = 256 << 20;

    /// <summary>How long a call that needs no computing may take.</summary>
    public static TimeSpan Patience => TimeSpan.FromSeconds(20);

    public static GrpcChannel To(Uri address) => GrpcChannel.ForAddress(address, new GrpcChannelOptions
    {
        MaxReceiveMessageSize = MaxMessageBytes,
        DisposeHttpClient = true,
        HttpHandler = new SocketsHttpHandler
        {
            // HTTP/2 passes through a proxy only inside TLS.
            UseProxy = address.Scheme == Uri.UriSchemeHttps && !address.IsLoopback,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            EnableMultipleHttp2Connections = true,

            // A solve may take hours, so only pings can tell a busy server from a lost one.
            KeepAlivePingDelay = TimeSpan.FromSeconds(30),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(30),
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
        },
    });

    /// <summary>A predicate that follows the server's name and address.</summary>
    /// <param name="role">What the server should be: a worker or a coordinator.</param>
    public static string Explain(RpcException error, string role) => error.StatusCode switch
    {
        _ when error.Status.DebugException?.GetBaseException() is { } cause and (SocketException or IOException or HttpRequestException) =>
            $"cannot be reached: {cause.Message.TrimEnd('.')}",
        StatusCode.DeadlineExceeded or StatusCode.Cancelled => "cannot be reached: it does not answer",
        StatusCode.Unavailable => $"cannot be reached: {error.Status.Detail}",
        StatusCode.Unimplemented => $"is not a Parley {role}",
        _ => $"answered with an error: {error.Status.Detail}",
    };
}
