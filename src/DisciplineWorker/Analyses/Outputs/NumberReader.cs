using System.Text.RegularExpressions;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>
/// Reads the numbers of a line as whole tokens. A comma between digits may be a decimal mark, a thousands separator or the end of a
/// number. What the line and the output's keys leave possible is read if it has one meaning, and is otherwise marked as a fault.
/// </summary>
internal sealed partial class NumberReader(Locator locator)
{
    private const int GroupLength = 3;

    private bool HasDecimalComma => locator.DecimalMark == ',' || locator.ThousandsMark == '.';

    private bool HasDecimalPoint => locator.DecimalMark == '.' || locator.ThousandsMark == ',';

    /// <summary>Whether the output's keys say what a comma inside a number means.</summary>
    private bool AreCommasSettled => HasDecimalComma || locator.ThousandsMark == ',';

    /// <param name="columns">How many numbers the line should hold, or zero if it is asked only for its first value.</param>
    /// <param name="isTable">Whether a row of headings has shown its commas to be separators.</param>
    public List<Token> Read(string line, int start = 0, int columns = 0, bool isTable = false)
    {
        var tokens = LineScanner.Scan(line, start);
        var runs = CommaRun.In(line, tokens);
        if (runs.Count > 0 && !AreSeparators(tokens, runs, isTable))
            tokens = Joined(tokens, runs, columns);
        if (HasDecimalComma)
            tokens = tokens.ConvertAll(WithoutPoints);
        return WithParts(line, tokens);
    }

    private bool AreSeparators(List<Token> tokens, List<CommaRun> runs, bool isTable)
    {
        if (AreCommasSettled)
            return false;
        return locator.Separator == ',' || isTable || runs.Exists(run => !run.MayBeOneNumber || GoesOn(run));

        // A further comma touches the run, as in "mass,12,75" or "12,75,done".
        bool GoesOn(CommaRun run) => IsTightComma(run.First - 1) || IsTightComma(run.Last + 1);

        bool IsTightComma(int k) =>
            k >= 0
            && k + 1 < tokens.Count
            && tokens[k].IsMark(",")
            && tokens[k].End == tokens[k + 1].Start
            && (k == 0 || tokens[k - 1].End == tokens[k].Start);
    }

    private List<Token> Joined(List<Token> tokens, List<CommaRun> runs, int columns)
    {
        var (mayBeDecimal, mayBeThousands) = Meanings(tokens, runs);
        var count = tokens.Count(token => token.IsNumber);
        var joinedCount = count - runs.Sum(run => (run.Last - run.First) / 2);
        var mayBeList = !AreCommasSettled && runs.TrueForAll(run => run.MayBeList && !HasNeighbour(tokens, run));
        var mayBeJoined = AreCommasSettled || mayBeDecimal || mayBeThousands;
        if (mayBeList && (!mayBeJoined || (joinedCount < columns && count >= columns)))
            return AsParts(tokens, runs);

        var joined = new List<Token>();
        var next = 0;
        foreach (var run in runs)
        {
            joined.AddRange(tokens[next..run.First]);
            var whole = new Token(TokenKind.Number, tokens[run.First].Start, run.Text);
            joined.Add(WithValue(whole, mayBeDecimal ? run.AsDecimal : null, mayBeThousands ? run.AsThousands : null));
            next = run.Last + 1;
        }

        joined.AddRange(tokens[next..]);
        if (!AreCommasSettled && mayBeDecimal && !mayBeThousands)
            joined = joined.ConvertAll(WithDoubtfulPoint);
        if (!mayBeList || columns == 0)
            return joined;

        // From the first run on, even the numbers of the columns are in doubt.
        var fault =
            $"'{runs[0].Text}' may be one number or several; give 'separator: comma', 'decimal: comma' or 'thousands: comma'";
        return
        [
            .. joined.Select((token, k) => token.IsNumber && k >= runs[0].First ? token with { Fault = fault } : token),
        ];
    }

    /// <summary>A line has one style, so each meaning must fit all of its numbers.</summary>
    private (bool MayBeDecimal, bool MayBeThousands) Meanings(List<Token> tokens, List<CommaRun> runs)
    {
        if (AreCommasSettled)
            return (HasDecimalComma, !HasDecimalComma);
        var showsDecimalPoint = tokens.Exists(token =>
            token is { IsNumber: true, Fault: null }
            && token.Text.Contains('.')
            && CommaRun.WithDecimalComma(token.Text) is null
        );
        return (
            !HasDecimalPoint && !showsDecimalPoint && runs.TrueForAll(run => run.AsDecimal is not null),
            locator.ThousandsMark is null && runs.TrueForAll(run => run.AsThousands is not null)
        );
    }

    /// <summary>Whether a space or a semicolon parts a run from another number, which shows that commas do not do that here.</summary>
    private static bool HasNeighbour(List<Token> tokens, CommaRun run) =>
        new[] { tokens.ElementAtOrDefault(run.First - 1), tokens.ElementAtOrDefault(run.Last + 1) }.Any(token =>
            token is not null && (token.IsNumber || token.IsMark(";|"))
        );

    private static List<Token> AsParts(List<Token> tokens, List<CommaRun> runs)
    {
        foreach (var run in runs)
        {
            for (var k = run.First; k <= run.Last; k += 2)
                tokens[k] = tokens[k] with { PartOf = run.Text };
        }

        return tokens;
    }

    private static Token WithValue(Token token, double? asDecimal, double? asThousands) =>
        (asDecimal, asThousands) switch
        {
            ({ } small, { } large) => token with
            {
                Fault = $"'{token.Text}' may be {small} or {large}; give 'decimal: comma' or 'thousands: comma'",
            },
            (null, null) => token with
            {
                Fault =
                    $"'{token.Text}' does not fit the style of the line; check 'decimal', 'thousands' and 'separator'",
            },
            _ => token with { Value = (asDecimal ?? asThousands)!.Value },
        };

    /// <summary>Beside decimal commas, 1.234 may well be over a thousand.</summary>
    private static Token WithDoubtfulPoint(Token token) =>
        token.IsNumber
        && token.Text.Contains('.')
        && !token.Text.Contains(',')
        && CommaRun.WithDecimalComma(token.Text) is { } large
            ? token with
            {
                Fault = $"'{token.Text}' may be {large}, since the line has decimal commas; give 'decimal'",
            }
            : token;

    private static Token WithoutPoints(Token token) =>
        token.IsNumber && token.Text.Contains('.') && !token.Text.Contains(',')
            ? WithValue(token with { Fault = null }, CommaRun.WithDecimalComma(token.Text), null)
            : token;

    /// <summary>Marks the numbers that may be only parts: of a date, a time, a fraction, or a number with spaces in it.</summary>
    private List<Token> WithParts(string line, List<Token> tokens)
    {
        for (var k = tokens.Count - 1; k > 0; k--)
        {
            var second = tokens[k];
            var place = tokens[k - 1].IsMark(":") && k > 1 ? k - 2 : k - 1;
            var first = tokens[place];
            if (!first.IsInteger || !second.IsNumber)
                continue;
            var between = line[first.End..second.Start];
            var whole = line[first.Start..second.End];
            var isGrouped = between == " " && first.Digits.Length <= GroupLength && StartsGroup(second);
            if (isGrouped && locator.ThousandsMark == ' ')
            {
                var value =
                    CommaRun.WithDecimalComma(whole.Replace(" ", "")) is { } read && whole.Contains(',')
                        ? read
                        : LineScanner.Parse(whole.Replace(" ", ""));
                tokens[place] = WithValue(first with { Text = whole }, value, null);
                tokens.RemoveAt(k);
            }
            else if (
                (isGrouped && locator.ThousandsMark is null) || (second.IsInteger && between is "" or "/" or ":" or "–")
            )
            {
                tokens[place] = first with { PartOf = whole };
                tokens[k] = second with { PartOf = whole };
            }
        }

        return tokens;
    }

    private static bool StartsGroup(Token token) => Group().IsMatch(token.Text);

    [GeneratedRegex("^[0-9]{3}( [0-9]{3})*([.,][0-9]*)?$")]
    private static partial Regex Group();
}
