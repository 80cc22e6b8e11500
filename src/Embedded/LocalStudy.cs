using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>Runs a study with the coordinator in this process.</summary>
internal static class LocalStudy
{
    /// <summary>Solves with every discipline where the problem puts it.</summary>
    public static async Task<StudyResult> SolveAsync(
        Problem problem,
        StudyOptions options,
        Action<Round>? progress = null,
        Site? site = null,
        CancellationToken cancellation = default
    )
    {
        using var roster = new Roster(problem, site);
        return await Create(problem, roster, options, site?.Tell).RunAsync(progress, cancellation);
    }

    public static Study Create(Problem problem, Roster roster, StudyOptions options, Action<string>? notice)
    {
        options.Validate();
        return new Study(roster.Study, problem, roster.Disciplines, options, LocalMethods.Find(options.Method, problem))
        {
            Notice = notice,
        };
    }
}
