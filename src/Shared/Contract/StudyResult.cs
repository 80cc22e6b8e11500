using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>Why a study ended.</summary>
internal enum StudyStatus
{
    /// <summary>It has not.</summary>
    Running,
    Optimal,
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

    public Track[] Tracks { get; init; } = [];
}

/// <summary>One shared variable in one round: its target, and the disciplines' copies of it.</summary>
internal sealed record Track(string Name, double Target, NamedValue[] Copies);

/// <summary>A discipline that holds up an infeasible study.</summary>
/// <param name="Variable">What it disagrees on; empty if it cannot meet its own constraints.</param>
internal sealed record Conflict(string Discipline, string Variable);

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

    /// <summary>Those of the runs that were asked for derivatives alone.</summary>
    public int DerivativeRuns { get; init; }

    /// <summary>The results that came from other studies' runs in the record. They are not among the runs.</summary>
    public int ReusedRuns { get; init; }

    /// <summary>How long the study waited for it.</summary>
    public double Seconds { get; init; }

    public string[] Outputs { get; init; } = [];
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

    public VariableRange[] Ranges { get; init; } = [];

    public Conflict[] Conflicts { get; init; } = [];

    public bool Maximizes { get; init; }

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

    public bool CanResume => Status is StudyStatus.Cancelled or StudyStatus.Failed or StudyStatus.Limit;

    public bool IsSolved => Status is StudyStatus.Optimal or StudyStatus.Approximate or StudyStatus.Converged;
}

internal static class StudyStatuses
{
    public static string Word(this StudyStatus status) => status.ToString().ToLowerInvariant();
}
