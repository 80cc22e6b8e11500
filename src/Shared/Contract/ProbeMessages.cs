using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Contract;

// What coordinators of the first release exchange with a worker for the Schur method.

/// <summary>How far the step for one barrier can go in one block, and what it does there to the sum of distance times multiplier.</summary>
/// <param name="PerPrimal">The sum changes by this times the primal length, and likewise for the dual length and their product.</param>
internal sealed record Reach(double PrimalLimit, double DualLimit, double PerPrimal, double PerDual, double PerBoth);

/// <summary>The lengths of a step, and the barrier whose step it is.</summary>
internal sealed record Advance(double Barrier, double PrimalLength, double DualLength);

/// <summary>The scalars by which a step is judged.</summary>
/// <param name="Slope">The merit's derivative along the step, in the units of <see cref="Progress"/>.</param>
internal sealed record StepReport(Progress Before, Progress After, double Slope)
{
    /// <summary>The largest scaled residuals at the new point.</summary>
    public double PrimalError { get; init; }

    public double DualError { get; init; }

    /// <summary>The sum of distance times multiplier over all bounds.</summary>
    public double Complementarity { get; init; }

    /// <summary>What the Hessian needed for the right inertia.</summary>
    public double Shift { get; init; }

    /// <summary>Whether the sizes have changed, so that θ cannot be compared with earlier values.</summary>
    public bool IsRescaled { get; init; }
}
