namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Chooses a new barrier at every iterate, for as long as the error keeps falling (the free mode of Nocedal, Wächter and Waltz 2009).
/// Mehrotra's rule probes how far a step without a barrier would get, which here would cost a round. So the last step serves as the
/// probe: the further it got, the further the barrier falls.
/// </summary>
internal sealed class AdaptiveBarrier
{
    // The barrier is a share of the mean product of distance and multiplier: the first after a full step, and at most the second.
    private const double ShareAfterFullStep = 0.1;
    private const double LargestShare = 0.5;

    /// <summary>The relative barrier stays above this times the primal error to the power 1.5, lest an infeasible point jam at its bounds.</summary>
    private const double LeastPerPrimalError = 1e-2;

    // The error must fall to this share of its least value within this many iterations.
    private const double Gain = 0.9;
    private const int Patience = 10;

    private double _leastError = double.PositiveInfinity;
    private int _idle;

    /// <summary>The barrier for the next step, which is never higher than that for the last.</summary>
    public static double Next(PointReport point, TakenStep? last, double barrier, double objectiveScale)
    {
        if (last is null)
            return barrier;
        var mean = point.BarrierTerms > 0 ? point.MeanProduct : barrier;
        var shortfall = 1 - Math.Min(last.Length, last.Limit);

        // The root makes the fall superlinear near the solution.
        var boldest = Math.Min(ShareAfterFullStep, Math.Sqrt(mean / objectiveScale));
        var share = Math.Min(LargestShare, boldest + (shortfall * shortfall));
        var least = LeastPerPrimalError * Math.Pow(point.PrimalError, 1.5) * objectiveScale;
        return Math.Min(Math.Max(share * mean, least), barrier);
    }

    /// <summary>Takes in an iterate, and says whether the error has fallen lately.</summary>
    public bool IsGaining(PointReport point, double objectiveScale)
    {
        var error = Math.Max(Math.Max(point.PrimalError, point.DualError), point.MeanProduct / objectiveScale);
        var hasGained = error < Gain * _leastError;
        _leastError = hasGained ? error : _leastError;
        _idle = hasGained ? 0 : _idle + 1;
        return _idle < Patience;
    }
}
