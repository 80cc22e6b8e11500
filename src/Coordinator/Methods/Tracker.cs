using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Coordinator.Methods;

/// <summary>Follows the most widely shared targets and their copies through the rounds. A history of all would outgrow the problem.</summary>
internal sealed class Tracker
{
    private const int MaxTargets = 12,
        MaxCopies = 8;

    /// <summary>Neighbouring elements behave alike, so a few from along a vector tell as much as a dozen from its start.</summary>
    private const int MaxElements = 3;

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

        if (_followed.Count > MaxTargets)
            _followed = Chosen(_followed);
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

    /// <summary>Every variable gets its turn before any vector gets a second element.</summary>
    private static List<Target> Chosen(List<Target> all) =>
        [
            .. all.GroupBy(target => ElementName.VectorOf(target.Name))
                .SelectMany(Spread)
                .OrderBy(choice => choice.Turn)
                .ThenByDescending(choice => choice.Target.ReaderCount)
                .Take(MaxTargets)
                .Select(choice => choice.Target)
                .OrderBy(target => target.Index),
        ];

    /// <summary>The most widely shared element of each of a vector's equal parts, from as near its middle as may be.</summary>
    private static IEnumerable<Choice> Spread(IEnumerable<Target> vector)
    {
        var elements = vector.ToList();
        var parts = Math.Min(MaxElements, elements.Count);
        for (var turn = 0; turn < parts; turn++)
        {
            var part = elements[(turn * elements.Count / parts)..((turn + 1) * elements.Count / parts)];
            var middle = part[part.Count / 2].Index;
            var ranked = part.OrderByDescending(own => own.ReaderCount).ThenBy(own => Math.Abs(own.Index - middle));
            yield return new Choice(ranked.First(), turn);
        }
    }

    private sealed record Choice(Target Target, int Turn);

    private sealed record Reader(string Name, int Discipline, int Place);

    private sealed record Target(string Name, int Index, int ReaderCount, Reader[] Readers);
}
