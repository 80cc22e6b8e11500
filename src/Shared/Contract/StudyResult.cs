using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>Why a study ended.</summary>
internal enum StudyStatus
{
    Optimal = 1,
    Approximate,
    Infeasible,
    Unbounded,
    Stalled,
    Limit,
    Failed,
    Cancelled,

    /// <summary>Only an analysis ends so: its couplings hold.</summary>
    Converged,
}

/// <summary>Where a method stood after one round. Objective and bounds are in the user's own sense and units.</summary>
internal sealed record Round(int Number, double Objective, double Disagreement)
{
    /// <summary>Which start the round belongs to; zero is the problem's own.</summary>
    public int Start { get; init; }

    /// <summary>The method's own estimate of its distance from the optimum, relative to the objective's scale.</summary>
    public double Optimality { get; init; } = double.NaN;

    public double? Barrier { get; init; }

    public double? Penalty { get; init; }

    public Bounds Bounds { get; init; }
}

/// <summary>What is proved of the optimal value. A bound that is not valid is null.</summary>
internal readonly record struct Bounds(double? Lower, double? Upper)
{
    public Bounds Negated() => new(0 - Upper, 0 - Lower);
}

/// <summary>A solution that one or more starts ended in.</summary>
internal sealed record Minimum(double Objective, NamedValue[] Shared, int[] Starts);

internal sealed record DisciplineResult(string Name, LocalDesign? Local, NamedValue[] Prices, int Evaluations)
{
    public int Runs { get; init; }
}

/// <summary>What a study found. <c>docs/results.md</c> defines the fields.</summary>
internal sealed record StudyResult(string Name, string Method, StudyStatus Status, string Message)
{
    public string[] Warnings { get; init; } = [];

    public double Objective { get; init; } = double.NaN;

    public NamedValue[] Shared { get; init; } = [];

    /// <summary>The system's constraints and the shared variables' bounds that bind.</summary>
    public NamedValue[] Binding { get; init; } = [];

    public DisciplineResult[] Disciplines { get; init; } = [];

    public int Rounds { get; init; }

    public double Disagreement { get; init; } = double.NaN;

    public double Violation { get; init; } = double.NaN;

    public double Optimality { get; init; } = double.NaN;

    public Bounds Bounds { get; init; }

    /// <summary>The distinct solutions of a study with several starts, best first.</summary>
    public Minimum[] Minima { get; init; } = [];

    public double Seconds { get; init; }

    public Round[] History { get; init; } = [];

    /// <summary>Whether a submitted study failed for a fault in its problem that only its workers could show.</summary>
    public bool IsBadInput { get; init; }

    public bool IsSolved => Status is StudyStatus.Optimal or StudyStatus.Approximate or StudyStatus.Converged;
}

internal static class StudyStatuses
{
    public static string Word(this StudyStatus status) => status.ToString().ToLowerInvariant();
}
