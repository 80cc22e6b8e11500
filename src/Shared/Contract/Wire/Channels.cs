using System.Net.Http.Headers;
using System.Net.Sockets;
using System.Security.Authentication;
using Google.Protobuf;
using Grpc.Core;
using Grpc.Net.Client;
using Parley.Shared.Security;

namespace Parley.Shared.Contract.Wire;

/// <summary>How Parley dials a server, and how it judges a call that failed.</summary>
internal static class Channels
{
    /// <summary>Enough for the Hessian of a discipline with 8,000 targets.</summary>
    public const int MaxMessageBytes = 256 << 20;

    /// <summary>How long a call that needs no computing may take.</summary>
    public static TimeSpan Patience => TimeSpan.FromSeconds(20);

    /// <param name="adapt">Changes the settings, for a server that is not Parley's.</param>
    public static GrpcChannel To(Uri address, Credentials? credentials = null, Action<SocketsHttpHandler>? adapt = null)
    {
        credentials ??= Credentials.None;
        var handler = new SocketsHttpHandler
        {
            // HTTP/2 passes through a proxy only inside TLS.
            UseProxy = address.Scheme == Uri.UriSchemeHttps && !address.IsLoopback,
            AllowAutoRedirect = false,
            ConnectTimeout = TimeSpan.FromSeconds(10),
            EnableMultipleHttp2Connections = true,

            // A solve may take hours, so only pings can tell a busy server from a lost one.
            KeepAlivePingDelay = TimeSpan.FromSeconds(15),
            KeepAlivePingTimeout = TimeSpan.FromSeconds(20),
            KeepAlivePingPolicy = HttpKeepAlivePingPolicy.WithActiveRequests,
        };
        if (address.Scheme == Uri.UriSchemeHttps)
            handler.SslOptions = credentials.ClientOptions(address);
        adapt?.Invoke(handler);
        var client = new HttpClient(handler) { Timeout = Timeout.InfiniteTimeSpan };
        client.DefaultRequestHeaders.Authorization = credentials.TokenFor(address) is { } token
            ? new AuthenticationHeaderValue("Bearer", token)
            : null;
        return GrpcChannel.ForAddress(
            address,
            new GrpcChannelOptions
            {
                MaxReceiveMessageSize = MaxMessageBytes,
                DisposeHttpClient = true,
                HttpClient = client,
            }
        );
    }

    /// <summary>Whether the same call may yet succeed. A wrong token or certificate never will.</summary>
    public static bool IsPassing(RpcException error) =>
        Handshake(error) is null
        && (
            IsTransport(error)
            || error.StatusCode is StatusCode.Unavailable or StatusCode.DeadlineExceeded or StatusCode.Cancelled
        );

    /// <summary>Doubles from 20 ms to 5 s, and is spread so that many studies do not knock at once.</summary>
    public static TimeSpan BackOff(int failures) =>
        TimeSpan.FromMilliseconds(
            Math.Min(20 << Math.Min(failures, 10), 5000) * (0.5 + (0.5 * Random.Shared.NextDouble()))
        );

    /// <summary>A predicate that follows the server's name and address.</summary>
    /// <param name="role">What the server should be: "Parley worker", for one.</param>
    public static string Explain(RpcException error, string role) =>
        error.StatusCode switch
        {
            _ when Handshake(error) is { } cause => $"failed the TLS handshake: {cause.Message.TrimEnd('.')}",
            _ when IsTransport(error) =>
                $"cannot be reached: {error.Status.DebugException!.GetBaseException().Message.TrimEnd('.')}",
            StatusCode.DeadlineExceeded or StatusCode.Cancelled => "cannot be reached: it does not answer",
            StatusCode.Unavailable => $"cannot be reached: {error.Status.Detail}",
            StatusCode.Unauthenticated or StatusCode.PermissionDenied => $"refused the call: {error.Status.Detail}",
            StatusCode.Unimplemented => $"is not a {role}",
            _ => $"answered with an error: {error.Status.Detail}",
        };

    private static bool IsTransport(RpcException error) =>
        error.Status.DebugException?.GetBaseException()
            is (SocketException or IOException or HttpRequestException or TimeoutException)
                and not InvalidProtocolBufferException;

    private static Exception? Handshake(RpcException error)
    {
        for (var cause = error.Status.DebugException; cause is not null; cause = cause.InnerException)
        {
            if (cause is AuthenticationException)
                return cause.GetBaseException();
        }

        return null;
    }
}
