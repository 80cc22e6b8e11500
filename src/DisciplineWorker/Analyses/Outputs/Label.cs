using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>The place where the text of an output's <c>after</c> was found.</summary>
/// <param name="End">Where it ends in its line.</param>
internal sealed record Label(string Text, Line Line, int End)
{
    /// <summary>These join two words into one name, as in CL-max and CL/CD.</summary>
    private const string Joiners = "-/.";

    /// <summary>Counts the matches that are whole words. Only if those are too few may one be part of a word, and never of a number.</summary>
    /// <param name="mayTouchDigits">Whether the label may run into a number, as it does in columns of a fixed width.</param>
    public static Label Find(PrintedText printed, string label, int occurrence, bool mayTouchDigits)
    {
        var text = printed.Text;
        var bare = Match(text, label, occurrence, start =>
            IsWholeWord(text, start, label.Length) && At(text, start + label.Length) != '('
        );

        // Cd(f) is another name than Cd, if that has a value of its own.
        var found = (
            bare is { } own && text.AsSpan(own + label.Length).TrimStart(" \t=:+-.") is [>= '0' and <= '9', ..]
                ? bare
                : null
        )
            ?? Match(text, label, occurrence, start => IsWholeWord(text, start, label.Length))
            ?? Match(text, label, occurrence, start => mayTouchDigits || !SplitsNumber(text, start, label.Length));
        if (found is not { } place)
        {
            var times = Math.Abs(occurrence) > 1 ? $" {Math.Abs(occurrence)} times" : "";
            throw new RunException($"the text '{label}' is not there{times}");
        }

        var line = printed.LineAt(place + label.Length);
        return new Label(label, line, place + label.Length - line.Start);
    }

    /// <summary>Where the rest of the line begins. The digits of CL2 and Mode-1 are none of it, but those of STRESS25.0 are.</summary>
    public int RestStart
    {
        get
        {
            if (End == 0 || !char.IsLetter(Line.Text[End - 1]))
                return End;
            var touching = LineScanner.Scan(Line.Text, End).FirstOrDefault();
            var isSuffix =
                touching is { IsInteger: true }
                && touching.Start == End
                && !(Line.Text.AsSpan(touching.End) is [',', >= '0' and <= '9', ..] && !Line.Text.Contains('.'));
            return isSuffix ? touching!.End : End;
        }
    }

    private static int? Match(string text, string label, int occurrence, Func<int, bool> counts)
    {
        // A label is typed with plain spaces, and a program may print ones that do not break.
        text = label.Contains(' ') ? text.Replace('\u00A0', ' ') : text;
        var left = Math.Abs(occurrence);
        var (from, to) = (0, text.Length);
        while (from <= to)
        {
            var rest = text.AsSpan(from..to);
            var offset = occurrence > 0 ? rest.IndexOf(label) : rest.LastIndexOf(label);
            if (offset < 0)
                break;
            var start = from + offset;
            if (counts(start) && --left == 0)
                return start;
            if (occurrence > 0)
                from = start + Math.Max(1, label.Length);
            else
                to = Math.Min(start, to - 1);
        }

        return null;
    }

    private static bool IsWholeWord(string text, int start, int length) =>
        length == 0
        || !(GoesOn(text, start, -1) || GoesOn(text, start + length - 1, 1) || SplitsNumber(text, start, length));

    /// <summary>Whether the word that holds a character has more characters to one side.</summary>
    private static bool GoesOn(string text, int edge, int side)
    {
        var (next, afterNext) = (At(text, edge + side), At(text, edge + (2 * side)));
        if (!IsInWord(text[edge]))
            return false;
        if (!Joiners.Contains(next))
            return IsInWord(next);

        // A number may touch its label, as in CM-0.052.
        var isNumber =
            side > 0 && text.AsSpan(edge + 2 > text.Length ? edge : edge + 2).TrimStart("0123456789") is ['.', ..];
        return IsInWord(afterNext) && !isNumber;
    }

    private static bool SplitsNumber(string text, int start, int length)
    {
        var (last, end) = (start + length - 1, start + length);
        var goesOn = char.IsAsciiDigit(At(text, end)) || (At(text, end) == '.' && char.IsAsciiDigit(At(text, end + 1)));
        return (char.IsAsciiDigit(At(text, last)) && goesOn)
            || (char.IsAsciiDigit(At(text, start)) && char.IsAsciiDigit(At(text, start - 1)));
    }

    private static bool IsInWord(char c) => char.IsLetterOrDigit(c) || c == '_';

    private static char At(string text, int index) => (uint)index < text.Length ? text[index] : ' ';
}
