using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Simulation;

internal static class Ports
{
    /// <summary>Where each port lies when all are laid end to end.</summary>
    public static Range[] Places(this Port[] ports)
    {
        var next = 0;
        return Array.ConvertAll(ports, port => next..(next += port.Count));
    }

    public static IEnumerable<int> Indices(this Range place) => Enumerable.Range(place.Start.Value, place.Length());

    public static int Length(this Range place) => place.End.Value - place.Start.Value;
}
