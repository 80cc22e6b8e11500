namespace Parley.Shared.Surrogates;

/// <summary>What a constraint's violation is measured against in the merit.</summary>
internal static class ConstraintSize
{
    /// <summary>A constraint that is far from its bound is no smaller than this share of the distance, however flat it is there.</summary>
    private const double DistanceShare = 0.1;

    /// <summary>A size holds still until it is off by this factor, so that the merit does too.</summary>
    private const double Staleness = 3;

    /// <param name="slope">Its change over one size of a variable.</param>
    /// <param name="excess">How far it lies beyond its bound.</param>
    public static double Of(double slope, double excess) =>
        double.MaxNumber(slope, DistanceShare * Math.Abs(excess)) is > 0 and < double.PositiveInfinity and var size
            ? size
            : 1;

    public static double Steady(double held, double measured) =>
        measured > Staleness * held || measured < held / Staleness ? measured : held;
}
