using System.Collections.Concurrent;
using Parley.Shared.Expressions;
using Parley.Shared.Models.Measures;

namespace Parley.Shared.Models;

/// <summary>A value in one unit is Factor times its value in another, plus Offset.</summary>
internal readonly record struct Conversion(double Factor, double Offset)
{
    public double Apply(double value) => (Factor * value) + Offset;
}

/// <summary>Converts between the units that a problem and its teams declare.</summary>
internal static class Units
{
    private const int MostPairs = 1000;

    /// <summary>Every element of a vector asks for the same pair.</summary>
    private static readonly ConcurrentDictionary<(string From, string To), UnitPair> Pairs = new();

    /// <summary>Returns null, and says why, if there is no conversion. Equal names need not be known units.</summary>
    public static Conversion? Between(string? from, string? to, out string fault)
    {
        fault = "";
        if (string.IsNullOrEmpty(from) || string.IsNullOrEmpty(to) || from == to)
            return new Conversion(1, 0);
        var pair = Pairs.GetOrAdd((from, to), units => new UnitPair(units.From, units.To));
        if (Pairs.Count > MostPairs)
            Pairs.Clear();
        fault = pair.Fault;
        return pair.Conversion;
    }

    /// <summary>What a user should know of a conversion that is right by OpenMDAO's convention and not by everyone's; or null.</summary>
    public static string? Caution(string from, string to) =>
        from != to && $"{from} {to}".Split([' ', '*', '/', '(', ')', '^']).Contains("ton")
            ? "'ton' is taken for the short ton of 2000 lb; write short_ton, long_ton or t"
            : null;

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
}
