using System.CommandLine;
using System.CommandLine.Parsing;
using System.Runtime.InteropServices;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>What every Parley program does around its command: exit statuses, errors without stack traces, and signals.</summary>
internal static class Commands
{
    public const int Success = 0;
    public const int Failure = 1;
    public const int BadInput = 2;

    /// <summary>Marks a worker that <c>solve --processes</c> started. It stops when its standard input closes, not at Ctrl-C.</summary>
    public const string ChildFlag = "--child";

    /// <summary>An argument that begins with @ is a name like any other.</summary>
    public static ParserConfiguration Parsing { get; } = new() { ResponseFileTokenReplacer = null };

    /// <summary>Whether the command is in a part that holds nothing, and that cannot be asked to stop.</summary>
    private static volatile bool _isInterruptible;

    /// <summary>Reads input. Nothing has to be put away yet, so the first signal ends the process.</summary>
    public static T Interruptible<T>(Func<T> read)
    {
        _isInterruptible = true;
        try
        {
            return read();
        }
        finally
        {
            _isInterruptible = false;
        }
    }

    public static async Task<int> RunAsync(RootCommand root, string[] arguments)
    {
        // The first signal asks for a clean end. The second is left to end the process.
        using var stop = new CancellationTokenSource();
        var isChild = arguments.Contains(ChildFlag);
        using var interrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var terminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        try
        {
            var parsed = Parse(root, arguments);
            var configuration = new InvocationConfiguration
            {
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            };
            var status = await parsed.InvokeAsync(configuration, stop.Token);
            return parsed.Errors.Count > 0 ? BadInput : status;
        }
        catch (InputException error)
        {
            return Fail(BadInput, error.Message);
        }
        catch (Exception error)
            when (error is DisciplineException or ModelChangedException or IOException or UnauthorizedAccessException)
        {
            return Fail(Failure, error.Message);
        }
        catch (OutOfMemoryException)
        {
            return Fail(Failure, "the problem needs more memory than this machine has");
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            return Fail(Failure, "cancelled");
        }

        void OnSignal(PosixSignalContext signal)
        {
            if (_isInterruptible)
                Environment.Exit(Fail(Failure, "cancelled"));
            signal.Cancel = isChild || !stop.IsCancellationRequested;
            if (!isChild)
                _ = stop.CancelAsync();
        }
    }

    private static ParseResult Parse(RootCommand root, string[] arguments)
    {
        var parsed = root.Parse(arguments, Parsing);
        string[] added = arguments.Contains(ChildFlag) ? [] : [.. Settings.Arguments(parsed)];
        added = Settings.Argument(parsed) is { } argument ? [argument, .. added] : added;
        parsed = added.Length == 0 ? parsed : root.Parse([.. arguments, .. added], Parsing);
        if (parsed.Errors.Count == 0 || (arguments.Length == 0 && added.Length == 0))
            return parsed;
        var command =
            parsed.CommandResult.Command == root
                ? root.Name
                : $"{root.Name} {string.Join(' ', parsed.Tokens.Where(token => token.Type == TokenType.Command))}";
        throw new InputException(
            $"{string.Join('\n', parsed.Errors.Select(error => error.Message))}\nsee '{command} --help'"
        );
    }

    /// <summary>Text without the control characters by which a file or a worker could command a terminal.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) && c != '\n' ? ' ' : c));

    public static void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
            Console.Error.WriteLine($"warning: {Printable(warning)}");
    }

    public static int Fail(int status, string message)
    {
        Console.Error.WriteLine(Printable(message));
        return status;
    }
}
