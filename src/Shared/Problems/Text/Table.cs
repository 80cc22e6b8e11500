using System.Text.RegularExpressions;
using Microsoft.VisualBasic.FileIO;

namespace Parley.Shared.Problems.Text;

/// <summary>The numeric columns of a CSV file, however a spreadsheet saved it. A cell that could mean two numbers is an error.</summary>
/// <param name="Faults">For each other column, its first cell that is no number. That matters only if an expression reads it.</param>
internal sealed partial record Table(
    int Rows,
    Dictionary<string, double[]> Columns,
    Dictionary<string, Diagnostic> Faults
)
{
    /// <summary>The row of headings is among the first so many.</summary>
    private const int HeaderLines = 20;

    public static Table Numbered(int rows) => new(rows, [], []);

    /// <summary>Throws if it has more rows than a limit, without reading far beyond that.</summary>
    public static Table Read(SourceText source, int maxRows)
    {
        if (source.Text.StartsWith("PK\u0003", StringComparison.Ordinal) || source.Text.Contains('\0'))
            throw new InputException(new Location(source.Name), "this is not a text file; save the sheet as CSV");

        // The real separator gives the most column names.
        var declared = Declared().Match(source.Text);
        var (separator, lines) = (declared.Success ? [declared.Groups[1].Value] : (string[])[";", "\t", "|", ","])
            .Select(candidate =>
                (
                    Separator: candidate,
                    Lines: Split(source.Text, candidate)
                        .Skip(declared.Success ? 1 : 0)
                        .Take(HeaderLines + maxRows + 1)
                        .ToList()
                )
            )
            .MaxBy(split =>
                Header(split.Lines) is >= 0 and var at ? split.Lines[at].Cells.Count(cell => cell != "") : 0
            );
        var header = Header(lines);
        if (header < 0 || header == lines.Count - 1)
            throw new InputException(
                new Location(source.Name),
                "a row of column names and at least one row of numbers are needed"
            );

        var (names, rows) = (Array.ConvertAll(lines[header].Cells, Name), lines[(header + 1)..]);
        if (rows.Count > maxRows)
            throw new InputException(
                new Location(source.Name, rows[maxRows].Number, 1),
                $"the file has more than the limit of {maxRows} rows"
            );
        foreach (var row in rows)
        {
            if (row.Cells.Skip(names.Length).Any(cell => cell != ""))
                throw new InputException(
                    new Location(source.Name, row.Number, 1),
                    "this row has more cells than there are column names; is it a decimal comma?"
                );
        }

        var (table, reader) = (
            new Table(rows.Count, [], []),
            new CellReader(rows.SelectMany(row => row.Cells), separator)
        );
        if (SummaryRows.Find(rows.ConvertAll(row => row.Cells), reader) is >= 0 and var summary)
            throw new InputException(
                new Location(source.Name, rows[summary].Number, 1),
                "this looks like a row of totals or averages; remove it, since every row becomes a discipline, or rename it if it is a case of its own"
            );
        for (var k = 0; k < names.Length; k++)
            table.Add(
                names[k],
                [
                    .. rows.Select(row =>
                        (new Location(source.Name, row.Number, k + 1), row.Cells.ElementAtOrDefault(k) ?? "")
                    ),
                ],
                reader
            );
        return table;
    }

    [GeneratedRegex("""\A"?sep=(.)"?\n""")]
    private static partial Regex Declared();

    [GeneratedRegex(@"\s*(\(.*\)|\[[^\d\]].*\])$")]
    private static partial Regex Unit();

    /// <summary>A heading without its unit, with underscores for its spaces.</summary>
    private static string Name(string heading) =>
        string.Join('_', Unit().Replace(heading, "").Split([' ', '\n', '-'], StringSplitOptions.RemoveEmptyEntries));

    /// <summary>The rows that are neither blank nor comments. One whose quotes do not close is a single cell, which then counts as no number.</summary>
    private static IEnumerable<Line> Split(string text, string separator)
    {
        // The parser knows only the number of the next line, so one more must follow the last.
        using var parser = new TextFieldParser(new StringReader($"{text}\n{separator}")) { Delimiters = [separator] };
        while (!parser.EndOfData)
        {
            string[] cells;
            try
            {
                cells = Array.ConvertAll(parser.ReadFields()!, cell => cell.Trim('\u200B', '\uFEFF').Trim());
            }
            catch (MalformedLineException)
            {
                cells = [parser.ErrorLine];
            }

            if (Array.Exists(cells, cell => cell != "") && !cells[0].StartsWith("# ", StringComparison.Ordinal))
                yield return new Line((int)Math.Max(0, parser.LineNumber - 1), cells);
        }
    }

    /// <summary>The widest row of text that numbers soon follow, which leaves out any titles above it; or -1.</summary>
    private static int Header(List<Line> lines) =>
        lines
            .Take(HeaderLines)
            .Index()
            .Where(line =>
                !Array.Exists(line.Item.Cells, CellReader.LooksNumeric)
                && lines.Skip(line.Index + 1).Take(2).Any(next => next.Cells.Any(CellReader.LooksNumeric))
            )
            .OrderByDescending(line => line.Item.Cells.Count(cell => cell != ""))
            .Select(line => line.Index)
            .FirstOrDefault(-1);

    private void Add(string name, (Location Location, string Text)[] cells, CellReader reader)
    {
        if (name == "")
            return;
        if (Columns.Remove(name) || Faults.ContainsKey(name))
        {
            Faults[name] = new Diagnostic(cells[0].Location with { Line = 0 }, $"two columns are named '{name}'");
            return;
        }

        var values = Array.ConvertAll(cells, cell => reader.Read(cell.Text));
        if (Array.FindIndex(values, value => value.Fault is not null) is >= 0 and var bad)
            Faults[name] = new Diagnostic(
                cells[bad].Location,
                $"the column '{name}' holds '{cells[bad].Text}', which {values[bad].Fault}"
            );
        else
            Columns[name] = Array.ConvertAll(values, value => value.Number);
    }

    private sealed record Line(int Number, string[] Cells);
}
