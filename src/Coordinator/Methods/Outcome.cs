using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods;

/// <summary>Why a method stopped.</summary>
/// <param name="Design">Null to report the trial that the method last held.</param>
internal sealed record Outcome(StudyStatus Status, string Message, Design? Design = null)
{
    public static Outcome Cancelled { get; } = new(StudyStatus.Cancelled, "cancelled; this is the best design so far");

    /// <summary>Whether another start might end better.</summary>
    public bool IsDeadEnd { get; init; }

    /// <summary>A solution beats any other ending. Among solutions the cheaper wins, and among the rest the more feasible.</summary>
    public bool IsBetterThan(Outcome other)
    {
        if (Rank != other.Rank)
            return Rank < other.Rank;
        return Status is StudyStatus.Optimal or StudyStatus.Approximate
            ? Design!.Cost < other.Design!.Cost
            : Design?.Violation < 0.5 * other.Design?.Violation;
    }

    private int Rank => Status switch
    {
        StudyStatus.Unbounded => 0,
        StudyStatus.Optimal => 1,
        StudyStatus.Approximate => 2,
        _ when Design is { IsFeasible: true } && Status != StudyStatus.Infeasible => 3,
        StudyStatus.Infeasible => 4,
        StudyStatus.Failed => 6,
        _ => 5,
    };
}
