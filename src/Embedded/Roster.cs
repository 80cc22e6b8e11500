using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>A problem's disciplines, ready to be asked: embedded if the model is here, else dialled.</summary>
internal sealed class Roster : IDisposable
{
    public Roster(Problem problem)
    {
        var errors = new ErrorList();
        foreach (var entry in problem.Disciplines.Where(entry => entry.Worker is { } worker && Address.Parse(worker) is null))
        {
            errors.Add(entry.Location, $"the worker '{entry.Worker}' is not an address such as {Address.Example}; "
                + "a name serves only in a study that is submitted with --coordinator");
        }

        errors.ThrowIfAny();
        var remote = Array.FindAll(problem.Disciplines, entry => entry.Worker is not null);

        // A solve without workers never loads gRPC.
        var dialled = new Queue<IDiscipline>(remote.Length == 0 ? [] : WorkerConnection.Dial(remote.Select(entry => (entry.Name, Address.Parse(entry.Worker!)!))));
        Disciplines = Array.ConvertAll(problem.Disciplines, entry => entry.Worker is null ? new Discipline(entry.Model!, reveals: true) : dialled.Dequeue());
    }

    public IDiscipline[] Disciplines { get; }

    public void Dispose()
    {
        foreach (var remote in Disciplines.OfType<IDisposable>())
            remote.Dispose();
    }
}
