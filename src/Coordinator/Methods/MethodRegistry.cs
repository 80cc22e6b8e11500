using Parley.Coordinator.Methods.Mco;
using Parley.Shared.Expressions;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Methods;

internal sealed record NamedMethod(string Name, Func<Attempt, Task<Outcome>> Solve);

/// <summary>The methods that a coordinator can run, by the names that users give.</summary>
internal static class MethodRegistry
{
    public static IReadOnlyList<NamedMethod> All { get; } =
    [
        new("mco", attempt => new ModifiedCollaborativeOptimization(attempt).SolveAsync()),
    ];

    public static NamedMethod Find(string name)
    {
        string[] names = ["auto", .. All.Select(method => method.Name)];
        return All.FirstOrDefault(method => method.Name == (name == "auto" ? "mco" : name))
            ?? throw new InputException($"unknown method '{name}'{Spelling.Suggest(name, names)}; the methods are {string.Join(", ", names)}");
    }
}
