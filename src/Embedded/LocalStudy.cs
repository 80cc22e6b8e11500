using Parley.Coordinator.Methods;
using Parley.Coordinator.Studies;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Embedded;

internal static class LocalStudy
{
    public static Task<StudyResult> SolveAsync(Problem problem, StudyOptions options, Action<Round>? progress = null, CancellationToken cancellation = default) =>
        new Study(Study.NewId(), problem, [.. problem.Disciplines.Select(entry => new Discipline(entry.Model!, true))], options, MethodRegistry.Find(options.Method)).RunAsync(progress, cancellation);
}
