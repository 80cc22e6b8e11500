using System.Text.RegularExpressions;

namespace Parley.Shared.Problems.Analyses;

/// <summary>A run gave no usable outputs. The message is for the team alone.</summary>
internal sealed class RunException(string message) : Exception(message)
{
    /// <summary>Whether the program was never started, so that the failure says nothing of it.</summary>
    public bool IsBeforeStart { get; init; }

    /// <summary>Whether it shows that an earlier run was misread, so that the study cannot go on.</summary>
    public bool DiscreditsEarlierRuns { get; init; }
}

/// <summary>Where an output stands in a program's text, and how its numbers are written.</summary>
internal sealed record Locator
{
    public const RegexOptions PatternOptions = RegexOptions.Multiline | RegexOptions.CultureInvariant;

    /// <summary>Null for standard output.</summary>
    public string? File { get; init; }

    /// <summary>The label.</summary>
    public string? After { get; init; }

    public string? Pattern { get; init; }

    /// <summary>Which match of the label or the pattern; a negative one counts from the end.</summary>
    public int Occurrence { get; init; } = 1;

    /// <summary>Lines below the label or the heading, or with neither the line's number. A negative one counts from the end of their table, or of the text.</summary>
    public int? Row { get; init; }

    public int? Column { get; init; }

    /// <summary>The name of a table's column, in place of its number.</summary>
    public string? Heading { get; init; }

    /// <summary>The characters in each column, for numbers that touch.</summary>
    public int? Width { get; init; }

    public char? DecimalMark { get; init; }

    public char? ThousandsMark { get; init; }

    /// <summary>What stands between the cells of a line. Every cell is then a column, whatever it holds.</summary>
    public char? Separator { get; init; }

    /// <summary>The last column that any output reads at the same place, which shows the line to hold so many numbers.</summary>
    public int LastColumnRead { get; init; } = 1;
}
