using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics;

/// <summary>Keeps values between bounds.</summary>
internal static class Interval
{
    /// <summary>Whether the bounds are too close for any method to move between them.</summary>
    public static bool IsPoint(double lower, double upper) =>
        double.IsFinite(lower) && upper - lower <= 64 * Vectors.Epsilon * Math.Abs(lower);

    /// <summary>The nearest number strictly between the bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Inside(double value, double lower, double upper) =>
        value <= lower ? Math.Max(Math.BitIncrement(lower), lower + 1e-100)
        : value >= upper ? Math.Min(Math.BitDecrement(upper), upper - 1e-100)
        : value;

    /// <summary>The nearest number that keeps a share of its size, or of the interval's width, from each bound.</summary>
    public static double Pushed(double value, double lower, double upper, double size, double share)
    {
        var margin = share * Math.Min(size, upper - lower);
        return Inside(Math.Min(Math.Max(value, lower + margin), upper - margin), lower, upper);
    }
}
