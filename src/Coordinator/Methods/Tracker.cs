using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Coordinator.Methods;

/// <summary>Follows the most widely shared targets and their copies through the rounds. A history of all would outgrow the problem.</summary>
internal sealed class Tracker
{
    private const int MaxTargets = 12,
        MaxCopies = 8;

    private readonly List<Target> _followed = [];

    public Tracker(Attempt attempt)
    {
        // Loops and classes, because LINQ over tuples must be compiled at every start.
        var readers = new List<Reader>?[attempt.System.VariableCount];
        for (var i = 0; i < attempt.Targets.Length; i++)
        {
            for (var k = 0; k < attempt.Targets[i].Length; k++)
                (readers[attempt.Targets[i][k]] ??= []).Add(new Reader(attempt.Names[i], i, k));
        }

        for (var j = 0; j < readers.Length; j++)
        {
            if (readers[j] is { } own)
                _followed.Add(
                    new Target(
                        attempt.System.Variables[attempt.System.Free[j]].Name,
                        j,
                        own.Count,
                        [.. own.Take(MaxCopies)]
                    )
                );
        }

        _followed.Sort((a, b) => a.ReaderCount != b.ReaderCount ? b.ReaderCount - a.ReaderCount : a.Index - b.Index);
        _followed = _followed.GetRange(0, Math.Min(MaxTargets, _followed.Count));
        _followed.Sort((a, b) => a.Index - b.Index);
    }

    /// <param name="copies">A discipline's copies of its targets.</param>
    public Track[] At(double[] point, Func<int, double[]> copies) =>
        [
            .. _followed.ConvertAll(own => new Track(
                own.Name,
                point[own.Index],
                Array.ConvertAll(own.Readers, reader => new NamedValue(
                    reader.Name,
                    copies(reader.Discipline)[reader.Place]
                ))
            )),
        ];

    private sealed record Reader(string Name, int Discipline, int Place);

    private sealed record Target(string Name, int Index, int ReaderCount, Reader[] Readers);
}
