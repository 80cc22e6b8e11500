using System.Text;

namespace Parley.Cli.Output;

/// <summary>Aligned columns of plain text. It never wraps a cell, so a number stays whole in a pipe or a narrow window.</summary>
internal static class TextTable
{
    /// <summary>Appends a blank line and a table, unless it has no rows.</summary>
    /// <param name="heading">A title that begins with '>' aligns its column to the right.</param>
    public static StringBuilder AppendTable(
        this StringBuilder text,
        string[] heading,
        IEnumerable<string[]> rows,
        int maxRows = 60
    )
    {
        var all = rows.Select(row => Array.ConvertAll(row, cell => cell.Replace('\n', ' '))).ToList();
        if (all.Count == 0)
            return text;
        List<string[]> shown = [Array.ConvertAll(heading, title => title.TrimStart('>')), .. all.Take(maxRows)];
        var widths = new int[heading.Length];
        foreach (var row in shown)
        {
            for (var k = 0; k < widths.Length; k++)
                widths[k] = Math.Max(widths[k], row[k].Length);
        }

        text.Append('\n');
        foreach (var row in shown)
        {
            var cells = row.Select(
                (cell, k) => heading[k].StartsWith('>') ? cell.PadLeft(widths[k]) : cell.PadRight(widths[k])
            );
            text.Append(string.Join("  ", cells).TrimEnd()).Append('\n');
        }

        return all.Count > maxRows ? text.Append("and ").Append(all.Count - maxRows).Append(" more\n") : text;
    }
}
