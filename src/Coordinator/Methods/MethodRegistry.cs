using Parley.Coordinator.Methods.Benders;
using Parley.Coordinator.Methods.Bundle;
using Parley.Coordinator.Methods.Co;
using Parley.Coordinator.Methods.Mco;
using Parley.Coordinator.Methods.Schur;
using Parley.Coordinator.Methods.Surrogate;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Methods;

internal sealed record NamedMethod(string Name, Func<Attempt, Task<Outcome>> Solve)
{
    /// <summary>Whether a dead end is worth trying again from other starts.</summary>
    public bool Restarts { get; init; }

    public int DefaultMaxRounds { get; init; } = StudyOptions.DefaultMaxRounds;

    /// <summary>Whether this stands for <c>auto</c>, which can choose only once it has met the disciplines.</summary>
    public bool IsAutomatic { get; init; }

    public NamedMethod For(Coupling coupling) =>
        IsAutomatic && Array.Exists(coupling.Descriptions, own => own.RunsPerPoint > 0)
            ? MethodRegistry.Find("surrogate")
            : this;
}

/// <summary>The methods that a coordinator can run, by the names that users give.</summary>
internal static class MethodRegistry
{
    public static IReadOnlyList<NamedMethod> All { get; } =
    [
        new("schur", SchurMethod.SolveAsync) { Restarts = true },
        new("surrogate", SurrogateMethod.SolveAsync) { DefaultMaxRounds = 20_000 },
        new("mco", attempt => new ModifiedCollaborativeOptimization(attempt).SolveAsync()) { Restarts = true },
        new("mco-bundle", attempt => new ProximalBundle(attempt).SolveAsync()) { Restarts = true },
        new("benders", attempt => new GeneralizedBenders(attempt).SolveAsync()),
        new("co", attempt => new CollaborativeOptimization(attempt, new ValueConstraints()).SolveAsync()),
        new("co-alt", attempt => new CollaborativeOptimization(attempt, new CopyConstraints()).SolveAsync()),
    ];

    /// <summary>The undecomposed methods, which only a process that holds every model can run.</summary>
    public static IReadOnlyList<string> References { get; } = ["all-at-once", "idf", "mdf"];

    public static NamedMethod Find(string name)
    {
        if (References.Contains(name))
            throw new InputException(
                $"'{name}' needs every model in one process, and a coordinator sees none; solve without --coordinator"
            );
        string[] names = ["auto", .. All.Select(method => method.Name), .. References];
        return name == "auto"
            ? Find("schur") with
            {
                IsAutomatic = true,
            }
            : All.FirstOrDefault(method => method.Name == name)
                ?? throw new InputException(
                    $"unknown method '{name}'{Spelling.Suggest(name, names)}; the methods are {string.Join(", ", names)}"
                );
    }
}
