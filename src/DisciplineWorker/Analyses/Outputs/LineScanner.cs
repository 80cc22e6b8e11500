using System.Globalization;
using System.Text.RegularExpressions;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>
/// Splits a line into words and numbers, as Fortran, C and Nastran print them. The digits of a name or a unit belong to their word.
/// Here every comma parts two numbers; <see cref="NumberReader"/> joins those that are one.
/// </summary>
internal static partial class LineScanner
{
    public const string Signs = "+-−–";

    /// <summary>The characters between digits that can only be thousands separators.</summary>
    public const string GroupMarks = "'’_\u00A0\u2009\u202F";

    // A name takes its digits along, as in S11, Mode-1, m s-1 and v2.1, but not a number that merely touches it, as in CM-0.052.
    private const string Word = """
        (?: [\p{L}_°] [\p{L}\p{M}\p{N}_]* | \#[0-9]+ )
        (?: (?<=[0-9]) (?:\.[0-9]+)+ | [-−][0-9]+(?![0-9.]|,[0-9]+(?![0-9.])|[edq][-+]?[0-9]) | /[0-9]+(?=\p{L}) )*
        """;

    private const string Power = @"(?:\^|\*\*) [({]? [-+−]? [0-9]+ (?:[./][0-9]+)? [)}]?";

    // These begin with a digit and are words all the same: 1/s, 10^6, 2nd, 3D, 2-norm, 0x1F.
    private const string DigitWord = $$"""
        1(?=/[\p{L}(°]) | [0-9]+{{Power}} | [0-9]+(?:st|nd|rd|th)\b | (?-i:[123]D)\b(?![-+][0-9]) | [0-9]+-\p{L}{2,} | 0x[0-9a-f]+\b
        """;

    // An exponent of two digits may touch the next number, as in 1.0E+002.0E+00, and old compilers print a blank for its plus. After a
    // point it needs no letter, as in 3.14-114 and 1.2-3, unless another point shows that a new number has begun, as in 1.5-2.5.
    private const string Exponent = """
        [edq] (?<exponent> [-+][0-9]{2}(?=[0-9]?\.[0-9]) | [-+−]?[0-9]+ )
        | (?<=\.[0-9]*) (?: (?-i:[ED])\ (?<exponent>[0-9]{2}) | \ e(?<exponent>[-+][0-9]+) | (?<short>(?<exponent>[-+][0-9]{1,3})) ) (?![0-9.ij])
        | \ ?[x×*·]\ ?10(?:\^|\*\*) [({]? (?<exponent>[-+−]?[0-9]+) [)}]?
        | (?<broken> (?:\.[0-9]*)*\.[0-9]+ | [ed][-+](?![0-9\p{L}]) )
        """;

    // Fortran may print 2*0. for two zeros, and MATLAB prints a common factor as 1.0e+03 *.
    private const string Factor = @"(?<factor> (?<![.][0-9]*)\*(?=-?[0-9.]) | \ \*\s*$ )";

    private const string Number = $$"""
        \*{3,}
        | (?:[-+−]|(?<![0-9])–)?
          (?: (?<infinite>inf(?:inity)?|1\.\#INF0*|∞)(?![a-z]) | (?:[qs]?nanq?|1\.\#(?:IND|QNAN)0*)(?![a-z])
            | (?<digits> (?:[0-9]{1,3}(?:[{{GroupMarks}}][0-9]{3})+(?![0-9])|[0-9]+) (?:\.[0-9]*)? | \.[0-9]+ ) (?:{{Exponent}})? {{Factor}}? )
        """;

    /// <param name="start">Where to begin. Nothing before it is looked at.</param>
    public static List<Token> Scan(string line, int start = 0)
    {
        var tokens = new List<Token>();
        var hasShortExponent = false;
        string? factorFault = null;
        for (var match = Piece().Match(line, start, line.Length - start); match.Success; match = match.NextMatch())
        {
            if (KindOf(match) is not { } kind)
                continue;
            var token = new Token(kind, match.Index, match.Value);
            tokens.Add(kind == TokenKind.Number ? WithValue(token, match) : token);
            if (match.Groups["factor"].Success)
                factorFault = $"'{match.Value}' repeats or scales the numbers after it; have each printed in full";
            if (factorFault is not null && kind == TokenKind.Number)
                tokens[^1] = tokens[^1] with { Fault = factorFault };
            hasShortExponent |= match.Groups["short"].Length is 2 or 3;
        }

        return hasShortExponent ? WithoutPackedFields(tokens) : tokens;
    }

    /// <summary>The value of a text that is one number and nothing else, with a point for its decimal mark; or null.</summary>
    public static double? Parse(string text) =>
        Scan(text) is [{ IsNumber: true, Fault: null } only] && only.Text == text ? only.Value : null;

    private static TokenKind? KindOf(Match match) =>
        match.Groups["number"].Success ? TokenKind.Number
        : match.Groups["word"].Success ? TokenKind.Word
        : match.Groups["placeholder"].Success ? TokenKind.Placeholder
        : match.Groups["rule"].Success ? TokenKind.Rule
        : match.Groups["mark"].Success ? TokenKind.Mark
        : null;

    private static Token WithValue(Token token, Match match)
    {
        var sign = token.Text[0] is '-' or '−' or '–' ? -1 : 1;
        if (match.Groups["broken"].Success)
            return token with
            {
                Value = double.NaN,
                Fault = $"'{token.Text}' is not one number; give 'width' or 'thousands'",
            };
        if (!match.Groups["digits"].Success)
            return token with
            {
                Value = match.Groups["infinite"].Success ? sign * double.PositiveInfinity : double.NaN,
            };
        var digits = string.Concat(match.Groups["digits"].Value.Where(c => !GroupMarks.Contains(c)));
        var exponent = match.Groups["exponent"].Success ? match.Groups["exponent"].Value.Replace('−', '-') : "0";
        return token with { Value = sign * double.Parse($"{digits}e{exponent}", CultureInfo.InvariantCulture) };
    }

    /// <summary>Where Nastran's fields touch, as in 1.234-51.2345-4, nothing shows where an exponent ends.</summary>
    private static List<Token> WithoutPackedFields(List<Token> tokens)
    {
        for (var k = 1; k < tokens.Count; k++)
        {
            var (first, second) = (tokens[k - 1], tokens[k]);
            var mayTakeExponent = second.Digits is [>= '0' and <= '9', ..];
            if (!first.IsNumber || !second.IsNumber || first.End != second.Start || !mayTakeExponent)
                continue;
            var fault = $"'{first.Text}{second.Text}' can be split in several ways; give 'width'";
            tokens[k - 1] = first with { Fault = fault };
            tokens[k] = second with { Fault = fault };
        }

        return tokens;
    }

    [GeneratedRegex(
        $$"""
            (?<placeholder> (?:\#?n/a|n\.a\.|(?-i:NA)|none|null|nil)(?![\p{L}\p{N}_]) | \?+ | \#{3,} | (?<=\.[0-9e+-]*,?\ +)\.\.\.(?=,?\ +-?[0-9]) )
            | (?<word>{{DigitWord}}) | (?<number>{{Number}}) | (?<word>{{Word}})
            | {{Power}} | \.{2,}
            | (?<rule> [-−–—]+(?![0-9.]) | ={3,} | \*\* ) | (?<mark>[=:,;|()\[\]{}])
            """,
        RegexOptions.IgnoreCase
            | RegexOptions.IgnorePatternWhitespace
            | RegexOptions.CultureInvariant
            | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Piece();
}
