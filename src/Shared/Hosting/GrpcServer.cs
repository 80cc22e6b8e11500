using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography.X509Certificates;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Https;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>Serves one gRPC service, with health checks and reflection. It reads no settings files.</summary>
internal sealed class GrpcServer(WebApplication application) : IAsyncDisposable
{
    public Uri Address { get; } = new(application.Urls.First());

    /// <param name="serviceName">The full name by which health checks may ask for the service.</param>
    /// <param name="service">Null to serve pages alone.</param>
    /// <param name="pages">Maps what a browser may ask for.</param>
    public static async Task<GrpcServer> StartAsync<TService>(
        Listener listener,
        TService? service,
        string serviceName,
        ILoggerFactory logs,
        Action<WebApplication>? pages = null
    )
        where TService : class
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder
            .WebHost.UseKestrelCore()
            .ConfigureKestrel(kestrel =>
            {
                (kestrel.Limits.MaxRequestBodySize, kestrel.AllowAlternateSchemes) = (null, true);
                (kestrel.Limits.Http2.KeepAlivePingDelay, kestrel.Limits.Http2.KeepAlivePingTimeout) = (
                    TimeSpan.FromMinutes(1),
                    TimeSpan.FromMinutes(1)
                );
                kestrel.Listen(listener.Endpoint, endpoint => Secure(endpoint, listener));
            });
        if (listener.Certificate is not null)
            builder.WebHost.UseKestrelHttpsConfiguration();
        Telemetry.AddIfConfigured(builder, serviceName);
        builder.Services.AddSingleton(logs).AddSingleton<IHostLifetime, NoSignals>().AddRouting();
        if (service is not null)
            builder.Services.AddSingleton(service);
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(3));
        builder.Services.AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = Channels.MaxMessageBytes;
            grpc.Interceptors.Add<RefusalInterceptor>();
        });
        builder.Services.AddGrpcReflection();
        builder
            .Services.AddGrpcHealthChecks(health => health.Services.Map(serviceName, _ => true))
            .AddCheck("serving", () => HealthCheckResult.Healthy());

        var application = builder.Build();
        application.Use(
            new Admission(
                listener.Gate,
                IPAddress.IsLoopback(listener.Endpoint.Address),
                logs.CreateLogger("Parley.Admission")
            ).InvokeAsync
        );
        pages?.Invoke(application);
        if (service is not null)
            application.MapGrpcService<TService>();
        application.MapGrpcHealthChecksService();
        application.MapGrpcReflectionService();
        try
        {
            await application.StartAsync();
            return new GrpcServer(application);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            await application.DisposeAsync();
            throw new InputException($"cannot listen on {listener.Endpoint}: {error.GetBaseException().Message}");
        }
    }

    /// <summary>Prints the address, which is all that a server writes to standard output, and serves until it is told to stop.</summary>
    public async Task ServeAsync(CancellationToken stop)
    {
        Console.WriteLine(Address.Shown());
        await Task.Delay(Timeout.Infinite, stop).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public async ValueTask DisposeAsync()
    {
        await application.StopAsync();
        await application.DisposeAsync();
    }

    private static void Secure(Microsoft.AspNetCore.Server.Kestrel.Core.ListenOptions endpoint, Listener listener)
    {
        if (listener.Certificate is not { } chain)
        {
            endpoint.Use(PlainHttp2.Detect);
            return;
        }

        endpoint.UseHttps(
            new HttpsConnectionAdapterOptions
            {
                ServerCertificate = chain[0],
                ServerCertificateChain = [.. chain.Skip(1)],
                ClientCertificateMode = listener.Gate.ClientAuthority is null
                    ? ClientCertificateMode.NoCertificate
                    : ClientCertificateMode.AllowCertificate,

                // Admission judges the certificate. Until then nothing that it names may be fetched.
                ClientCertificateValidation = (_, _, _) => true,
                OnAuthenticate = (_, tls) =>
                    tls.CertificateChainPolicy = new()
                    {
                        DisableCertificateDownloads = true,
                        RevocationMode = X509RevocationMode.NoCheck,
                    },
            }
        );
    }

    /// <summary>Leaves signals to <see cref="Commands"/>.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
