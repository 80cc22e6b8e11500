namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>Tells how well the iterate solves the problem of the present barrier, mostly from the squared Newton decrement.</summary>
/// <param name="accuracy">The decrement at which the final barrier's problem is solved.</param>
internal sealed class BarrierConvergence(BlockSet blocks, double accuracy)
{
    private const double ErrorPerBarrier = 10; // κε of Wächter and Biegler 2006

    /// <summary>Below this decrement, full Newton steps converge quadratically, and the barrier may fall.</summary>
    private const double CenteredDecrement = 0.5;

    /// <summary>The multipliers are trusted to judge a point only after a step of at least this length.</summary>
    private const double TrustedLength = 0.5;

    // Near the solution, the decrement is below the first, and the rows' residuals below the second times the relative barrier.
    private const double NearDecrement = 1e-2;
    private const double NearResidualPerBarrier = 1e-3;

    // What rounding leaves of a scaled residual on the way and at the end, and of the objective in its scale.
    private const double CenteredRounding = 1e-12;
    private const double FinalRounding = 1e-10;
    private const double ObjectiveRounding = 1e-14;

    // Rounding has the last word once so many steps have failed to halve the decrement. Shifted steps converge slowly anyway.
    private const int MaxStagnations = 2;
    private const int MaxShiftedStagnations = 6;

    private double _leastDecrement = double.PositiveInfinity;
    private int _stagnations;

    private PointReport Point => blocks.Report;

    private double RelativeBarrier => blocks.Barrier / blocks.ObjectiveScale;

    /// <summary>Begins anew, since the barrier or the point has jumped.</summary>
    public void Forget()
    {
        _leastDecrement = double.PositiveInfinity;
        _stagnations = 0;
    }

    /// <summary>Whether the barrier may fall.</summary>
    /// <param name="arrival">The step that led to the iterate, if it was taken for the present barrier.</param>
    public bool IsCentered(DirectionReport direction, TakenStep? arrival)
    {
        var tolerance = ErrorPerBarrier * RelativeBarrier;
        if (Point.PrimalError > tolerance + CenteredRounding)
            return false;
        if (direction.Decrement(blocks.Barrier) <= CenteredDecrement + (Point.RoundingWork / blocks.Barrier))
            return true;

        // Equation 5.
        var imbalance = Math.Max(Point.LargestProduct - blocks.Barrier, blocks.Barrier - Point.LeastProduct);
        var error = Math.Max(Point.DualError, Point.BarrierTerms > 0 ? imbalance / blocks.ObjectiveScale : 0);
        return arrival?.Length >= TrustedLength && error <= tolerance;
    }

    /// <summary>Takes in an iterate's decrement, and says whether it is as accurate as asked, or as rounding allows.</summary>
    public bool HasConverged(double decrement)
    {
        var isNear = IsNear(decrement);
        if (isNear && decrement > _leastDecrement / 2)
            _stagnations++;
        _leastDecrement = Math.Min(_leastDecrement, decrement);
        var hasStagnated = _stagnations >= (blocks.Shift > 0 ? MaxShiftedStagnations : MaxStagnations);
        return isNear && (decrement <= accuracy || hasStagnated);
    }

    /// <summary>Whether the iterate will do if no further step can be taken.</summary>
    public bool IsNear(double decrement)
    {
        var rounding = ((ObjectiveRounding * blocks.ObjectiveScale) + Point.RoundingWork) / blocks.Barrier;
        return decrement <= Math.Max(NearDecrement, accuracy) + rounding
            && Point.PrimalError <= FinalRounding + (NearResidualPerBarrier * RelativeBarrier);
    }
}
