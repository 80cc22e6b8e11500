using System.Text.RegularExpressions;
using Parley.Shared.Expressions;

namespace Parley.Shared.Models.Measures;

/// <summary>
/// Two units, and the conversion between them. A symbol with two meanings is read if only one fits the other unit, as kt does beside m/s,
/// and is otherwise refused with the choices.
/// </summary>
internal sealed partial class UnitPair
{
    /// <summary>Two meanings are one if their factors differ by less than this share.</summary>
    private const double SameFactor = 1e-6;

    private static readonly (string Name, string Unit)[] Kinds =
    [
        ("Length", "m"),
        ("Mass", "kg"),
        ("Duration", "s"),
        ("Temperature", "K"),
        ("Angle", "rad"),
        ("Area", "m^2"),
        ("Volume", "m^3"),
        ("Speed", "m/s"),
        ("Force", "N"),
        ("Pressure", "Pa"),
        ("Energy", "J"),
        ("Power", "W"),
        ("Ratio", "1"),
    ];

    private readonly Side _from;
    private readonly Side _to;

    public UnitPair(string from, string to)
    {
        _from = new Side(from);
        _to = new Side(to);

        Conversion[] ways = _from.HasOtherMeaningByName || _to.HasOtherMeaningByName ? ByName() : [];
        ways = ways.Length > 0 ? ways : ByDimension();
        ways = !AreOne(ways) && ByName() is { Length: > 0 } named ? named : ways;
        if (AreOne(ways))
            Conversion = ways[0];
        else
            Fault = ways.Length > 0 ? Choices() ?? $"{from} and {to} can be converted in two ways" : Mismatch();
    }

    /// <summary>Null if there is none.</summary>
    public Conversion? Conversion { get; }

    /// <summary>Why there is none.</summary>
    public string Fault { get; } = "";

    private static bool AreOne(Conversion[] ways) =>
        ways.Length > 0 && Array.TrueForAll(ways, way => Math.Abs((way.Factor / ways[0].Factor) - 1) < SameFactor);

    private Conversion[] ByDimension() =>
        [
            .. from source in _from.Meanings
            from target in _to.Meanings
            where source.HasDimensionOf(target)
            where !(source.IsDifference && target.Offset != 0) && !(target.IsDifference && source.Offset != 0)
            select new Conversion(source.Factor / target.Factor, (source.Offset - target.Offset) / target.Factor),
        ];

    private Conversion[] ByName() =>
        _from.WouldBeMisnamed || _to.WouldBeMisnamed ? [] : NamedUnits.Between(_from.Text, _to.Text);

    private string? Choices() =>
        _from
            .Symbols.Concat(_to.Symbols)
            .Select(symbol =>
                (
                    Symbol: symbol,
                    Choices: UnitSymbols.Meanings(symbol).Length > 0
                        ? UnitSymbols.Choices(symbol)
                        : NamedUnits.Choices(symbol)
                )
            )
            .Where(own => own.Choices.Length > 1)
            .Select(own => $"'{own.Symbol}' has two meanings; write {string.Join(" or ", own.Choices)}")
            .FirstOrDefault();

    private string Mismatch()
    {
        if (Array.Find([_from, _to], side => side.Meanings.Length == 0) is { } unread)
            return unread.Unknown is { } symbol
                ? $"'{symbol}' is not a unit that Parley can convert{Spelling.Suggest(symbol, UnitSymbols.All)}"
                : $"'{unread.Text}' is not a unit that Parley can convert; write one as in kg/m^3, W/(m*K) or 1/deg";
        var (source, target) = (_from.Meanings[0], _to.Meanings[0]);
        if (source.HasDimensionOf(target))
            return "one is a difference of temperatures, and the other a point on a scale";
        var hint =
            Choices() is { } choices ? $"; {choices}"
            : _from.Symbols.Concat(_to.Symbols).Any(symbol => symbol is "lb" or "lbs")
                ? "; lb is a mass, and lbf a force"
            : _from.HasProductAfterSlash || _to.HasProductAfterSlash ? "; put a product that divides in brackets"
            : "";
        return $"{_from.Text} measures {KindOf(source)}, and {_to.Text} measures {KindOf(target)}{hint}";
    }

    private static string KindOf(Measure measure) =>
        Array.Find(Kinds, kind => new UnitParser(kind.Unit).Parse()[0].HasDimensionOf(measure)).Name
        ?? measure.InBases();

    [GeneratedRegex(@"/[^()]*[^*(]\*[^*]")]
    private static partial Regex ProductAfterSlash();

    private sealed class Side
    {
        public Side(string text)
        {
            var parser = new UnitParser(text);
            Text = text;
            Meanings = parser.Parse();
            Symbols = parser.Symbols;
            Unknown = parser.Unknown;
        }

        public string Text { get; }

        public Measure[] Meanings { get; }

        public List<string> Symbols { get; }

        public string? Unknown { get; }

        public bool HasProductAfterSlash => ProductAfterSlash().IsMatch(Text);

        /// <summary>
        /// By its name W/m*K is a conductivity, and kft^3 a thousand cubic feet. That counts where the other unit has a name of the same kind.
        /// </summary>
        public bool HasOtherMeaningByName =>
            HasProductAfterSlash || (Symbols is ["hft" or "kft" or "Mft"] && NamedUnits.Plain(Text).EndsWith('3'));

        /// <summary>By their names h is the hand and A the ångström, and without its sign m*s is the millisecond.</summary>
        public bool WouldBeMisnamed =>
            Text.Trim() is "h" or "A"
            || (
                Symbols is [var first, var second, ..]
                && UnitSymbols.IsPrefix(first)
                && UnitSymbols.Meanings(second).Length > 0
                && NamedUnits.Plain(Text).StartsWith(first + NamedUnits.Plain(second), StringComparison.Ordinal)
            );
    }
}
