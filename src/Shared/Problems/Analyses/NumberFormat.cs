using System.Globalization;
using System.Text.RegularExpressions;

namespace Parley.Shared.Problems.Analyses;

/// <summary>A Fortran edit descriptor or a printf conversion.</summary>
/// <param name="Kind">F, E, ES, D, G or I for Fortran; f, e, g or d after a percent sign for printf.</param>
internal sealed partial record NumberFormat(string Text, string Kind, string Flags, int Width, int Digits)
{
    public bool IsFortran => Kind[0] != '%';

    public static NumberFormat? Parse(string text)
    {
        var match = Syntax().Match(text);
        var (kind, width, digits) = (match.Groups["kind"].Value, match.Groups["width"], match.Groups["digits"]);
        kind = text.StartsWith('%') ? $"%{kind.Replace('i', 'd')}" : kind.ToUpperInvariant();
        return
            !match.Success
            || (kind is "I" or "%d" ? digits.Success : kind[0] != '%' && !digits.Success)
            || (kind is "E" or "D" or "G" && Number(digits, 0) == 0)
            ? null
            : new NumberFormat(text, kind, match.Groups["flags"].Value, Number(width, 0), Number(digits, 6));

        static int Number(Group group, int otherwise) =>
            group.Success ? int.Parse(group.Value, CultureInfo.InvariantCulture) : otherwise;
    }

    /// <summary>The field, or null if the value overflows it.</summary>
    public string? Write(double value)
    {
        var (sign, body) = (
            value < 0 ? "-"
            : Flags.Contains('+') ? "+"
            : Flags.Contains(' ') ? " "
            : "",
            Body(Math.Abs(value))
        );

        // Fortran drops the zero before the point where the field is tight.
        if (IsFortran && sign.Length + body.Length == Width + 1 && body is ['0', '.', _, ..])
            body = body[1..];
        return Width > 0 && sign.Length + body.Length > Width ? null
            : Flags.Contains('-') ? (sign + body).PadRight(Width)
            : Flags.Contains('0') ? sign + body.PadLeft(Math.Max(0, Width - sign.Length), '0')
            : (sign + body).PadLeft(Width);
    }

    /// <summary>The gap between the numbers that can be written near a value.</summary>
    public double Quantum(double value) =>
        Kind.ToUpperInvariant() switch
        {
            "I" or "%D" => 1,
            "F" or "%F" => Math.Pow(10, -Digits),
            var kind => value == 0
                ? 0
                : Math.Pow(10, Math.Floor(Math.Log10(Math.Abs(value))) - Digits + (kind is "ES" or "%E" ? 0 : 1)),
        };

    /// <summary>The value that a program reads back.</summary>
    public double Rounded(double value) =>
        Math.Sign(value)
        * double.Parse(ExponentMark().Replace(Body(Math.Abs(value)), "E"), CultureInfo.InvariantCulture);

    private static string Fixed(double value, int digits) => value.ToString($"F{digits}", CultureInfo.InvariantCulture);

    private static (string Mantissa, int Exponent) Scientific(double value, int decimals) =>
        value.ToString($"E{decimals}", CultureInfo.InvariantCulture).Split('E') is var parts
            ? (parts[0], int.Parse(parts[1], CultureInfo.InvariantCulture))
            : default;

    [GeneratedRegex(
        @"^(?:%(?<flags>[-+ 0]*)(?<width>[1-9][0-9]?)?(?:\.(?<digits>[0-9]{1,2}))?l?(?<kind>[feEgGdi])|(?i:(?<kind>ES|[FEDGI]))(?<width>[0-9]{1,2})(?:\.(?<digits>[0-9]{1,2}))?)$"
    )]
    private static partial Regex Syntax();

    /// <summary>The letter of an exponent, or the place where Fortran has left it out.</summary>
    [GeneratedRegex("[DEe]|(?<=[0-9.])(?=[-+])")]
    private static partial Regex ExponentMark();

    private string Body(double value)
    {
        var (mantissa, exponent) = Scientific(value, Kind is "ES" or "%e" or "%E" ? Digits : Math.Max(0, Digits - 1));
        return Kind switch
        {
            "I" or "%d" => Fixed(value, 0),
            "%f" => Fixed(value, Digits),
            "F" => Pointed(Fixed(value, Digits)),
            "ES" => Pointed(mantissa) + Exponent('E', exponent),
            "%e" or "%E" => mantissa + Exponent(Kind[1], exponent),
            "%g" or "%G" when exponent >= -4 && exponent < Math.Max(1, Digits) => Trimmed(
                Fixed(value, Math.Max(1, Digits) - 1 - exponent)
            ),
            "%g" or "%G" => Trimmed(mantissa) + Exponent(Kind[1] == 'g' ? 'e' : 'E', exponent),
            "G" when exponent >= -1 && exponent < Digits => Pointed(Fixed(value, Digits - 1 - exponent)) + "    ",
            _ => $"0.{mantissa.Replace(".", "")}{Exponent(Kind == "D" ? 'D' : 'E', value == 0 ? 0 : exponent + 1)}",
        };

        static string Pointed(string text) => text.Contains('.') ? text : $"{text}.";
        static string Trimmed(string text) => text.Contains('.') ? text.TrimEnd('0').TrimEnd('.') : text;
    }

    private string Exponent(char letter, int exponent) =>
        $"{(IsFortran && Math.Abs(exponent) > 99 ? "" : letter)}{(exponent < 0 ? '-' : '+')}{Math.Abs(exponent):00}";
}
