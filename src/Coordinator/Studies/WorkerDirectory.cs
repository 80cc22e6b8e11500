using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Studies;

/// <summary>The workers that a coordinator's owner has named. A submitted study can make it dial no other address.</summary>
internal sealed class WorkerDirectory(IReadOnlyDictionary<string, Uri> workers)
{
    /// <summary>The address of each of a problem's disciplines.</summary>
    public Uri[] Resolve(Problem problem)
    {
        var errors = new ErrorList();
        var addresses = Array.ConvertAll(problem.Disciplines, entry =>
        {
            var (name, given) = (entry.Worker!, Address.Parse(entry.Worker!));
            var address = workers.GetValueOrDefault(name) ?? workers.Values.FirstOrDefault(known => known == given);
            if (address is null)
            {
                var known = workers.Count == 0 ? "none" : string.Join(", ", workers.Keys);
                errors.Add(entry.Location, $"the coordinator was given no worker '{name}' (it has {known}){Spelling.Suggest(name, workers.Keys)}");
            }

            return address!;
        });
        errors.ThrowIfAny();
        return addresses;
    }
}
