namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Takes out of a line what describes a value, and may hold numbers that are not it: "U(1) =", "(at 20 C)", "node 7 =".</summary>
internal static class LabelDigits
{
    private const string Opening = "([{";
    private const string Closing = ")]}";

    /// <summary>Words after which a number says where a value was taken.</summary>
    private static readonly HashSet<string> Places = new(
        ["at", "for", "node", "element", "step", "mode", "case", "point"],
        StringComparer.OrdinalIgnoreCase
    );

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
            else if (!followsEquals && IsIndex(tokens, k))
                kept.Add(tokens[k] with { Kind = TokenKind.Word });
            else
                kept.Add(tokens[k]);
        }

        return kept;
    }

    /// <summary>Whether the first number of a line may be a part of its label after all, and a later one the value.</summary>
    /// <param name="before">The tokens between the label and that number.</param>
    /// <param name="followsWords">Whether they are words with no colon or equals sign.</param>
    public static bool MayDescribe(Token[] before, ScannedLine found, bool followsWords)
    {
        var later = found.Tokens[1..];
        var sameClause = later.TakeWhile(token => !token.IsMark(Opening + ",;"));
        if (
            followsWords
            && found.Tokens[0].IsInteger
            && sameClause.Any(token => token is { IsNumber: true, IsInteger: false })
        )
            return true;
        var isNamed =
            before is [.., var last]
            && (Places.Contains(last.Text) || (last.IsMark(",") && later.Exists(token => token.IsMark("=:"))));
        var isTime = before is [.., { Text: "and" or "at" }, { Text: "time" }];
        return isTime || (isNamed && later.Exists(token => token.IsNumber));
    }

    /// <summary>Whether a number stands right before the sign that introduces the value, as in "node 7 =" and "at 2.5g:".</summary>
    private static bool IsIndex(List<Token> tokens, int k)
    {
        var hasUnit = tokens.ElementAtOrDefault(k + 1) is { Kind: TokenKind.Word } unit && unit.Start == tokens[k].End;
        var sign = k + (hasUnit ? 2 : 1);
        var isPlace = k > 0 && Places.Contains(tokens[k - 1].Text);
        if (
            tokens[k] is not { IsNumber: true, PartOf: null }
            || !(tokens[k].IsInteger || isPlace)
            || sign >= tokens.Count
        )
            return false;
        return tokens[sign].IsMark("=")
            || (
                tokens[sign].IsMark(":")
                && tokens.ElementAtOrDefault(sign + 1)?.Kind is TokenKind.Number or TokenKind.Placeholder
            );
    }

    /// <summary>Where a bracket closes, if it holds a note. Null if it holds the values themselves, as in [1.5, 2.5] and (25.0 MPa).</summary>
    private static int? EndOfNote(List<Token> tokens, int open, int start, int lastNumber)
    {
        if (ClosingOf(tokens, open) is not { } close)
            return null;
        var inside = tokens[(open + 1)..close];
        var after = tokens.ElementAtOrDefault(close + 1);
        if (!inside.Exists(token => token.IsNumber))
            return inside.Exists(token => token.Kind == TokenKind.Placeholder) && lastNumber < close ? null : close;
        if (after?.IsMark("=:|") == true)
            return close;
        var touchesName = open == 0 ? tokens[open].Start == start : tokens[open - 1].End == tokens[open].Start;
        var describes =
            touchesName || inside is [{ IsInteger: true }] || inside.Exists(token => token.Kind == TokenKind.Word);
        return describes && after?.Kind is TokenKind.Number or TokenKind.Placeholder ? close : null;
    }

    /// <summary>One pair of brackets may stand inside at a time, as in [W/(m*K)], if it holds no number.</summary>
    private static int? ClosingOf(List<Token> tokens, int open)
    {
        var isInInner = false;
        for (var k = open + 1; k < tokens.Count; k++)
        {
            if (isInInner && (tokens[k].IsNumber || tokens[k].IsMark(Opening)))
                return null;
            if (tokens[k].IsMark(Closing) && !isInInner)
                return k;
            if (tokens[k].IsMark(Opening + Closing))
                isInInner = !isInInner;
        }

        return null;
    }
}
