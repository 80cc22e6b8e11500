namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>The end of a solve that seeks the program's own solution, and not that of the barrier problem for one μ.</summary>
internal interface IGoal
{
    /// <summary>The barrier below which the iterate need not go.</summary>
    double FinalBarrier { get; }

    /// <summary>The objective's scale for the next iterate, or zero if the present one still suits.</summary>
    double NextObjectiveScale { get; }

    /// <summary>What <see cref="IsReachedAsync"/> said of the iterate, if it was asked.</summary>
    bool WasReached { get; }

    /// <summary>Whether it was asked, and found a constraint plainly violated.</summary>
    bool WasViolated { get; }

    /// <summary>Whether the Newton step for a barrier may well reach the goal.</summary>
    bool IsWithinOneStep(double barrier);

    /// <summary>Takes in each iterate, and says whether further steps would hardly move it.</summary>
    /// <param name="lastMove">The largest move of a variable in the step that led to it, in its size.</param>
    bool IsSettled(double lastMove);

    /// <summary>Whether the iterate is as good as was asked.</summary>
    Task<bool> IsReachedAsync();

    /// <summary>Lowers the final barrier, whose problem is solved without reaching the goal. Returns false if that is of no more use.</summary>
    bool TryDeepen();
}
