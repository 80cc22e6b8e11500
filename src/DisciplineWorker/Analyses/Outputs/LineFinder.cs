using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Finds an output among the numbers of a text, by its label, its row and its column.</summary>
/// <param name="label">Null if the output has none.</param>
internal sealed class LineFinder(Locator locator, PrintedText printed, Label? label, Finding finding)
{
    /// <summary>Two words with one space between them are more likely one label than two headings.</summary>
    private const int LeastSpacedHeadings = 3;

    private readonly NumberReader _numbers = new(locator);
    private readonly CellFinder _cells = new(locator, finding);
    private readonly Line _top = printed.LineAt(0);

    /// <summary>How many numbers or cells are still to be passed before the first that is wanted.</summary>
    private int _toSkip = (locator.Column ?? 1) - 1;

    private bool RunsDown => finding.Wanted > 1 && locator.Column is not null;

    private bool StaysOnLine => RunsDown || (finding.Wanted == 1 && locator.Row is not null);

    /// <summary>Whether the keys show that the line holds several numbers, and which of them is meant.</summary>
    private bool CountsColumns => locator.Column is not null || locator.LastColumnRead > 1 || finding.Wanted > 1;

    public void Find()
    {
        if (FirstLine() is not { } first)
            return;
        var lines = StaysOnLine ? first.Onwards().Take(finding.Wanted) : first.Onwards();
        if ((locator.Width ?? locator.Separator) is not null)
            ReadCells(lines);
        else if (RunsDown)
            ReadDown(lines);
        else
            ReadAlong(lines.Select(Scan));
    }

    private Line? FirstLine()
    {
        if (locator.Row < 0)
            return label is null
                ? printed.LineFromEnd(-locator.Row.Value)
                : TableEnd.Rows(label.Line, -locator.Row.Value).FirstOrDefault();
        var below = label is null ? (locator.Row ?? 1) - 1 : locator.Row ?? (RunsDown ? 1 : 0);
        return (label?.Line ?? _top).Onwards().ElementAtOrDefault(below);
    }

    private bool IsLabelLine(Line line) => line.Start == label?.Line.Start;

    private ScannedLine Scan(Line line)
    {
        var start = IsLabelLine(line) ? label!.RestStart : 0;
        var isTable =
            Cells.AreHeadingsOf(_top.Text, line.Text)
            || (label is not null && Cells.AreHeadingsOf(label.Line.Text, line.Text));
        var tokens = _numbers.Read(line.Text, start, ColumnsExpected(line), isTable);
        return new ScannedLine(line, locator.Column is null ? LabelDigits.Without(tokens, start) : tokens);
    }

    private int ColumnsExpected(Line line)
    {
        if (!CountsColumns)
            return 0;
        var columns = Math.Max(locator.Column ?? 1, locator.LastColumnRead);

        // A vector need not fit on a line that more numbers follow.
        var mustHoldAll = !StaysOnLine && (line.Next is not { } next || !GoesOn(next.Text));
        return mustHoldAll ? Math.Max(columns, finding.Wanted) : columns;

        static bool GoesOn(string line) =>
            LineScanner.Scan(line) is var tokens
            && (tokens is [{ IsNumber: true }, ..] || CommaRun.In(line, tokens).Count > 0);
    }

    private void ReadCells(IEnumerable<Line> lines)
    {
        foreach (var line in lines.TakeWhile(_ => !finding.IsComplete))
        {
            var cells = _cells.CellsOf(line, IsLabelLine(line) ? label!.End : 0);
            foreach (
                var cell in cells.Skip(_toSkip).Take(StaysOnLine ? 1 : cells.Count).TakeWhile(_ => !finding.IsComplete)
            )
                _cells.Add(line, cell);
            _toSkip = StaysOnLine ? _toSkip : Math.Max(0, _toSkip - cells.Count);
        }
    }

    private void ReadDown(IEnumerable<Line> lines)
    {
        foreach (var line in lines)
        {
            _toSkip = locator.Column!.Value - 1;
            Take(Scan(line), most: 1);
        }
    }

    private void ReadAlong(IEnumerable<ScannedLine> lines)
    {
        var hasOwnValue = label is not null || StaysOnLine;
        if ((hasOwnValue && _toSkip == 0 ? FirstValue(lines) : lines.FirstOrDefault()) is not { } previous)
            return;
        Take(previous, finding.Wanted);
        var later = StaysOnLine || finding.IsComplete ? [] : previous.Line.Onwards().Skip(1);
        foreach (var next in later.TakeWhile(_ => !finding.IsComplete).Select(Scan).Where(HoldsValues))
        {
            // The numbers go on under another label only if the lines are alike, as those of a table are.
            var isOtherLabel = next.OwnLabel is { } word && !previous.Line.Text.Contains(word);
            if (
                label is not null
                && isOtherLabel
                && previous.NumberCount > 0
                && previous.NumberCount != next.NumberCount
            )
                throw previous.Line.Fault(
                    $"too few numbers follow the label, and the next ones belong to '{next.OwnLabel}'"
                );
            Take(next, finding.Wanted);
            previous = next;
        }

        static bool HoldsValues(ScannedLine line) =>
            line.NumberCount > 0 || line.Tokens is [{ Kind: TokenKind.Placeholder }];
    }

    /// <summary>The line of the first value, from that value on.</summary>
    private ScannedLine? FirstValue(IEnumerable<ScannedLine> lines)
    {
        var isSearchedBelow = label is not null && locator.Row is null or 0;
        var search = new ValueSearch(isSearchedBelow ? label : null);
        if (
            search.Find(
                isSearchedBelow ? lines : lines.SkipWhile(line => !StaysOnLine && line.NumberCount == 0).Take(1)
            )
            is not { } found
        )
            return null;
        if (isSearchedBelow && label!.RestStart > label.End)
            finding.Pass(label.Line.Text[label.End..label.RestStart]);
        if (isSearchedBelow && !IsLabelLine(found.Line))
        {
            finding.Pass(Scan(label!.Line).Tokens);
            finding.Pass(Finding.NextLine);
        }

        var value = found.Tokens[0];
        Token[] before = [.. Scan(found.Line).Tokens.TakeWhile(token => token.Start < value.Start)];
        finding.Pass(before);
        if (!CountsColumns && LabelDigits.MayDescribe(before, found, search.FollowsWords))
            throw found.Line.Fault(
                $"'{value.Text}' may be a part of the label; give it in 'after', or give 'column'",
                value.Start
            );
        if (!CountsColumns && label is not null && !IsLabelLine(found.Line))
            CheckNotHeading(label, found.Line);
        return found;
    }

    /// <summary>The first number below a row of headings belongs to the first of them.</summary>
    private static void CheckNotHeading(Label label, Line row)
    {
        var name = label.Text.Trim().Trim('"');
        foreach (var separator in Cells.Separators)
        {
            var headings = Cells.Headings(label.Line.Text, separator);
            var isLabel =
                separator == ' ' && headings.Count < LeastSpacedHeadings && !label.Line.Text.Trim().Contains("  ");
            if (
                !isLabel
                && headings.Count == Cells.Of(row.Text, separator).Count
                && headings.FindIndex(heading => heading != "") < headings.IndexOf(name)
            )
                throw label.Line.Fault(
                    $"'{name}' heads a column; give 'column: {name}' in place of 'after', and 'row'"
                );
        }
    }

    /// <summary>Whether a unit or a name before a number has digits that stand by themselves, as in N/mm^2 and Mode-1.</summary>
    private bool HasUncountedDigits(ScannedLine scanned, Token number)
    {
        var text = scanned.Line.Text;
        var start = IsLabelLine(scanned.Line) ? label!.End : 0;
        return Enumerable
            .Range(start, number.Start - start)
            .Where(k =>
                char.IsAsciiDigit(text[k]) && (k == 0 || !(char.IsLetterOrDigit(text[k - 1]) || text[k - 1] == '_'))
            )
            .Any(k => !scanned.Tokens.Exists(token => token.IsNumber && token.Start <= k && k < token.End));
    }

    /// <summary>Takes the wanted numbers of a line. A missing value before them would put them in the wrong columns.</summary>
    private void Take(ScannedLine scanned, int most)
    {
        var (line, tokens) = scanned;
        var toSkip = _toSkip;
        for (var k = 0; k < tokens.Count && most > 0 && !finding.IsComplete; k++)
        {
            var token = tokens[k];
            var isEmptyCell =
                k > 0
                && token.IsMark(",;")
                && tokens[k - 1].Text == token.Text
                && line.Text.AsSpan(tokens[k - 1].End..token.Start).IsWhiteSpace();
            if (token.Kind == TokenKind.Placeholder || isEmptyCell)
                throw line.Fault(
                    "a value is missing from the line; if that is as it should be, give 'separator' or a heading",
                    token.Start
                );
            if (!token.IsNumber)
            {
                finding.Pass([token]);
            }
            else if (_toSkip > 0)
            {
                _toSkip--;
            }
            else
            {
                if (token.PartOf is { } whole && !CountsColumns)
                    throw line.Fault(
                        $"'{token.Text}' may be only a part of '{whole}'; give 'column', 'decimal' or 'thousands'",
                        token.Start
                    );
                finding.Add(line, token);
                finding.SkipsDigits |= toSkip > 0 && HasUncountedDigits(scanned, token);
                most--;
            }
        }
    }
}
