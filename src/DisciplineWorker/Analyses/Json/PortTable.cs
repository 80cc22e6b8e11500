using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Json;

/// <summary>A port's place among the numbers of all inputs, or of all outputs.</summary>
internal sealed record PortRange(string Name, int Start, int Count);

/// <summary>Finds the inputs, or the outputs, by name.</summary>
internal sealed class PortTable
{
    private readonly Dictionary<string, PortRange> _byName = [];

    public PortTable(Port[] ports)
    {
        foreach (var port in ports)
        {
            var range = new PortRange(port.Name, Count, port.Count);
            Ranges.Add(range);
            _byName[port.Name] = range;
            Count += port.Count;
        }
    }

    public List<PortRange> Ranges { get; } = [];

    /// <summary>How many numbers they hold together.</summary>
    public int Count { get; }

    public PortRange? Find(string name) => _byName.GetValueOrDefault(name);
}
