using System.CommandLine;
using System.Globalization;
using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>The options that more than one command takes.</summary>
internal static class CommonOptions
{
    public static Option<string[]> Set() =>
        new("--set")
        {
            Description = "A new value for a constant or a start. May be repeated.",
            HelpName = "NAME=VALUE",
        };

    public static Option<string> State(string description) =>
        new("--state")
        {
            Description = description,
            HelpName = "DIR",
            DefaultValueFactory = _ => StateFolder.DefaultRoot,
        };

    public static Option<string> Seconds(string name, string description) =>
        new(name) { Description = description, HelpName = "SECONDS" };

    /// <summary>Reads the value of <see cref="Seconds"/>, which may also end in s, m, h or d.</summary>
    public static TimeSpan? Duration(ParseResult parsed, Option<string> option)
    {
        if (parsed.GetValue(option) is not { Length: > 0 } text)
            return null;
        var unit = text[^1] switch
        {
            's' => 1,
            'm' => 60,
            'h' => 3600,
            'd' => 86400,
            _ => 0,
        };
        var seconds = Number(unit == 0 ? text : text[..^1], option.Name) * Math.Max(unit, 1);
        return seconds >= 0
            ? TimeSpan.FromSeconds(Math.Min(seconds, 1e9))
            : throw new InputException($"{option.Name} cannot be negative");
    }

    /// <summary>Reads the values of <see cref="Set"/>.</summary>
    public static Dictionary<string, double> Settings(string[]? given)
    {
        var settings = new Dictionary<string, double>();
        foreach (var (name, text) in Pairs(given, "--set", "NAME=VALUE"))
            settings[name] = Number(text, $"--set {name}");
        return settings;
    }

    /// <summary>Splits each value at its first equals sign. No name may come twice.</summary>
    public static IEnumerable<(string Name, string Value)> Pairs(string[]? given, string option, string form)
    {
        var seen = new HashSet<string>();
        foreach (var pair in given ?? [])
        {
            if (pair.Split('=', 2, StringSplitOptions.TrimEntries) is not [{ Length: > 0 } name, var value])
                throw new InputException($"{option} takes {form}, not '{pair}'");
            yield return seen.Add(name) ? (name, value) : throw new InputException($"{option} gives '{name}' twice");
        }
    }

    /// <summary>Reads a number as a problem file spells it. The framework's own parser would drop a decimal comma.</summary>
    public static double Number(string text, string option)
    {
        var plain = text.Replace('D', 'E')
            .Replace('d', 'e')
            .Replace('−', '-')
            .ToLowerInvariant()
            .Replace("inf", "Infinity");
        return
            double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            && !double.IsNaN(value)
            ? value
            : throw new InputException(
                $"{option} takes a number{(text.Contains(',') ? " with a decimal point" : "")}, not '{text}'"
            );
    }
}
