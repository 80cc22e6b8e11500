using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Coordinator.Methods;

/// <summary>Follows the most widely shared targets and their copies through the rounds. A history of all would outgrow the problem.</summary>
internal sealed class Tracker
{
    private const int MaxTargets = 12, MaxCopies = 8;

    private readonly (string Name, int Target, (string Name, int Discipline, int Place)[] Copies)[] _followed;

    public Tracker(Attempt attempt)
    {
        var readers = attempt.Targets.SelectMany((targets, i) => targets.Select((target, k) => (Target: target, Copy: (attempt.Names[i], i, k)))).ToLookup(own => own.Target, own => own.Copy);
        _followed = [.. readers.OrderByDescending(group => group.Count()).ThenBy(group => group.Key).Take(MaxTargets).OrderBy(group => group.Key)
            .Select(group => (attempt.System.Variables[attempt.System.Free[group.Key]].Name, group.Key, group.Take(MaxCopies).ToArray()))];
    }

    /// <param name="copies">A discipline's copies of its targets.</param>
    public Track[] At(double[] point, Func<int, double[]> copies) => Array.ConvertAll(_followed, own =>
        new Track(own.Name, point[own.Target], Array.ConvertAll(own.Copies, copy => new NamedValue(copy.Name, copies(copy.Discipline)[copy.Place]))));
}
