using System.Globalization;
using System.Net;
using System.Net.Sockets;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Diagnostics.HealthChecks;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;

namespace Parley.Shared.Hosting;

/// <summary>Serves one gRPC service, with health checks and reflection. It reads no settings from files or the environment.</summary>
internal sealed class GrpcServer(WebApplication application) : IAsyncDisposable
{
    public Uri Address { get; } = new(application.Urls.First());

    /// <summary>Logs to standard error.</summary>
    /// <param name="isQuiet">Whether to log errors only.</param>
    public static ILoggerFactory Logs(bool isQuiet) => new SerilogLoggerFactory(
        new LoggerConfiguration()
            .MinimumLevel.Is(isQuiet ? LogEventLevel.Error : LogEventLevel.Information)
            .MinimumLevel.Override("Microsoft", LogEventLevel.Error)
            .MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal)
            .MinimumLevel.Override("Grpc", LogEventLevel.Error)
            .WriteTo.Console(
                outputTemplate: "{Timestamp:yyyy-MM-dd HH:mm:ss} {Level:u3} {Message:lj}{NewLine}{Exception}",
                formatProvider: CultureInfo.InvariantCulture,
                standardErrorFromLevel: LogEventLevel.Verbose)
            .CreateLogger(),
        dispose: true);

    /// <param name="serviceName">The full name by which health checks may ask for the service.</param>
    public static async Task<GrpcServer> StartAsync<TService>(IPEndPoint endpoint, TService service, string serviceName, ILoggerFactory logs)
        where TService : class
    {
        var builder = WebApplication.CreateEmptyBuilder(new WebApplicationOptions());
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Limits.MaxRequestBodySize = null;
            kestrel.ConfigureEndpointDefaults(listener => listener.Protocols = HttpProtocols.Http2);
            kestrel.Listen(endpoint);
        });
        builder.Services.AddSingleton(logs).AddSingleton(service).AddSingleton<IHostLifetime, NoSignals>().AddRouting();
        builder.Services.Configure<HostOptions>(host => host.ShutdownTimeout = TimeSpan.FromSeconds(3));
        builder.Services.AddGrpc(grpc =>
        {
            grpc.MaxReceiveMessageSize = Channels.MaxMessageBytes;
            grpc.Interceptors.Add<RefusalInterceptor>();
        });
        builder.Services.AddGrpcReflection();
        builder.Services.AddGrpcHealthChecks(health => health.Services.Map(serviceName, _ => true)).AddCheck("serving", () => HealthCheckResult.Healthy());

        var application = builder.Build();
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
            throw new InputException($"cannot listen on {endpoint}: {error.GetBaseException().Message}");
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

    /// <summary>Leaves signals to <see cref="Commands"/>.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}
