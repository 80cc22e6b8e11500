namespace Parley.Shared.Numerics.InteriorPoint;

// The scalars from which the method decides. Those of several blocks join into those of their whole.

/// <summary>How near a point is to a solution.</summary>
internal sealed record PointReport
{
    public double Cost { get; init; }

    /// <summary>The most that the cost changes when one variable moves by its size.</summary>
    public double CostSlope { get; init; }

    /// <summary>θ: the sum of the scaled residuals of the rows.</summary>
    public double Infeasibility { get; init; }

    /// <summary>The largest of those residuals, less what rounding explains.</summary>
    public double PrimalError { get; init; }

    /// <summary>The most that the Lagrangian changes when one column moves by its size. The root answers for the copies.</summary>
    public double DualError { get; init; }

    /// <summary>The sum of distance times multiplier over all bounds.</summary>
    public double Complementarity { get; init; }

    public int BarrierTerms { get; init; }

    public double LeastProduct { get; init; }

    public double LargestProduct { get; init; }

    /// <summary>The sum of the scaled violations of the program's own rows, whatever the slacks say.</summary>
    public double Violation { get; init; }

    public double LargestViolation { get; init; }

    /// <summary>What the last digits of the variables alone can add to the decrement times μ.</summary>
    public double RoundingWork { get; init; }

    /// <summary>Whether the sizes no longer suited the point. Outside restoration they have then been measured anew.</summary>
    public bool IsRescaled { get; init; }

    /// <summary>
    /// The largest magnitude of a variable that has no two bounds, in its first size if that is more than one. It is rounded down to a
    /// power of ten, or to zero if it is less than one.
    /// </summary>
    public double Remoteness { get; init; }

    /// <summary>The block's copies of the targets.</summary>
    public double[] Copies { get; init; } = [];

    /// <summary>The gradient of the block's Lagrangian by its copies.</summary>
    public double[] Prices { get; init; } = [];

    public double MeanProduct => Complementarity / Math.Max(1, BarrierTerms);

    public PointReport Join(PointReport other) =>
        new()
        {
            Cost = Cost + other.Cost,
            CostSlope = Math.Max(CostSlope, other.CostSlope),
            Infeasibility = Infeasibility + other.Infeasibility,
            PrimalError = Math.Max(PrimalError, other.PrimalError),
            DualError = Math.Max(DualError, other.DualError),
            Complementarity = Complementarity + other.Complementarity,
            BarrierTerms = BarrierTerms + other.BarrierTerms,
            LeastProduct = Math.Min(LeastProduct, other.LeastProduct),
            LargestProduct = Math.Max(LargestProduct, other.LargestProduct),
            Violation = Violation + other.Violation,
            LargestViolation = Math.Max(LargestViolation, other.LargestViolation),
            RoundingWork = RoundingWork + other.RoundingWork,
            IsRescaled = IsRescaled || other.IsRescaled,
            Remoteness = Math.Max(Remoteness, other.Remoteness),
        };
}

/// <summary>How far a direction reaches, and what it promises.</summary>
internal sealed record DirectionReport
{
    /// <summary>The longest step that keeps a fraction of every distance to a bound.</summary>
    public double BoundLimit { get; init; }

    /// <summary>The longest step that keeps a fraction of every bound's multiplier.</summary>
    public double DualLimit { get; init; }

    /// <summary>The largest move of a variable, in its size.</summary>
    public double Extent { get; init; }

    /// <summary>At the iterate, for the direction's barrier.</summary>
    public Progress Before { get; init; }

    /// <summary>The merit's derivative along the direction, in the units of <see cref="Progress"/>.</summary>
    public double Slope { get; init; }

    /// <summary>The second derivative of the barrier problem's Lagrangian, without the shift.</summary>
    public double Curvature { get; init; }

    /// <summary>The sum of the magnitudes of the Hessian's terms in that.</summary>
    public double GrossCurvature { get; init; }

    /// <summary>The terms of the squared Newton decrement, times μ, other than the curvature.</summary>
    public double Work { get; init; }

    /// <summary>By how much the copies missed the moves that they were given. It is the residual of the whole Newton system.</summary>
    public double[] Misses { get; init; } = [];

    /// <summary>The curvature of the same direction if its <see cref="Extent"/> were one.</summary>
    public double UnitCurvature => Curvature / (Extent * Extent);

    /// <summary>The longest share of a Newton step that may be tried.</summary>
    public double PrimalLimit => Math.Min(Math.Min(1, BoundLimit), Stepping.Reach / Extent);

    /// <summary>
    /// The squared Newton decrement, relative to μ: how far the point is from the barrier problem's solution, in a measure that
    /// does not depend on units.
    /// </summary>
    public double Decrement(double barrier) => (Math.Abs(Curvature) + Work) / barrier;

    public DirectionReport Join(DirectionReport other) =>
        new()
        {
            BoundLimit = Math.Min(BoundLimit, other.BoundLimit),
            DualLimit = Math.Min(DualLimit, other.DualLimit),
            Extent = Math.Max(Extent, other.Extent),
            Before = Before + other.Before,
            Slope = Slope + other.Slope,
            Curvature = Curvature + other.Curvature,
            GrossCurvature = GrossCurvature + other.GrossCurvature,
            Work = Work + other.Work,
        };
}

/// <summary>What a step has done.</summary>
/// <param name="Length">The share of the direction that was taken.</param>
/// <param name="ResidualWork">The iterate's multipliers times the change of the residuals, in the units of the merit.</param>
internal sealed record TrialReport(double Length, Progress After, double ResidualWork)
{
    /// <summary>The Lagrangian, with the multipliers from before the step. It compares with the merit before.</summary>
    public double Lagrangian => After.Merit + ResidualWork;

    /// <summary>How far the Lagrangian fell along the direction that was taken, in the units of the merit.</summary>
    public double GainAlong(DirectionReport direction) => direction.Before.Merit - Lagrangian;

    public TrialReport Join(TrialReport other) =>
        new(Math.Min(Length, other.Length), After + other.After, ResidualWork + other.ResidualWork);
}
