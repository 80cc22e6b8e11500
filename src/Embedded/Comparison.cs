using Parley.Coordinator.Methods;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>One method's line in a comparison.</summary>
/// <param name="Bytes">The size of all messages, as they are or would be on the wire; null for an undecomposed method.</param>
internal sealed record Entrant(StudyResult Result, long? Bytes)
{
    public int Evaluations => Result.Disciplines.Sum(own => own.Evaluations);

    public int Runs => Result.Disciplines.Sum(own => own.Runs);
}

/// <summary>Runs methods on one problem, one after another so that their times do not depend on each other.</summary>
internal static class Comparison
{
    public static IEnumerable<string> Applicable(Problem problem) =>
        LocalMethods.Names.Where(name => LocalMethods.Objection(name, problem) is null);

    public static async Task<Entrant> RunAsync(
        Problem problem,
        StudyOptions options,
        Action<Round>? progress,
        Site site,
        CancellationToken cancellation
    )
    {
        // Each method pays for its own runs, so none is given the record of another.
        using var roster = new Roster(problem, site with { State = null });
        var isReference = MethodRegistry.References.Contains(options.Method);
        var meters = Array.ConvertAll(roster.Disciplines, discipline => new MeteredDiscipline(discipline));
        var study = new Study(
            roster.Study,
            problem,
            isReference ? roster.Disciplines : meters,
            options,
            LocalMethods.Find(options.Method, problem)
        )
        {
            KeepsDesign = false,
        };
        var result = await study.RunAsync(progress, cancellation);
        return new Entrant(result, isReference ? null : meters.Sum(meter => meter.Bytes));
    }
}
