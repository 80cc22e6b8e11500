using System.Buffers;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Server.Kestrel.Core.Features;

namespace Parley.Shared.Hosting;

/// <summary>
/// Lets gRPC and a browser share one port without TLS. Kestrel chooses between HTTP/1.1 and HTTP/2 only from what TLS negotiated, so
/// a connection that opens with HTTP/2's preface is marked as if it had negotiated that.
/// </summary>
internal sealed class PlainHttp2 : ITlsApplicationProtocolFeature, ITlsConnectionFeature
{
    public ReadOnlyMemory<byte> ApplicationProtocol { get; } = "h2"u8.ToArray();

    public X509Certificate2? ClientCertificate { get; set; }

    public static ConnectionDelegate Detect(ConnectionDelegate next) =>
        async connection =>
        {
            using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(30));
            try
            {
                var first = (await connection.Transport.Input.ReadAtLeastAsync(3, patience.Token)).Buffer;
                if (first.Length >= 3 && first.Slice(0, 3).ToArray() is [(byte)'P', (byte)'R', (byte)'I'])
                {
                    connection.Features.Set<ITlsApplicationProtocolFeature>(new PlainHttp2());
                    connection.Features.Set<ITlsConnectionFeature>(new PlainHttp2());
                }

                connection.Transport.Input.AdvanceTo(first.Start);
            }
            catch (Exception error) when (error is IOException or OperationCanceledException)
            {
                return;
            }

            await next(connection);
        };

    public Task<X509Certificate2?> GetClientCertificateAsync(CancellationToken cancellationToken) =>
        Task.FromResult(ClientCertificate);
}
