using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>How the merit that judges a step charges for violations.</summary>
/// <param name="Weight">What it costs to violate a constraint by its size.</param>
/// <param name="IsPriced">Whether each constraint has its own price instead, and the weight is charged only on the largest violation.</param>
internal sealed record Charge(double Weight, bool IsPriced)
{
    /// <summary>A constraint that does not yet bind has no price, and this share of the weight keeps it from being violated freely.</summary>
    private const double LargestViolationShare = 0.1;

    /// <summary>
    /// What a priced merit charges for the square of the largest violation. Prices hold only near the constraints, and may all be zero.
    /// </summary>
    public double SquareWeight { get; init; }

    public double Of(Merit merit) =>
        IsPriced
            ? merit.Priced
                + (LargestViolationShare * Weight * merit.Largest)
                + (SquareWeight * merit.Largest * merit.Largest)
            : Weight * merit.Infeasibility;
}
