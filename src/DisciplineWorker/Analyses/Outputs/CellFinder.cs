using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Finds an output in a table whose columns are known by a heading, a separator or a width.</summary>
internal sealed class CellFinder(Locator locator, Finding finding)
{
    private readonly NumberReader _numbers = new(locator);

    /// <param name="top">The line at which the search for the heading begins.</param>
    public void UnderHeading(Line top)
    {
        var (heading, separator, headings) = FindHeading(top);
        var column = headings.IndexOf(locator.Heading!);
        if (headings.LastIndexOf(locator.Heading!) != column)
            throw heading.Fault($"two columns are headed '{locator.Heading}'; give the number of the one in 'column'");
        var rows = heading.Onwards().Skip(1).SkipWhile(line => Cells.IsRule(line.Text));
        if (locator.Row is null && finding.Wanted == 1 && rows.Skip(1).FirstOrDefault() is { } second && IsRow(second))
            throw heading.Fault("the table has several rows; give 'row: 1' for the first, or 'row: -1' for the last");
        rows = locator.Row < 0 ? TableEnd.Rows(heading, -locator.Row.Value) : rows.Skip((locator.Row ?? 1) - 1);
        foreach (var row in rows.Take(finding.Wanted))
        {
            var cells = WithoutEmptyEnd(Cells.Of(row.Text, separator), headings.Count);
            if (cells.Count != headings.Count)
                throw row.Fault($"the row has {cells.Count} cells, and there are {headings.Count} headings");
            Add(row, cells[column]);
        }

        bool IsRow(Line line) =>
            Cells.Of(line.Text, separator).ElementAtOrDefault(column) is { } cell
            && LineScanner.Scan(cell) is [{ IsNumber: true }, ..];
    }

    /// <summary>The cells of a line from some place on, by the output's separator or width.</summary>
    public List<string> CellsOf(Line line, int start)
    {
        var text = line.Text[start..];
        if (locator.Width is { } width)
            return [.. text.TrimEnd().Chunk(width).Select(field => new string(field))];
        var cells = Cells.Of(text, locator.Separator!.Value);

        // What is left of the label's own cell is no column.
        var isRestOfLabel = start > 0 && cells.Count > 0 && !LineScanner.Scan(cells[0]).Exists(token => token.IsNumber);
        return string.IsNullOrWhiteSpace(text) ? [] : cells[(isRestOfLabel ? 1 : 0)..];
    }

    /// <summary>Takes the one number that a cell must hold.</summary>
    public void Add(Line line, string cell)
    {
        var numbers = _numbers.Read(cell).FindAll(token => token.IsNumber);
        if (numbers is not [var only])
            throw line.Fault(
                cell.Trim() == "" ? "its cell is empty" : $"its cell holds '{cell.Trim()}', and not one number"
            );

        // The other cells may show that a point parts the thousands.
        if (line.Text.Contains(';') && only.Text.Contains('.'))
            only = _numbers.Read(line.Text).Find(token => token.Text == only.Text) ?? only;
        finding.Add(line, only with { Start = line.Text.IndexOf(cell, StringComparison.Ordinal) });
    }

    private static List<string> WithoutEmptyEnd(List<string> cells, int least)
    {
        while (cells.Count > least && cells[^1] == "")
            cells.RemoveAt(cells.Count - 1);
        return cells;
    }

    private (Line Line, char Separator, List<string> Headings) FindHeading(Line top)
    {
        var separators = locator.Separator is { } given ? $"{given}" : Cells.Separators;
        foreach (var line in top.Onwards().Where(line => line.Text.Contains(locator.Heading!)))
        {
            // A title may name the column too, but no row of numbers follows it.
            var firstRow = line.Onwards().Skip(1).FirstOrDefault(below => !Cells.IsRule(below.Text));
            if (firstRow is null || !LineScanner.Scan(firstRow.Text).Exists(token => token.IsNumber))
                continue;
            foreach (var separator in separators.Where(own => own == separators[^1] || line.Text.Contains(own)))
            {
                var headings = WithoutEmptyEnd(Cells.Headings(line.Text, separator), 0);
                if (headings.Contains(locator.Heading!))
                    return (line, separator, headings);
            }
        }

        throw new RunException($"no column of numbers is headed '{locator.Heading}'");
    }
}
