using System.Text;

namespace Parley.Cli.Output;

/// <summary>Aligned columns of plain text. It never wraps a cell, so a number stays whole in a pipe or a narrow window.</summary>
internal static class TextTable
{
    /// <summary>About a tall screen.</summary>
    public const int MaxRows = 60;

    /// <summary>Appends a blank line and a table, unless it has no rows. A column that is empty in every row is left out.</summary>
    /// <param name="heading">A title that begins with '>' aligns its column to the right.</param>
    public static StringBuilder AppendTable(
        this StringBuilder text,
        string[] heading,
        IEnumerable<string[]> rows,
        int maxRows = MaxRows
    )
    {
        var shown = new List<string[]>();
        var omitted = 0;
        foreach (var row in rows)
        {
            if (shown.Count < maxRows)
                shown.Add(Array.ConvertAll(row, cell => cell.Replace('\n', ' ')));
            else
                omitted++;
        }

        if (shown.Count == 0)
            return text;
        var columns = Enumerable.Range(0, heading.Length).Where(k => shown.Exists(row => row[k] != "")).ToArray();
        shown.Insert(0, Array.ConvertAll(heading, title => title.TrimStart('>')));
        var widths = new int[heading.Length];
        foreach (var row in shown)
        {
            for (var k = 0; k < widths.Length; k++)
                widths[k] = Math.Max(widths[k], row[k].Length);
        }

        text.Append('\n');
        foreach (var row in shown)
        {
            var cells = columns.Select(k =>
                heading[k].StartsWith('>') ? row[k].PadLeft(widths[k]) : row[k].PadRight(widths[k])
            );
            text.Append(string.Join("  ", cells).TrimEnd()).Append('\n');
        }

        return omitted > 0 ? text.Append("and ").Append(omitted).Append(" more\n") : text;
    }
}
