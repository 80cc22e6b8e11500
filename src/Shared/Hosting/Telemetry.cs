using System.Diagnostics;
using System.Diagnostics.Metrics;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using OpenTelemetry;
using OpenTelemetry.Resources;

namespace Parley.Shared.Hosting;

/// <summary>Traces and metrics. A server exports them only if the standard OpenTelemetry variable names an endpoint.</summary>
internal static class Telemetry
{
    private const string Name = "Parley";

    public static ActivitySource Traces { get; } = new(Name);

    public static void AddIfConfigured(WebApplicationBuilder builder, string service)
    {
        if (Environment.GetEnvironmentVariable("OTEL_EXPORTER_OTLP_ENDPOINT") is not { Length: > 0 })
            return;
        foreach (
            var name in Environment
                .GetEnvironmentVariables()
                .Keys.Cast<string>()
                .Where(name => name.StartsWith("OTEL_", StringComparison.Ordinal))
        )
            builder.Configuration[name] = Environment.GetEnvironmentVariable(name);
        Add(builder.Services, service);
    }

    private static void Add(IServiceCollection services, string service) =>
        services
            .AddOpenTelemetry()
            .ConfigureResource(resource => resource.AddService(service).AddEnvironmentVariableDetector())
            .WithTracing(traces => traces.AddSource(Name, "Microsoft.AspNetCore"))
            .WithMetrics(metrics => metrics.AddMeter(Name))
            .UseOtlpExporter();

    /// <summary>Apart from the traces, so that a solve that counts nothing does not pay for a meter.</summary>
    internal static class Metrics
    {
        private static readonly Meter Meter = new(Name);

        public static Counter<long> Studies { get; } =
            Meter.CreateCounter<long>("parley.studies", description: "Studies that have ended, by status.");

        public static Counter<long> Rounds { get; } =
            Meter.CreateCounter<long>("parley.rounds", description: "Rounds that tried targets.");

        public static Histogram<double> Calls { get; } =
            Meter.CreateHistogram<double>("parley.call.duration", "s", "A worker's time for one call.");

        public static Histogram<double> Runs { get; } =
            Meter.CreateHistogram<double>("parley.run.duration", "s", "A simulation's time for one run.");
    }
}
