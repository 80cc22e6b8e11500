using System.Globalization;
using System.Text.RegularExpressions;

namespace Parley.Shared.Problems.Text;

/// <summary>Reads the numbers of one spreadsheet. Whether the point or the comma is its decimal mark is learned from all its cells.</summary>
internal sealed partial class CellReader
{
    private readonly char? _decimalMark;
    private readonly bool _isMixed;

    public CellReader(IEnumerable<string> cells, string separator)
    {
        var marks = cells
            .Select(cell => Parts().Match(cell))
            .Where(match => match.Success)
            .Select(match => Mark(Digits(match)))
            .OfType<char>()
            .Distinct()
            .ToArray();

        // Only where commas are decimal marks do spreadsheets separate with semicolons, so there a lone point proves nothing.
        (_decimalMark, _isMixed) = (marks is [var only] ? only : null, marks.Length > 1);
        _decimalMark ??= separator == ";" || _isMixed ? null : '?';
    }

    public static bool LooksNumeric(string cell) => Parts().IsMatch(cell);

    /// <summary>The cell's number, or the rest of a sentence that says why it has none.</summary>
    public (double Number, string? Fault) Read(string cell)
    {
        if (Parts().Match(cell) is not { Success: true } match)
            return (0, cell == "" ? "is empty; every row needs a number" : "is not a number");
        var digits = Digits(match);
        var mark = Mark(digits)
            ?? (
                digits.AsSpan().ContainsAny('.', ',')
                    ? _decimalMark is '?'
                        ? digits.Contains(',')
                            ? null
                            : '.'
                        : _decimalMark
                    : '.'
            );
        if (mark is not { } point)
            return (
                0,
                "could have a decimal mark or a thousands separator; save the numbers without separators, or with another digit"
            );

        var (whole, fraction) = digits.Split(point, 2) is var halves
            ? (halves[0], halves.ElementAtOrDefault(1) ?? "")
            : default;
        var plain =
            $"{whole.Replace(".", "").Replace(",", "")}.{fraction}{match.Groups["exponent"].Value.ToUpperInvariant().Replace('D', 'E').Replace('−', '-')}";
        if (
            (!whole.All(char.IsAsciiDigit) && !Grouped().IsMatch(whole))
            || !double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            || !double.IsFinite(number)
        )
        {
            return (0, "is not a number");
        }

        return ((match.Groups["minus"].Success ? -number : number) / (match.Groups["percent"].Success ? 100 : 1), null);
    }

    [GeneratedRegex(
        @"^'?(?:(?<minus>[-−–]|\((?=.*\)$))|\+)?\s?\p{Sc}?\s?(?<minus>-)?(?<digits>[.,]?[0-9](?:[0-9.,]|[\s'’](?=[0-9]{3}))*)(?<exponent>[eEdD][-+−]?[0-9]+)?\s?(?:(?<percent>%)|\p{Sc})?(?(minus)\)?)$"
    )]
    private static partial Regex Parts();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}([.,][0-9]{2,3})*[.,][0-9]{3}$")]
    private static partial Regex Grouped();

    private static string Digits(Match match) =>
        string.Concat(match.Groups["digits"].Value.Where(c => c is '.' or ',' || char.IsAsciiDigit(c)));

    /// <summary>The decimal mark that a number's own spelling proves, or null.</summary>
    private static char? Mark(string digits)
    {
        if (digits.LastIndexOfAny(['.', ',']) is not (>= 0 and var last))
            return null;
        var (mark, other) = (digits[last], digits[last] == '.' ? ',' : '.');
        return digits.Contains(other) || !Grouped().IsMatch(digits) ? mark
            : digits.IndexOf(mark) < last ? other
            : null;
    }
}
