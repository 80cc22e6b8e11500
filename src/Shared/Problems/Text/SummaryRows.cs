using System.Text.RegularExpressions;

namespace Parley.Shared.Problems.Text;

/// <summary>Finds a row that a spreadsheet has computed from the others. Every row becomes a discipline, so it would count them twice.</summary>
internal static partial class SummaryRows
{
    /// <summary>A sheet shows a mean rounded.</summary>
    private const double Rounding = 0.02;

    /// <summary>Without a label, a last row that is the mean of fewer rows may well be chance.</summary>
    private const int LeastRowsAbove = 2;

    /// <summary>The index of such a row, or -1.</summary>
    public static int Find(List<string[]> rows, CellReader reader)
    {
        if (rows.FindIndex(row => Array.Exists(row, Total().IsMatch)) is >= 0 and var total)
            return total;

        // A case may be called "average" or "max". It is taken for a summary only at an end of the table, and if its numbers are one.
        var count = rows.Count;
        while (count > 0 && IsLabelled(rows[count - 1]))
            count--;
        if (count == rows.Count && count > LeastRowsAbove && LacksName(rows))
            count--;
        for (var last = count; last < rows.Count && count > 0; last++)
        {
            if (Summarizes(rows[last], rows[..count], reader))
                return last;
        }

        return rows.Count > LeastRowsAbove && IsLabelled(rows[0]) && Summarizes(rows[0], rows[1..], reader) ? 0 : -1;
    }

    private static bool IsLabelled(string[] row) => Array.Exists(row, Statistic().IsMatch);

    /// <summary>Whether only the last row has no name in the first column.</summary>
    private static bool LacksName(List<string[]> rows) =>
        rows[^1][0] == "" && rows[..^1].TrueForAll(row => row[0] != "" && !CellReader.LooksNumeric(row[0]));

    private static bool Summarizes(string[] row, List<string[]> others, CellReader reader)
    {
        var label = Array.Find(row, Statistic().IsMatch) ?? "";
        var columns = row.Index()
            .Where(cell => reader.Read(cell.Item).Fault is null)
            .Select(cell =>
                (
                    Own: reader.Read(cell.Item).Number,
                    Others: others.ConvertAll(other => reader.Read(other.ElementAtOrDefault(cell.Index) ?? ""))
                )
            )
            .Where(column => column.Others.TrueForAll(other => other.Fault is null))
            .Select(column => (column.Own, Others: column.Others.Select(other => other.Number).Order().ToArray()))
            .ToArray();
        return columns.Length > 0
            && Array.TrueForAll(columns, column =>
                Statistics(label, column.Others).Any(value => IsShownAs(value, column.Own))
            );
    }

    private static bool IsShownAs(double value, double shown) =>
        Math.Abs(value - shown) <= Rounding * Math.Abs(value)
        || (Math.Abs(value) > 1 && Math.Round(value, MidpointRounding.AwayFromZero) == shown);

    /// <summary>What a row with this label may hold for a column.</summary>
    private static double[] Statistics(string label, double[] sorted)
    {
        var mean = sorted.Average();
        var squares = sorted.Sum(value => (value - mean) * (value - mean));
        var median = (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
        return Statistic().Match(label).Groups.Values.Skip(1).FirstOrDefault(group => group.Success)?.Name switch
        {
            "extreme" => [sorted[0], sorted[^1]],
            "spread" =>
            [
                Math.Sqrt(squares / sorted.Length),
                Math.Sqrt(squares / Math.Max(1, sorted.Length - 1)),
                sorted.Length,
            ],
            "middle" => [mean, median],
            _ => [sorted.Sum(), mean],
        };
    }

    [GeneratedRegex(@"^(grand )?(totals?|sum|summe|gesamt):?$", RegexOptions.IgnoreCase)]
    private static partial Regex Total();

    [GeneratedRegex(
        """
            ^(?: (?<middle>averages?|avg|mean|median|mittelwert|durchschnitt|moyenne|media|promedio|ø)
              | (?<extreme>min|max|minimum|maximum) | (?<spread>stdev|stddev|std|standard\ deviation|count)
              | (?<sum>(?:sub-?|grand\ )?totals?|totale|sum|summe|somme|suma|gesamt\w*|overall|all|σ) )(?!\w)
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Statistic();
}
