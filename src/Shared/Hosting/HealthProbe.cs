using System.Net;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Net.Client;
using Parley.Shared.Contract.Wire;

namespace Parley.Shared.Hosting;

/// <summary>A container's health check. It asks over loopback, so it expects the server's own certificate instead of a host's name.</summary>
internal static class HealthProbe
{
    public static async Task<int> RunAsync(Listener listener)
    {
        var host =
            listener.Endpoint.Address.Equals(IPAddress.Any) || listener.Endpoint.Address.Equals(IPAddress.IPv6Any)
                ? IPAddress.Loopback
                : listener.Endpoint.Address;
        var address =
            $"{(listener.Certificate is null ? "http" : "https")}://{new IPEndPoint(host, listener.Endpoint.Port)}";
        using var handler = new SocketsHttpHandler { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, shown, _, _) =>
            shown?.GetRawCertData().SequenceEqual(listener.Certificate![0].RawData) == true;
        using var channel = GrpcChannel.ForAddress(address, new GrpcChannelOptions { HttpHandler = handler });
        try
        {
            var reply = await new Health.HealthClient(channel).CheckAsync(
                new HealthCheckRequest(),
                deadline: DateTime.UtcNow + Channels.Patience
            );
            return reply.Status == HealthCheckResponse.Types.ServingStatus.Serving
                ? Commands.Success
                : Commands.Fail(Commands.Failure, $"{address} is not serving");
        }
        catch (RpcException error)
        {
            return Commands.Fail(Commands.Failure, $"{address} {Channels.Explain(error, "Parley server")}");
        }
    }
}
