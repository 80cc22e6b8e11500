using System.Net;
using System.Text;
using Grpc.Core;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging;
using Parley.Shared.Security;

namespace Parley.Shared.Hosting;

/// <summary>
/// Holds every request but a health check to the server's gate. A client's certificate is judged here and not in the handshake,
/// where a refusal would look to the client like a lost connection.
/// </summary>
internal sealed partial class Admission(Gate gate, bool isLoopback, ILogger logger)
{
    public Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        var request = context.Request;
        var isGrpc = request.ContentType?.StartsWith("application/grpc", StringComparison.Ordinal) == true;
        var fault =
            request.Path.StartsWithSegments("/grpc.health.v1.Health") ? null
            : !isGrpc && IsRebound(request.Host.Host) ? "an open server on loopback answers a browser only at localhost"
            : gate.CertificateFault(context.Connection.ClientCertificate)
                ?? gate.TokenFault(Token(request.Headers.Authorization.ToString()));
        if (fault is null)
            return next(context);

        Refused(context.Connection.RemoteIpAddress, fault);
        if (isGrpc)
        {
            context.Response.ContentType = "application/grpc";
            (context.Response.Headers.GrpcStatus, context.Response.Headers.GrpcMessage) = (
                $"{(int)StatusCode.Unauthenticated}",
                fault
            );
            return Task.CompletedTask;
        }

        context.Response.StatusCode = StatusCodes.Status401Unauthorized;
        context.Response.Headers.WWWAuthenticate =
            "Basic realm=\"Parley: any user name, and the token as the password\"";
        return context.Response.WriteAsync($"Refused: {fault}.\n");
    }

    /// <summary>A bearer token, or the password that a browser asked for.</summary>
    private static string? Token(string header)
    {
        var bytes = new byte[header.Length];
        return header.Split(' ', 2, StringSplitOptions.TrimEntries) is not [var scheme, var value] ? null
            : scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase) ? value
            : Convert.TryFromBase64String(value, bytes, out var length)
                ? Encoding.UTF8.GetString(bytes, 0, length).Split(':', 2)[^1]
            : null;
    }

    /// <summary>A page elsewhere can point its own host name at loopback, and would then read an open server.</summary>
    private bool IsRebound(string host) =>
        isLoopback && !gate.Authenticates && host != "localhost" && !IPAddress.TryParse(host, out _);

    [LoggerMessage(LogLevel.Warning, "Refused a call from {Client}: {Cause}")]
    private partial void Refused(IPAddress? client, string cause);
}
