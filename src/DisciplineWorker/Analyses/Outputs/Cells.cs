using System.Text.RegularExpressions;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Splits the lines of a table.</summary>
internal static partial class Cells
{
    /// <summary>In the order in which they are tried. A comma comes late, since it may stand in the cells of other tables.</summary>
    public const string Separators = ";\t|, ";

    /// <summary>The cells without their quotes and padding. Spaces part cells however many they are.</summary>
    public static List<string> Of(string line, char separator)
    {
        var cells = new List<string>();
        var text = separator == ' ' ? line.Replace('\t', ' ').Trim() : line;
        var (start, isQuoted) = (0, false);
        for (var k = 0; k <= text.Length; k++)
        {
            isQuoted ^= k < text.Length && text[k] == '"';
            if (k < text.Length && (isQuoted || text[k] != separator))
                continue;
            if (separator != ' ' || k > start)
                cells.Add(text[start..k].Trim().Trim('"').Trim());
            start = k + 1;
        }

        return cells;
    }

    /// <summary>The same for a row of headings, which may be written as a comment.</summary>
    public static List<string> Headings(string line, char separator) => Of(Lead().Replace(line, ""), separator);

    /// <summary>Whether a line holds nothing but spaces and the strokes of a rule.</summary>
    public static bool IsRule(string line) => line.All(" \t-=_+|:#".Contains);

    /// <summary>Whether a line of words has as many commas as one of numbers, which are then separators.</summary>
    public static bool AreHeadingsOf(string headings, string row) =>
        row.Contains(',')
        && Of(headings, ',') is var cells
        && cells.Count == Of(row, ',').Count
        && cells.TrueForAll(cell => cell.Any(char.IsLetter) && !char.IsAsciiDigit(cell[0]) && !cell.Contains(';'))
        && !row.AsSpan().ContainsAny(";\t=:");

    [GeneratedRegex(@"^\s*([#%!]+ *|VARIABLES\s*=\s*)", RegexOptions.IgnoreCase)]
    private static partial Regex Lead();
}
