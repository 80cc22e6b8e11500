using System.Text.RegularExpressions;

namespace Parley.Shared.Problems.Analyses;

/// <summary>A run gave no usable outputs. The message is for the team alone.</summary>
internal sealed class RunException(string message) : Exception(message);

/// <summary>Where an output stands in a program's text.</summary>
internal sealed record Locator
{
    /// <summary>Null for standard output.</summary>
    public string? File { get; init; }

    public string? After { get; init; }

    public string? Pattern { get; init; }

    /// <summary>Which match of the anchor or the pattern; a negative one counts from the end.</summary>
    public int Occurrence { get; init; } = 1;

    /// <summary>Lines below the anchor's own, or without an anchor the line's number.</summary>
    public int? Row { get; init; }

    public int? Column { get; init; }

    /// <summary>The characters in each column, for numbers that touch.</summary>
    public int? Width { get; init; }

    public static Regex Compile(string pattern) =>
        new(pattern, RegexOptions.Multiline | RegexOptions.CultureInvariant, TimeSpan.FromSeconds(30));

    /// <summary>As many of the wanted numbers as are there.</summary>
    public double[] Find(string text, int count)
    {
        var anchored = After is null
            ? text
            : From(Compile(Regex.Escape(After)), text, Pattern is null ? Occurrence : 1)
                .Select(match => text[(match.Index + match.Length)..])
                .FirstOrDefault()
                ?? throw new RunException(
                    $"the text '{After}' is not there{(Math.Abs(Occurrence) > 1 ? $" {Math.Abs(Occurrence)} times" : "")}"
                );
        if (Pattern is not null)
        {
            return
            [
                .. From(Compile(Pattern), anchored, Occurrence)
                    .SelectMany(match => match.Groups.Values.Skip(match.Groups.Count > 1 ? 1 : 0))
                    .Where(group => group.Success)
                    .SelectMany(group => NumberScanner.Numbers(group.Value))
                    .Take(count),
            ];
        }

        var runsDown = count > 1 && Column is not null;
        var lines = anchored.Split('\n').Skip(After is null ? (Row ?? 1) - 1 : Row ?? (runsDown ? 1 : 0));
        var skipped = (Column ?? 1) - 1;
        return runsDown || (count == 1 && Row is not null)
            ? [.. lines.Take(count).SelectMany(line => Fields(line).Skip(skipped).Take(1))]
            : [.. lines.SelectMany(Fields).Skip(skipped).Take(count)];
    }

    private static IEnumerable<Match> From(Regex regex, string text, int occurrence)
    {
        var matches = regex.Matches(text);
        return occurrence > 0 ? matches.Skip(occurrence - 1)
            : matches.Count + occurrence < 0 ? []
            : matches.Skip(matches.Count + occurrence);
    }

    private IEnumerable<double> Fields(string line) =>
        Width is { } width
            ? line.TrimEnd()
                .Chunk(width)
                .Select(field => NumberScanner.Numbers(new string(field)).ToArray() is [var only] ? only : double.NaN)
            : NumberScanner.Numbers(line);
}
