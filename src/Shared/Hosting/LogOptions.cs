using System.CommandLine;
using System.Globalization;
using Microsoft.AspNetCore.Connections;
using Microsoft.Extensions.Logging;
using Serilog;
using Serilog.Events;
using Serilog.Extensions.Logging;
using Serilog.Formatting.Compact;

namespace Parley.Shared.Hosting;

/// <summary>How a server logs to standard error.</summary>
internal sealed class LogOptions
{
    private readonly Option<string> _format = new Option<string>("--log-format")
    {
        Description = "[default: text on a terminal, else json]",
    }.AcceptOnlyFromAmong("json", "text");
    private readonly Option<string> _level = new Option<string>("--log-level")
    {
        Description = "[default: information]",
    }.AcceptOnlyFromAmong("debug", "information", "warning", "error");

    public LogOptions(Command command)
    {
        command.Add(_format);
        command.Add(_level);
    }

    public ILoggerFactory Create(ParseResult parsed)
    {
        // The framework's own logs could show headers, and with them a token.
        var sinks = new LoggerConfiguration()
            .MinimumLevel.Is(Enum.Parse<LogEventLevel>(parsed.GetValue(_level) ?? "information", ignoreCase: true))
            .MinimumLevel.Override("Microsoft", LogEventLevel.Error)
            .MinimumLevel.Override("Microsoft.Extensions.Hosting", LogEventLevel.Fatal)
            .MinimumLevel.Override("Grpc", LogEventLevel.Error)
            // A caller that hangs up is no error of the server's.
            .Filter.ByExcluding(entry =>
                entry.Exception
                    is ConnectionResetException
                        or IOException { InnerException: ConnectionAbortedException }
            )
            .WriteTo;
        var configuration =
            (parsed.GetValue(_format) ?? (Console.IsErrorRedirected ? "json" : "text")) == "json"
                ? sinks.Console(new RenderedCompactJsonFormatter(), standardErrorFromLevel: LogEventLevel.Verbose)
                : sinks.Console(
                    outputTemplate: "{Timestamp:yyyy-MM-dd HH:mm:ss} {Level:u3} {Message:lj}{NewLine}{Exception}",
                    formatProvider: CultureInfo.InvariantCulture,
                    standardErrorFromLevel: LogEventLevel.Verbose
                );
        return new SerilogLoggerFactory(configuration.CreateLogger(), dispose: true);
    }
}
