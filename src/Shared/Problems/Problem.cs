using Parley.Shared.Models;

namespace Parley.Shared.Problems;

/// <summary>A discipline of a problem: its model if it runs here, else the name or address of its worker.</summary>
internal sealed record DisciplineEntry(string Name, Location Location, Model? Model, string? Worker)
{
    /// <summary>The team's file that the model came from, if any.</summary>
    public string? File { get; init; }
}

/// <summary>A problem file, read and checked as far as is possible without asking the workers.</summary>
/// <param name="Shared">The declared shared variables, then the outputs that only a discipline names.</param>
/// <param name="System">The system's cost and constraints. Under <c>maximize</c> the cost is the objective's negative.</param>
internal sealed record Problem(
    string Name,
    Variable[] Shared,
    Model System,
    bool Maximizes,
    DisciplineEntry[] Disciplines
)
{
    public required IReadOnlyDictionary<string, double> Constants { get; init; }

    /// <summary>Names that nothing in the files declares. Each is an error, unless a remote worker has it as an output.</summary>
    public required IReadOnlyDictionary<string, Diagnostic> Undeclared { get; init; }

    public required IReadOnlyList<string> Warnings { get; init; }

    /// <summary>A cost, or a change of it, in the sense of the user's own objective.</summary>
    public double Objective(double cost) => Maximizes ? 0 - cost : cost;
}
