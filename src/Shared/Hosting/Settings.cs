using System.CommandLine;
using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>Lets the environment give any option that the command line leaves out: --max-rounds is PARLEY_MAX_ROUNDS.</summary>
internal static class Settings
{
    public static string Spelled(string name) =>
        string.Concat(name.TrimStart('-').Select(c => char.IsAsciiLetterOrDigit(c) ? char.ToUpperInvariant(c) : '_'));

    /// <summary>The arguments that the environment adds to a parsed command. Repeated values are separated by spaces or commas.</summary>
    public static IEnumerable<string> Arguments(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        foreach (
            var option in command.Options.Where(option =>
                option is { Hidden: false, Action: null } && parsed.GetResult(option) is null or { Implicit: true }
            )
        )
        {
            if (Value(option) is not { } text)
                continue;
            var values =
                option.ValueType == typeof(bool) ? [Flag(text, option)]
                : option.ValueType.IsArray ? text.Split([' ', ',', '\n'], StringSplitOptions.RemoveEmptyEntries)
                : [text];
            foreach (var value in values)
                yield return $"{option.Name}={value}";
        }
    }

    /// <summary>The environment's value for a command's one argument, if that is missing.</summary>
    public static string? Argument(ParseResult parsed) =>
        parsed.CommandResult.Command.Arguments is [var only] && parsed.GetResult(only) is null or { Tokens.Count: 0 }
            ? Value(only)
            : null;

    private static string? Value(Symbol symbol) =>
        Environment.GetEnvironmentVariable($"PARLEY_{Spelled(symbol.Name)}") is { Length: > 0 } text ? text : null;

    private static string Flag(string text, Option option) =>
        text.ToLowerInvariant() switch
        {
            "1" or "true" or "yes" => "true",
            "0" or "false" or "no" => "false",
            _ => throw new InputException($"PARLEY_{Spelled(option.Name)} is true or false, not '{text}'"),
        };
}
