using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>A problem's disciplines, ready for one study: embedded if the model is here, else dialled.</summary>
internal sealed class Roster : IDisposable
{
    private readonly RunHost? _host;

    public Roster(Problem problem, Site? site = null, string? study = null)
    {
        var errors = new ErrorList();
        foreach (
            var entry in problem.Disciplines.Where(entry => entry.Worker is { } worker && Address.Parse(worker) is null)
        )
        {
            errors.Add(
                entry.Location,
                $"the worker '{entry.Worker}' is not an address such as {Address.Example}; "
                    + "a name serves only in a study that is submitted with --coordinator"
            );
        }

        errors.ThrowIfAny();
        (site, Study) = (site ?? new Site(), study ?? Coordinator.Studies.Study.NewId());
        var (remote, models) = (
            Array.FindAll(problem.Disciplines, entry => entry.Worker is not null),
            problem.Disciplines.Select(entry => entry.Model).OfType<Shared.Models.Model>()
        );
        _host = models.Any(model => model.Analyses.Length > 0)
            ? new RunHost(site.State, site.Tell)
            {
                Credentials = () => site.Credentials(problem.Disciplines[0]),
                ChecksOldRuns = site.ChecksOldRuns,
            }.Ready(models)
            : null;

        // A solve without workers never loads gRPC.
        var dialled = new Queue<IDiscipline>(
            remote.Length == 0
                ? []
                : WorkerConnection.Dial(
                    Study,
                    remote.Select(entry =>
                        (entry.Name, new WorkerAddress(Address.Parse(entry.Worker!)!, site.Credentials(entry)))
                    ),
                    site.Wait,
                    site.Journal
                )
        );
        Disciplines = Array.ConvertAll(problem.Disciplines, entry =>
            entry.Worker is null
                ? new Discipline(entry.Model!, reveals: true) { Host = _host, Study = Study }
                : dialled.Dequeue()
        );
        foreach (var discipline in Disciplines)
            discipline.Account.Wait = site.ProgramWait;
    }

    /// <summary>The study's id.</summary>
    public string Study { get; }

    public IDiscipline[] Disciplines { get; }

    public void Dispose()
    {
        foreach (var remote in Disciplines.OfType<IDisposable>())
            remote.Dispose();
        _host?.Dispose();
    }
}
