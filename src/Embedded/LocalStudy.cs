using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>Runs a study with the coordinator in this process.</summary>
internal static class LocalStudy
{
    /// <summary>Solves with every discipline where the problem puts it.</summary>
    public static async Task<StudyResult> SolveAsync(
        Problem problem, StudyOptions options, Action<Round>? progress = null, CancellationToken cancellation = default)
    {
        using var roster = new Roster(problem);
        return await Create(Study.NewId(), problem, roster.Disciplines, options).RunAsync(progress, cancellation);
    }

    public static Study Create(string id, Problem problem, IDiscipline[] disciplines, StudyOptions options)
    {
        options.Validate();
        return new Study(id, problem, disciplines, options, LocalMethods.Find(options.Method, problem));
    }
}
