using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods;

/// <summary>Why a method stopped.</summary>
/// <param name="Design">Null to report the trial that the method last held.</param>
internal sealed record Outcome(StudyStatus Status, string Message, Design? Design = null)
{
    public static Outcome Cancelled { get; } = new(StudyStatus.Cancelled, "cancelled; this is the best design so far");

    /// <summary>Whether another start might end better.</summary>
    public bool IsDeadEnd { get; init; }

    /// <summary>Whether a simulation was down, so that the study has not seen all that it was to see.</summary>
    public bool IsOutage { get; init; }

    /// <summary>Whether a wider step has shown the slopes behind the ending to be wrong.</summary>
    public bool IsContradicted { get; init; }

    public Conflict[] Conflicts { get; init; } = [];

    public bool IsSolved => Status is StudyStatus.Optimal or StudyStatus.Approximate;

    /// <summary>A total order. A solution beats any other ending; among solutions the cheaper wins, and among the rest the more feasible.</summary>
    public bool IsBetterThan(Outcome other) => (Rank, Score).CompareTo((other.Rank, other.Score)) < 0;

    // An approximate design may owe a little of its low cost to its violations.
    private double Score =>
        !IsSolved
            ? Design is { Violation: >= 0 and var violation }
                ? Math.Round(Math.Log2(violation + 1e-12))
                : double.PositiveInfinity
            : Design!.Cost + (Status == StudyStatus.Optimal ? 0 : 1e-3 * Math.Max(1, Math.Abs(Design.Cost)));

    private int Rank =>
        Status switch
        {
            StudyStatus.Unbounded => 0,
            _ when IsSolved => 1,
            _ when Design is { IsFeasible: true } && Status != StudyStatus.Infeasible => 3,
            StudyStatus.Infeasible => 4,
            StudyStatus.Failed => 6,
            _ => 5,
        };
}

/// <summary>Ends an attempt from deep inside a method.</summary>
internal sealed class Ending(Outcome outcome) : Exception(outcome.Message)
{
    public Outcome Outcome => outcome;
}
