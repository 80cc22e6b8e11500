using Parley.Shared.Numerics;

namespace Parley.Shared.Models;

/// <summary>A variable as its file declares it. The start and the size follow from whatever is given.</summary>
internal sealed record Variable(string Name)
{
    public double? GivenStart { get; init; }

    public double Lower { get; init; } = double.NegativeInfinity;

    public double Upper { get; init; } = double.PositiveInfinity;

    public double? Scale { get; init; }

    public string? Unit { get; init; }

    /// <summary>Whether a solve must begin at the start itself, since moving it would cost simulation runs.</summary>
    public bool IsStartKept { get; init; }

    /// <summary>The variable as it was declared, if this is it held at its start; else null.</summary>
    public Variable? Declared { get; private init; }

    public bool IsFixed => Interval.IsPoint(Lower, Upper);

    /// <summary>The start, within the bounds. The default avoids zero, where quotients and logarithms are undefined.</summary>
    public double Start => IsFixed ? Lower : Math.Clamp(GivenStart ?? DefaultStart(), Lower, Upper);

    /// <summary>The typical size: how far the variable is likely to move.</summary>
    public double Size
    {
        get
        {
            if (Scale is { } scale)
                return scale;

            // A start near zero says little when the bounds say more; a narrow box says more than any start.
            var (lower, upper) = (
                double.IsFinite(Lower) ? Math.Abs(Lower) : 0,
                double.IsFinite(Upper) ? Math.Abs(Upper) : 0
            );
            var floor = Math.Min(1, 0.1 * Math.Max(lower, upper));
            var size =
                Start != 0 ? Math.Max(Math.Abs(Start), floor)
                : double.IsFinite(Upper - Lower) || floor == 0 ? 1
                : 10 * floor;
            return IsFixed ? size : Math.Clamp(Math.Min(size, Upper - Lower), 1e-100, 1e100);
        }
    }

    /// <summary>This variable fixed at its start.</summary>
    public Variable Held() => this with { Lower = Start, Upper = Start, Declared = this };

    /// <summary>This variable with another start. It keeps its size, which would otherwise follow the start.</summary>
    public Variable StartingAt(double start) => this with { GivenStart = start, Scale = Size };

    /// <summary>Where a solve begins: clear of the bounds, and off an exact zero, where symmetry can hold every gradient at zero.</summary>
    public double InteriorStart(int index) =>
        IsFixed || IsStartKept
            ? Start
            : Interval.Pushed(
                Start != 0 ? Start : 1e-2 * Size * (0.5 + Vectors.Scatter(index)),
                Lower,
                Upper,
                Size,
                1e-2
            );

    private double DefaultStart()
    {
        var one = Scale ?? 1;
        var isTight =
            Upper - Lower <= 1e4 * Math.Max(one, Math.Min(Math.Abs(Lower), Math.Abs(Upper)))
            && double.IsFinite(Upper - Lower);
        return isTight ? (0.5 * Lower) + (0.5 * Upper)
            : one <= Lower ? 2 * Lower
            : one >= Upper ? Upper - Math.Max(one, Math.Abs(Upper))
            : one;
    }
}
