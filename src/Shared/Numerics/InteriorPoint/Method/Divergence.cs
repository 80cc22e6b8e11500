namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Tells why the iterates go to infinity. The problem is unbounded only if they stay feasible and the objective keeps falling
/// out there. A variable also runs away where a row such as 1/x = 0 is ever more nearly met, or where the objective levels off.
/// </summary>
/// <param name="objectiveScale">That at the beginning.</param>
internal sealed class Divergence(double objectiveScale)
{
    // The objective is compared between the first iterates that are this remote.
    private const double Far = 1e9;
    private const double Infinitely = 1e18;

    /// <summary>An objective this many scales below zero has run away by itself.</summary>
    private const double RunawayScales = 1e60;

    private const double FeasibleViolation = 1e-3;

    private double? _costWhenFar;

    /// <summary>Whether the last iterate was far away, and the objective had kept falling out there.</summary>
    public bool KeepsFalling { get; private set; }

    /// <summary>The ending if the iterates have run away, else null.</summary>
    /// <param name="isRestoring">Whether feasibility is being restored, which decides the case of a falling objective.</param>
    public SolveStatus? Judge(PointReport point, bool isRestoring)
    {
        _costWhenFar = point.Remoteness >= Far ? _costWhenFar ?? point.Cost : null;

        // A start in the far tail of a well makes the scale tiny, and the well's finite depth any number of scales.
        var hasCostRunAway = point.Cost < -RunawayScales * Math.Max(1, objectiveScale);
        KeepsFalling = hasCostRunAway || point.Cost < _costWhenFar - objectiveScale;
        if (!hasCostRunAway && point.Remoteness < Infinitely)
            return null;
        return !KeepsFalling ? SolveStatus.Diverged
            : point.LargestViolation <= FeasibleViolation ? SolveStatus.Unbounded
            : isRestoring ? null
            : SolveStatus.Stalled;
    }
}
