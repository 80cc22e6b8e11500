using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Expressions;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Studies;

/// <summary>The workers that a coordinator's owner has named. A submitted study can make it dial no other address.</summary>
internal sealed class WorkerDirectory(IReadOnlyDictionary<string, WorkerAddress> workers, TimeSpan? wait = null)
{
    /// <summary>Unless the owner has set a limit, a worker that has never answered a study is soon taken to be missing.</summary>
    public WaitLimit Wait(bool hasAnswered) =>
        new(wait ?? (hasAnswered ? TimeSpan.FromDays(1) : TimeSpan.FromSeconds(30)), wait ?? TimeSpan.FromDays(1));

    /// <summary>The same for a simulation that is down. One that has never run is taken to be broken.</summary>
    public WaitLimit ProgramWait => Wait(hasAnswered: true) with { AtFirst = wait ?? TimeSpan.Zero };

    /// <summary>The address of each of a problem's disciplines.</summary>
    public WorkerAddress[] Resolve(Problem problem)
    {
        var errors = new ErrorList();
        var addresses = Array.ConvertAll(problem.Disciplines, entry =>
        {
            var (name, given) = (entry.Worker!, Address.Parse(entry.Worker!));
            var address = workers.GetValueOrDefault(name)
                ?? workers.Values.FirstOrDefault(known => known.Address == given);
            if (address is null)
            {
                var known = workers.Count == 0 ? "none" : string.Join(", ", workers.Keys);
                errors.Add(
                    entry.Location,
                    $"the coordinator was given no worker '{name}' (it has {known}){Spelling.Suggest(name, workers.Keys)}"
                );
            }

            return address!;
        });
        errors.ThrowIfAny();
        return addresses;
    }
}
