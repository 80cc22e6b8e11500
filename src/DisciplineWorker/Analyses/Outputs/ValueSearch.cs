using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>A line with its tokens, from some place on.</summary>
internal sealed record ScannedLine(Line Line, List<Token> Tokens)
{
    public int NumberCount => Tokens.Count(token => token.IsNumber);

    /// <summary>The word that begins it, and so labels its numbers; null if it begins with a number.</summary>
    public string? OwnLabel =>
        Tokens.Find(token => token.Kind is TokenKind.Word or TokenKind.Number) is { Kind: TokenKind.Word } word
            ? word.Text
            : null;
}

/// <summary>Goes from a label to its first value, and fails where the value is missing, lest the next label's number be taken for it.</summary>
/// <param name="label">Null if the search begins at the start of a line.</param>
internal sealed class ValueSearch(Label? label)
{
    /// <summary>Words that say why there is no value. They count as that only right after the label, since they may be parts of others.</summary>
    private static readonly HashSet<string> Excuses = new(StringComparer.OrdinalIgnoreCase)
    {
        "not",
        "failed",
        "diverged",
        "undefined",
        "unknown",
        "unavailable",
        "missing",
        "invalid",
    };

    /// <summary>These do so only after a colon or an equals sign, since "L2 error" and "no. of cycles" are labels.</summary>
    private static readonly HashSet<string> ExcusesAfterSign = new(["no", "error"], StringComparer.OrdinalIgnoreCase);

    private static readonly HashSet<string> Currencies = ["USD", "EUR", "GBP", "CHF", "JPY", "CNY"];

    private bool _hasEquals = label?.Text.TrimEnd().EndsWith('=') == true;
    private bool _hasColon = label?.Text.TrimEnd().EndsWith(':') == true;

    /// <summary>The words since the label, or since its colon or equals sign.</summary>
    private int _words;

    private bool HasSign => _hasEquals || _hasColon;

    /// <summary>Whether words, and no sign, stand before the value, so that a whole number there may be a part of the label.</summary>
    public bool FollowsWords => _words > 0 && !HasSign;

    /// <summary>The first line that has a number, without what stands before that number.</summary>
    /// <param name="lines">The rest of the label's line, and the lines below it that may hold the value.</param>
    public ScannedLine? Find(IEnumerable<ScannedLine> lines)
    {
        var isUnderlined = false;
        foreach (var (index, scanned) in lines.Index())
        {
            if (index > 0)
                Enter(scanned, isUnderlined);
            var first = scanned.Tokens.FindIndex(token => token.IsNumber);
            if (first >= 0 || index == 0)
                Pass(
                    scanned.Line,
                    first < 0 ? scanned.Tokens : scanned.Tokens[..first],
                    isLabelLine: index == 0 && label is not null
                );
            if (first >= 0)
                return scanned with { Tokens = scanned.Tokens[first..] };
            if (index == 0 && HasSign && _words > 0)
                throw Missing(scanned.Line);
            isUnderlined |= index > 0 && scanned.Tokens.Exists(token => token.Kind == TokenKind.Rule);
        }

        return null;
    }

    private static RunException Missing(Line line, string detail = "") =>
        line.Fault($"no number follows the label{detail}");

    /// <summary>A later line with a label of its own belongs to this label only if that is its heading, or is repeated in it.</summary>
    private void Enter(ScannedLine scanned, bool isUnderlined)
    {
        if (scanned.Tokens is [{ Kind: TokenKind.Placeholder }, ..])
            throw Missing(scanned.Line);
        _words = 0;
        if (scanned.OwnLabel is not { } other)
            return;
        var isUnderHeading = isUnderlined || scanned.Line.Indentation > label!.Line.Indentation;
        var isOwn = scanned.NumberCount == 0 || isUnderHeading || scanned.Line.Text.Contains(label!.Text);
        if (_hasEquals || !isOwn)
            throw Missing(label!.Line, $", and the next one belongs to '{other}'; if that is the one, give 'row'");
        _hasColon &= scanned.NumberCount == 0;
    }

    private void Pass(Line line, List<Token> tokens, bool isLabelLine)
    {
        for (var k = 0; k < tokens.Count; k++)
        {
            var token = tokens[k];
            if (IsAttribute(tokens, k))
            {
                k++;
            }
            else if (token.IsMark("{"))
            {
                // The value is a map, whose keys have signs of their own.
                _hasEquals = false;
                _hasColon = false;
                _words = 0;
            }
            else if (!IsDecoration(line, token))
            {
                var previousEnd = k > 0 ? tokens[k - 1].End : label?.End ?? 0;
                if (
                    IsExcuse(token)
                    || (isLabelLine && IsBlankField(line, token, previousEnd, k > 0 ? tokens[k - 1] : null))
                )
                    throw Missing(line);
                Pass(line, token);
            }
        }
    }

    private void Pass(Line line, Token token)
    {
        var endsValue = HasSign && (_words == 0 ? token.IsMark(",;") : token.IsMark(":"));
        if (endsValue || (_hasEquals && token.Kind is TokenKind.Word or TokenKind.Rule))
            throw Missing(line, "; if the number is further on, give more of the text in 'after'");
        _hasEquals |= token.IsMark("=");
        _hasColon |= token.IsMark(":");
        _words = token.IsMark("=:") ? 0 : _words + (token.Kind == TokenKind.Word ? 1 : 0);
    }

    private bool IsExcuse(Token token) =>
        token.Kind == TokenKind.Placeholder
        || (
            _words == 0
            && label is not null
            && (Excuses.Contains(token.Text) || (HasSign && ExcusesAfterSign.Contains(token.Text)))
        );

    /// <summary>Whether an equals sign belongs to a later word, as in ITEM=MAX.</summary>
    private bool IsAttribute(List<Token> tokens, int k) =>
        _words > 0
        && !HasSign
        && tokens[k].IsMark("=")
        && tokens.ElementAtOrDefault(k + 1) is { Kind: TokenKind.Word } value
        && value.Start <= tokens[k].End + 1
        && !Excuses.Contains(value.Text)
        && !ExcusesAfterSign.Contains(value.Text);

    /// <summary>Whether a word is a part of the value: its currency, or a call around it such as np.float64(12.5).</summary>
    private static bool IsDecoration(Line line, Token token) =>
        token.Kind == TokenKind.Word
        && (
            Currencies.Contains(token.Text)
            || line.Text.AsSpan(token.End)
                is ['(', '[' or '-' or (>= '0' and <= '9'), ..]
                    or ['.', >= 'a' and <= 'z', ..]
        );

    /// <summary>Whether the place of the value is empty or holds a dash, in a line that has other values, and something else follows.</summary>
    private bool IsBlankField(Line line, Token token, int previousEnd, Token? previous)
    {
        var gap = line.Text.AsSpan(Math.Min(previousEnd, token.Start)..token.Start);
        var isAmongValues =
            HasSign
            || LineScanner.Scan(line.Text[..Math.Max(0, label!.End - label.Text.Length)]).Exists(own => own.IsNumber);
        if (token.IsMark("|"))
            return previous?.IsMark("|") == true && gap.Length > 0 && gap.IsWhiteSpace();
        if (previous is { Kind: TokenKind.Rule } && HasSign && _words == 0)
            return true;
        return _words == 0
            && token.Kind == TokenKind.Word
            && (previous?.Text == "--" || (isAmongValues && gap.Contains("  ", StringComparison.Ordinal)));
    }
}
