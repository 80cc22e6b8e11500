using System.Text.Json;
using Parley.Shared.Contract;

namespace Parley.Coordinator.Web;

/// <summary>Makes prices in different units comparable, by what 1% more of a variable would do to the objective.</summary>
internal sealed class PriceEffects
{
    private const double OnePercent = 0.01;

    private readonly Dictionary<string, double> _shared = [];
    private readonly HashSet<Computed> _computed = [];

    public PriceEffects(StudyResult result)
    {
        foreach (var variable in result.Shared)
            _shared[variable.Name] = variable.Value;
        foreach (var discipline in result.Disciplines)
            _computed.UnionWith(discipline.Outputs.Select(output => new Computed(discipline.Name, output)));
    }

    /// <summary>For a vector, of 1% more of every element.</summary>
    public double Of(ResultRow prices) =>
        prices
            .Group.Elements.Select(price => OnePercent * price.Value * Math.Abs(_shared.GetValueOrDefault(price.Name)))
            .Where(double.IsFinite)
            .Sum();

    public void Write(Utf8JsonWriter json, ResultRow prices)
    {
        json.WriteRounded("effect", Of(prices));
        if (_computed.Contains(new Computed(prices.Discipline!.Name, prices.Group.Elements[0].Name)))
            json.WriteBoolean("isOutput", true);
    }

    private sealed record Computed(string Discipline, string Variable);
}
