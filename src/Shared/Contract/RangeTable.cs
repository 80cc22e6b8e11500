using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>Finds a variable's range by its name, whether it was given alone or with its whole vector.</summary>
internal sealed class RangeTable
{
    private readonly Dictionary<string, VariableRange> _singles = [];
    private readonly Dictionary<string, VectorRange> _vectors = [];

    public RangeTable(VariableRange[] singles, VectorRange[] vectors)
    {
        foreach (var range in singles)
            _singles[range.Name] = range;
        foreach (var range in vectors)
            _vectors[range.Name] = range;
    }

    /// <summary>A variable that is not listed has no bounds and no unit.</summary>
    public VariableRange Of(string name)
    {
        if (_singles.TryGetValue(name, out var single))
            return single;
        var element = ElementName.Parse(name);
        return _vectors.TryGetValue(element?.Vector ?? name, out var vector)
            ? vector.Element(name, element?.Number ?? 1)
            : new VariableRange(name, double.NegativeInfinity, double.PositiveInfinity, "");
    }
}
