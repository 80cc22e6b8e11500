using System.Globalization;
using System.Text.RegularExpressions;

namespace Parley.Shared.Problems.Analyses;

/// <summary>Reads numbers as Fortran and C programs print them.</summary>
internal static partial class NumberScanner
{
    /// <summary>The numbers of a text, in order. A field of stars is NaN, and so is a run of digits that could be split in several ways.</summary>
    public static IEnumerable<double> Numbers(string text)
    {
        for (var match = Token().Match(text); match.Success; match = match.NextMatch())
        {
            if (match.Groups["word"].Success)
                continue;
            var (sign, exponent) = (match.Value[0] is '-' or '−' ? -1 : 1, match.Groups["exponent"]);
            yield return match.Groups["infinite"].Success ? sign * double.PositiveInfinity
            : !match.Groups["digits"].Success || match.Groups["tangle"].Success ? double.NaN
            : sign
                * double.Parse(
                    $"{match.Groups["digits"].Value}e{(exponent.Success ? exponent.Value : "0")}",
                    CultureInfo.InvariantCulture
                );
        }
    }

    // An exponent of three digits loses its letter, as in 3.14-114. One of two digits may touch the next number, as in 1.0E+002.0E+00.
    // Words are matched too, so that the digits in a name such as S11 are no number.
    [GeneratedRegex(
        """
            \*{3,}
            | [-+−]? (?: (?<infinite>inf(?:inity)?|1\.\#INF0*)(?![a-z]) | (?:[qs]?nanq?|1\.\#(?:IND|QNAN)0*)(?![a-z])
              | (?<digits>[0-9]+\.?[0-9]*|\.[0-9]+)
                (?: [edq](?<exponent>[-+][0-9]{2}(?=[0-9]?\.[0-9])|[-+]?[0-9]+) | (?<=\.[0-9]*)(?<exponent>[-+][0-9]{3})(?![0-9.]) | (?<tangle>(?:\.[0-9]+)+) )? )
            | (?<word>[\p{L}_][\p{L}_0-9]*|\.{2,})
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace | RegexOptions.CultureInvariant
    )]
    private static partial Regex Token();
}
