using Parley.Coordinator.Methods;
using Parley.Embedded.References;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Embedded;

/// <summary>The methods of a process that may hold the models too: the coordinator's, and the undecomposed references.</summary>
internal static class LocalMethods
{
    public static IEnumerable<string> Names =>
        MethodRegistry.All.Select(method => method.Name).Concat(MethodRegistry.References);

    public static NamedMethod Find(string name, Problem problem)
    {
        if (!MethodRegistry.References.Contains(name))
            return MethodRegistry.Find(name);
        if (Objection(name, problem) is { } objection)
            throw new InputException($"'{name}' does not apply: {objection}");
        return new NamedMethod(name, attempt =>
            new Undecomposed(attempt, (own, programs) => Formulate(name, own, programs)).SolveAsync()
        )
        {
            Restarts = true,
        };
    }

    /// <summary>Why a method does not apply to a problem, or null if it does.</summary>
    public static string? Objection(string name, Problem problem)
    {
        if (!MethodRegistry.References.Contains(name))
            return null;
        if (Array.Find(problem.Disciplines, entry => entry.Model is null) is { } remote)
            return $"it needs every model in one process, and '{remote.Name}' is a remote worker";
        var models = Array.ConvertAll(problem.Disciplines, entry => entry.Model!);
        return name != "mdf" ? null
            : Array.TrueForAll(models, model => model.Outputs.Length == 0)
                ? "no discipline has 'outputs', so there are no couplings to converge"
            : problem.Shared.Length + models.Sum(model => model.Local.Length) > CouplingSolver.MaxSize
                ? $"its dense algebra serves at most {CouplingSolver.MaxSize} variables"
            : null;
    }

    private static Formulation Formulate(string name, Attempt attempt, ModelProgram[] programs) =>
        name switch
        {
            "idf" => new IndividualFeasible(attempt, programs),
            "mdf" => new MultidisciplinaryFeasible(attempt, programs),
            _ => new Formulation(attempt, programs),
        };
}
