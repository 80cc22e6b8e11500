using System.Globalization;
using Parley.Shared.Expressions;
using UnitsNet;

namespace Parley.Shared.Models;

/// <summary>A value in one unit is Factor times its value in another, plus Offset.</summary>
internal readonly record struct Conversion(double Factor, double Offset)
{
    public double Apply(double value) => (Factor * value) + Offset;
}

/// <summary>Converts between the units that a problem and its teams declare.</summary>
internal static class Units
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

    /// <summary>Returns null, and says why, if there is no conversion. Equal names need not be known units.</summary>
    public static Conversion? Between(string? from, string? to, out string fault)
    {
        fault = "";
        return string.IsNullOrEmpty(from) || string.IsNullOrEmpty(to) || from == to
            ? new Conversion(1, 0)
            : Known.Between(from, to, out fault);
    }

    /// <summary>A team's model over shared variables in the study's units. Its derivatives and prices follow by the chain rule.</summary>
    public static Model InUnits(this Model model, IReadOnlyList<string?> units)
    {
        var conversions = model.Conversions(units);
        if (Array.TrueForAll(conversions, conversion => conversion == new Conversion(1, 0)))
            return model;
        var graph = new ExpressionGraph();
        model = model.Into(graph, k =>
            k >= conversions.Length
                ? graph.Variable(k)
                : graph.Add(
                    graph.Multiply(graph.Constant(conversions[k].Factor), graph.Variable(k)),
                    graph.Constant(conversions[k].Offset)
                )
        );
        return model with
        {
            Outputs = Array.ConvertAll(model.Outputs, output =>
                output with
                {
                    Value = Back(output.Value, conversions[output.Shared]),
                }
            ),
        };

        int Back(int value, Conversion conversion) =>
            graph.Divide(graph.Subtract(value, graph.Constant(conversion.Offset)), graph.Constant(conversion.Factor));
    }

    /// <summary>From the study's unit to the team's, for each shared variable.</summary>
    public static Conversion[] Conversions(this Model model, IReadOnlyList<string?> units) =>
        [
            .. model.Shared.Select(
                (name, k) =>
                    Between(units.ElementAtOrDefault(k), model.UnitOf(name), out var fault)
                    ?? throw new Contract.RequestException($"'{name}': {fault}")
            ),
        ];

    public static string UnitOf(this Model model, string shared) =>
        model.Units.GetValueOrDefault(Problems.Scope.Vector(shared), "");

    /// <summary>A class of its own, so that UnitsNet is loaded only when two units differ.</summary>
    private static class Known
    {
        private static readonly ILookup<string, (QuantityInfo Kind, UnitInfo Unit)> Meanings = (
            from kind in Quantity.Infos.OrderBy(kind => (uint)Array.IndexOf(Preferred, kind.Name))
            where kind.BaseDimensions != BaseDimensions.Dimensionless || Preferred.Contains(kind.Name)
            from unit in kind.UnitInfos
            from name in UnitsNetSetup
                .Default.UnitAbbreviations.GetAbbreviations(unit, CultureInfo.InvariantCulture)
                .Concat([unit.Name.ToLowerInvariant(), unit.PluralName.ToLowerInvariant()])
            select (Name: Plain(name), Meaning: (kind, unit))
        ).ToLookup(entry => entry.Name, entry => entry.Meaning);

        public static Conversion? Between(string from, string to, out string fault)
        {
            var (sources, targets) = (Find(from), Find(to));
            fault =
                sources.Length == 0 || targets.Length == 0
                    ? $"'{(sources.Length == 0 ? from : to)}' is not a unit that Parley can convert"
                    : $"{from} measures {sources[0].Kind.Name}, and {to} measures {targets[0].Kind.Name}";
            foreach (
                var ((_, source), (_, target)) in sources.Join(
                    targets,
                    own => own.Kind,
                    own => own.Kind,
                    (source, target) => (source, target)
                )
            )
            {
                var offset = Convert(0);
                return new Conversion((Convert(1024) - offset) / 1024, offset);

                double Convert(double value) => Quantity.From(value, source.Value).As(target.Value);
            }

            return null;
        }

        private static (QuantityInfo Kind, UnitInfo Unit)[] Find(string name)
        {
            var all = Meanings[Plain(name)].ToArray();
            return Array.FindAll(all, meaning => meaning.Kind.BaseDimensions == all[0].Kind.BaseDimensions);
        }

        private static string Plain(string name) =>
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
    }
}
