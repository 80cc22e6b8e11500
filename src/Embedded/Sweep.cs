using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>A trade study: one solve for each value of a constant, each starting from the last solution.</summary>
internal static class Sweep
{
    /// <summary>Solves from an earlier solution, and if that leads nowhere from the problem's own start.</summary>
    public static async Task<StudyResult> SolveAsync(
        Problem problem,
        StudyResult? earlier,
        StudyOptions options,
        Action<Round> progress,
        Site site,
        CancellationToken cancellation
    )
    {
        var warm = earlier is null
            ? null
            : await LocalStudy.SolveAsync(Warmed(problem, earlier), options, progress, site, cancellation);
        if (warm is { IsSolved: true } or { Status: StudyStatus.Cancelled or StudyStatus.Limit })
            return warm;
        var cold = await LocalStudy.SolveAsync(problem, options, progress, site, cancellation);
        return cold with { Rounds = cold.Rounds + (warm?.Rounds ?? 0) };
    }

    /// <summary>The local variables of a remote worker stay at their own starts.</summary>
    public static Problem Warmed(Problem problem, StudyResult earlier)
    {
        var local = earlier.Disciplines.ToDictionary(own => own.Name, own => own.Local?.Variables ?? []);
        return problem with
        {
            Shared = Started(problem.Shared, earlier.Shared),
            Disciplines = Array.ConvertAll(problem.Disciplines, entry =>
                entry.Model is { } model
                    ? entry with
                    {
                        Model = model with { Local = Started(model.Local, local.GetValueOrDefault(entry.Name, [])) },
                    }
                    : entry
            ),
        };
    }

    /// <summary>The sizes stay, since a value near zero says nothing of them.</summary>
    private static Variable[] Started(Variable[] variables, NamedValue[] values)
    {
        var known = values.ToDictionary(named => named.Name, named => named.Value);
        return Array.ConvertAll(variables, own =>
            known.TryGetValue(own.Name, out var value)
                ? own with
                {
                    GivenStart = value,
                    Scale = own.Scale ?? Math.Max(own.Size, (own with { GivenStart = value }).Size),
                }
                : own
        );
    }
}
