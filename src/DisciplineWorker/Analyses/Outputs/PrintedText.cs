using System.Text.RegularExpressions;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>One line of a <see cref="PrintedText"/>.</summary>
/// <param name="Start">Its place in the text.</param>
internal sealed record Line(PrintedText Of, int Start, string Text)
{
    /// <summary>A message shows this much of a line.</summary>
    private const int ShownLength = 120;

    /// <summary>Counted from one.</summary>
    public int Number => Of.Text.AsSpan(0, Start).Count('\n') + 1;

    public Line? Next => Start + Text.Length < Of.Text.Length ? Of.LineAt(Start + Text.Length + 1) : null;

    public Line? Previous => Start > 0 ? Of.LineAt(Start - 1) : null;

    public int Indentation => Text.Length - Text.AsSpan().TrimStart().Length;

    /// <summary>This line and all below it.</summary>
    public IEnumerable<Line> Onwards()
    {
        for (var line = this; line is not null; line = line.Next)
            yield return line;
    }

    /// <summary>The line, or of a long one the part around a place.</summary>
    public string Shown(int place = 0)
    {
        var from = Math.Clamp(place - (ShownLength / 2), 0, Math.Max(0, Text.Length - ShownLength));
        var to = Math.Min(Text.Length, from + ShownLength);
        return $"{(from > 0 ? "…" : "")}{Text[from..to].Trim()}{(to < Text.Length ? "…" : "")}";
    }

    /// <summary>The failure of a run, which quotes this line.</summary>
    public RunException Fault(string cause, int place = 0) => new($"{cause}\n  line {Number}: {Shown(place)}");
}

/// <summary>What a program has printed or written, as a terminal would show it. It may be huge, so it is never split into lines.</summary>
internal sealed partial class PrintedText
{
    public PrintedText(string text)
    {
        Raw = text.TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n');
        Text = Raw.Contains('\e') ? Escape().Replace(Raw, "") : Raw;
    }

    /// <summary>With its colour codes.</summary>
    public string Raw { get; }

    public string Text { get; }

    /// <summary>The line that holds a place, or that ends there.</summary>
    public Line LineAt(int place)
    {
        var start = Text.AsSpan(0, place).LastIndexOf('\n') + 1;
        var end = Text.IndexOf('\n', place);
        return new Line(this, start, Text[start..(end < 0 ? Text.Length : end)]);
    }

    /// <summary>A line counted from the last one that is not blank, which is 1; null if there are fewer.</summary>
    public Line? LineFromEnd(int count)
    {
        var line = LineAt(Text.AsSpan().TrimEnd().Length);
        while (line is not null && --count > 0)
            line = line.Previous;
        return line;
    }

    // The control sequences of ECMA-48: colours and cursor moves, titles and links, and the short ones that choose a character set.
    [GeneratedRegex(@"\e(\[[0-?]*[ -/]*[@-~]|\][^\a\e\n]*(\a|\e\\)|[ -/]*[0-~])")]
    private static partial Regex Escape();
}
