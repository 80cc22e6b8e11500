using System.Globalization;
using System.Text.RegularExpressions;

namespace Parley.Shared.Models.Measures;

/// <summary>
/// Reads a unit as engineers write it: W/(m*K), kg/m3, m s-1, ft-lbf, MPa*m**0.5. A star and a slash bind alike, from the left. A space,
/// a dot or a hyphen binds more tightly, so W/m K is W/(m*K).
/// </summary>
internal sealed partial class UnitParser(string text)
{
    private const int LongestText = 200;

    /// <summary>Symbols with several meanings multiply those of the whole.</summary>
    private const int MostMeanings = 64;

    private const char OhmSign = '\u2126';
    private const string Superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
    private const string Plain = "0123456789-";

    private readonly string _text = Raised()
        .Replace(text.Trim().Replace(OhmSign, 'Ω'), power =>
            $"^{string.Concat(power.Value.Select(c => Plain[Superscripts.IndexOf(c)]))}"
        );
    private int _position;

    /// <summary>The symbols that it has read.</summary>
    public List<string> Symbols { get; } = [];

    /// <summary>The first of them that is no unit, or null.</summary>
    public string? Unknown { get; private set; }

    /// <summary>All that the text may mean; nothing if it cannot be read.</summary>
    public Measure[] Parse()
    {
        if (_text is "-" or "")
            return [Measure.One];
        var meanings = _text.Length > LongestText ? [] : Quotient();
        return _position == _text.Length
            ? Array.FindAll(meanings, own => own.Factor is > 0 and < double.PositiveInfinity)
            : [];
    }

    private static Measure[] Product(Measure[] left, Measure[] right, double power) =>
        [.. left.SelectMany(a => right.Select(b => a.Times(b.To(power)))).Take(MostMeanings)];

    private Measure[] Quotient()
    {
        var result = TightProduct();
        while (Take(Operator()) is { } sign)
            result = Product(result, TightProduct(), sign.Contains('/') ? -1 : 1);
        return result;
    }

    private Measure[] TightProduct()
    {
        var result = Power();
        while (Take(Juxtaposition()) is not null)
            result = Product(result, Power(), 1);
        return result;
    }

    private Measure[] Power()
    {
        var result = Atom();
        if (Exponent().Match(_text, _position) is not { Success: true } match)
            return result;
        _position += match.Length;
        var power =
            Number(match.Groups["top"].Value)
            / (match.Groups["bottom"].Success ? Number(match.Groups["bottom"].Value) : 1);
        return Array.ConvertAll(result, own => own.To(power));
    }

    private Measure[] Atom()
    {
        if (Take(Opening()) is not null)
            return Quotient() is var inner && Take(Closing()) is not null ? inner : [];
        if (Take(Factor()) is { } number)
            return [Measure.One.Times(Number(number))];
        if (Take(Symbol()) is not { } word)
            return [];

        // Digits at its end belong to the symbol, as in inHg32, or are its power, as in m2.
        var symbol = UnitSymbols.Meanings(word).Length > 0 ? word : word.TrimEnd([.. Plain]);
        _position -= word.Length - symbol.Length;
        Symbols.Add(symbol);
        var meanings = UnitSymbols.Meanings(symbol) is { Length: > 0 } own ? own : NamedUnits.Meanings(symbol);
        Unknown ??= meanings.Length == 0 ? symbol : null;
        return meanings;
    }

    private static double Number(string digits) => double.Parse(digits.Replace('−', '-'), CultureInfo.InvariantCulture);

    private string? Take(Regex piece)
    {
        var match = piece.Match(_text, _position);
        _position += match.Length;
        return match.Success ? match.Value : null;
    }

    [GeneratedRegex($"[{Superscripts}]+")]
    private static partial Regex Raised();

    [GeneratedRegex(@"\G\s*[*×/]\s*")]
    private static partial Regex Operator();

    [GeneratedRegex(@"\G(\s*[·⋅]\s*|[-.](?=[\p{L}°])|\s+(?=[\p{L}°%(]))")]
    private static partial Regex Juxtaposition();

    [GeneratedRegex(
        """
            \G (?: \s*(?:\^|\*\*)\s* (?: [({] (?<top>[-+−]?[0-9]*\.?[0-9]+) (?:/(?<bottom>[0-9]+))? [)}] | (?<top>[-+−]?[0-9]*\.?[0-9]+) )
              | (?<=[\p{L})]) (?<top>[-−]?[0-9]+) )
            """,
        RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Exponent();

    [GeneratedRegex(@"\G[(\[]\s*")]
    private static partial Regex Opening();

    [GeneratedRegex(@"\G\s*[)\]]")]
    private static partial Regex Closing();

    [GeneratedRegex(@"\G([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?")]
    private static partial Regex Factor();

    [GeneratedRegex(@"\G[\p{L}°%∆℃℉][\p{L}°_0-9]*")]
    private static partial Regex Symbol();
}
