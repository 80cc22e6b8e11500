using System.Globalization;
using UnitsNet;

namespace Parley.Shared.Models.Measures;

/// <summary>The names and the rarer symbols that UnitsNet knows. It is slow to load, and is asked only when Parley's own symbols fail.</summary>
internal static class NamedUnits
{
    /// <summary>Where a symbol has several meanings, the first of these wins: m is a metre, not a minute.</summary>
    private static readonly string[] Preferred =
    [
        "Length",
        "Mass",
        "Duration",
        "Force",
        "Pressure",
        "Temperature",
        "Angle",
        "Speed",
        "Power",
        "Energy",
        "Ratio",
    ];

    /// <summary>The kinds whose units may be parts of a product, each with the unit in which UnitsNet gives them.</summary>
    private static readonly Dictionary<string, string> BaseUnits = new()
    {
        ["Length"] = "m",
        ["Mass"] = "kg",
        ["Duration"] = "s",
        ["Force"] = "N",
        ["Pressure"] = "Pa",
        ["Temperature"] = "K",
        ["Angle"] = "deg",
        ["Speed"] = "m/s",
        ["Power"] = "W",
        ["Energy"] = "J",
        ["Area"] = "m^2",
        ["Volume"] = "m^3",
    };

    private static readonly ILookup<string, Named> All = (
        from kind in Quantity.Infos.OrderBy(kind => (uint)Array.IndexOf(Preferred, kind.Name))
        where kind.BaseDimensions != BaseDimensions.Dimensionless || Preferred.Contains(kind.Name)
        from unit in kind.UnitInfos
        from name in UnitsNetSetup
            .Default.UnitAbbreviations.GetAbbreviations(unit, CultureInfo.InvariantCulture)
            .Concat([unit.Name.ToLowerInvariant(), unit.PluralName.ToLowerInvariant()])
        select (Name: Plain(name), Meaning: new Named(kind, unit))
    )
        .Distinct()
        .ToLookup(entry => entry.Name, entry => entry.Meaning);

    /// <summary>What one word may mean.</summary>
    public static Measure[] Meanings(string word) =>
        [
            .. from own in Find(word)
            where BaseUnits.ContainsKey(own.Kind.Name)
            let conversion = Convert(own.Unit, own.Kind.BaseUnitInfo)
            select new UnitParser(BaseUnits[own.Kind.Name]).Parse()[0].Times(conversion.Factor) with
            {
                Offset = conversion.Offset,
            },
        ];

    /// <summary>The units that a word names, in words.</summary>
    public static string[] Choices(string word) =>
        [.. Find(word).Select(own => own.Unit.Name.ToLowerInvariant()).Distinct()];

    /// <summary>The ways to convert between two whole names, whatever spaces and signs of products they have.</summary>
    public static Conversion[] Between(string from, string to) =>
        [
            .. Find(from)
                .Join(
                    Find(to),
                    own => own.Kind,
                    own => own.Kind,
                    (source, target) => Convert(source.Unit, target.Unit)
                ),
        ];

    /// <summary>A name as it is looked up.</summary>
    public static string Plain(string name) =>
        string.Concat(
            name.Replace("metre", "meter")
                .Replace("degC", "°C")
                .Replace("degF", "°F")
                .Replace("degR", "°R")
                .Replace("lbm", "lb")
                .Replace('²', '2')
                .Replace('³', '3')
                .Replace('⁴', '4')
                .Replace('μ', 'µ')
                .Where(c => c is not (' ' or '^' or '*' or '·' or '_'))
        );

    private static Named[] Find(string name)
    {
        var all = All[Plain(name)].ToArray();
        return Array.FindAll(all, meaning => meaning.Kind.BaseDimensions == all[0].Kind.BaseDimensions);
    }

    private static Conversion Convert(UnitInfo source, UnitInfo target)
    {
        const double Span = 1024;
        var offset = Quantity.From(0, source.Value).As(target.Value);
        return new Conversion((Quantity.From(Span, source.Value).As(target.Value) - offset) / Span, offset);
    }

    private sealed record Named(QuantityInfo Kind, UnitInfo Unit);
}
