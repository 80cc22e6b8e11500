namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Finds the last rows of the table under a label or a heading, where a footer or another table may follow it.</summary>
internal static class TableEnd
{
    /// <summary>So many rows from its end, in order; none if it has fewer.</summary>
    /// <param name="top">The line of the label or the heading. The table goes on wherever that line, or its own heading, is repeated.</param>
    public static Line[] Rows(Line top, int count)
    {
        var rows = new Queue<Line>();
        var headings = new HashSet<string> { top.Text };
        Line? last = null;
        Line? interruption = null;
        var followsGap = false;
        foreach (var line in top.Onwards().Skip(1))
        {
            var isGap = Cells.IsRule(line.Text);
            if (headings.Contains(line.Text))
            {
                interruption = null;
            }
            else if (isGap || line.Text.AsSpan().TrimStart().StartsWith('#'))
            {
                // A rule or a comment is no row.
            }
            else if (last is null && !LineScanner.Scan(line.Text).Exists(token => token.IsNumber))
            {
                headings.Add(line.Text);
            }
            else if (last is not null && !IsLike(line, last, followsGap))
            {
                if (followsGap || IsHeading(line, last))
                    break;
                interruption ??= line;
            }
            else if (interruption is not null)
            {
                throw interruption.Fault(
                    "more rows follow this line, and may or may not belong to the table; give 'regex'"
                );
            }
            else
            {
                rows.Enqueue(last = line);
                if (rows.Count > count)
                    rows.Dequeue();
            }

            followsGap = isGap;
        }

        return rows.Count == count ? [.. rows] : [];
    }

    /// <summary>Rows that begin with a number are known by that. Those that begin with a name last until a gap.</summary>
    private static bool IsLike(Line line, Line row, bool followsGap) =>
        BeginsWithNumber(row) ? BeginsWithNumber(line) : !followsGap && line.Text.Any(char.IsAsciiDigit);

    private static bool BeginsWithNumber(Line line) =>
        line.Text.AsSpan().TrimStart(" \t|\"-+.") is [>= '0' and <= '9', ..];

    private static bool IsHeading(Line line, Line row) =>
        LineScanner.Scan(line.Text) is var tokens
        && !tokens.Exists(token => token.IsNumber)
        && tokens.Count(token => token.Kind == TokenKind.Word)
            == LineScanner.Scan(row.Text).Count(token => token.Kind is TokenKind.Word or TokenKind.Number);
}
