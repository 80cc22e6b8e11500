namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Takes out of a line what describes a value, and may hold numbers that are not it: "U(1) =", "(at 20 C)", "node 7 =".</summary>
internal static class LabelDigits
{
    private const string Opening = "([{";
    private const string Closing = ")]}";

    /// <param name="start">Where the first token's text could begin, which is the end of the label if there is one.</param>
    public static List<Token> Without(List<Token> tokens, int start)
    {
        var kept = new List<Token>();
        var lastNumber = tokens.FindLastIndex(token => token.IsNumber);
        for (var k = 0; k < tokens.Count; k++)
        {
            var followsEquals = kept.Count > 0 && kept[^1].IsMark("=:");
            if (tokens[k].IsMark(Opening) && EndOfNote(tokens, k, start, lastNumber) is { } end)
                k = end;
            else if (!followsEquals && IsIndex(tokens, k, lastNumber))
                kept.Add(tokens[k] with { Kind = TokenKind.Word });
            else
                kept.Add(tokens[k]);
        }

        return kept;
    }

    private static bool IsIndex(List<Token> tokens, int k, int lastNumber) =>
        tokens[k] is { IsInteger: true, PartOf: null }
        && tokens.ElementAtOrDefault(k + 1) is { } next
        && (next.IsMark("=") || (next.IsMark(":") && lastNumber > k));

    /// <summary>Where a bracket closes, if it holds a note. Null if it holds the values themselves, as in [1.5, 2.5] and (25.0 MPa).</summary>
    private static int? EndOfNote(List<Token> tokens, int open, int start, int lastNumber)
    {
        var close = tokens.FindIndex(open + 1, token => token.IsMark(Opening + Closing));
        if (close < 0 || !tokens[close].IsMark(Closing))
            return null;
        var inside = tokens[(open + 1)..close];
        var after = tokens.ElementAtOrDefault(close + 1);
        if (!inside.Exists(token => token.IsNumber))
            return inside.Exists(token => token.Kind == TokenKind.Placeholder) && lastNumber < close ? null : close;
        if (after?.IsMark("=:") == true)
            return close;
        var touchesName = open == 0 ? tokens[open].Start == start : tokens[open - 1].End == tokens[open].Start;
        var describes =
            touchesName || inside is [{ IsInteger: true }] || inside.Exists(token => token.Kind == TokenKind.Word);
        return describes && after?.Kind is TokenKind.Number or TokenKind.Placeholder ? close : null;
    }
}
