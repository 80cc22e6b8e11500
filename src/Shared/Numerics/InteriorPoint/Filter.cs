namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>The two measures that a step must improve one of: infeasibility θ, and merit φ relative to the objective's scale.</summary>
internal readonly record struct Progress(double Infeasibility, double Merit)
{
    public static Progress operator +(Progress a, Progress b) =>
        new(a.Infeasibility + b.Infeasibility, a.Merit + b.Merit);
}

/// <summary>Decides whether a trial point is progress (Wächter and Biegler 2006, section 2.3), from scalars alone.</summary>
/// <param name="isWary">Whether to stay near the first point's feasibility, since the steps have already strayed once.</param>
internal sealed class Filter(double firstInfeasibility, bool isWary)
{
    private const double InfeasibilityMargin = 1e-5; // γθ
    private const double MeritMargin = 1e-8; // γφ
    private const double ArmijoShare = 1e-8; // ηφ
    private const double InfeasibilityExponent = 1.1; // sθ
    private const double MeritExponent = 2.3; // sφ

    // θmax is lower than the paper's, because rows are measured in their sizes: a residual of one means that the linear model has failed.
    private readonly double _largestInfeasibility = isWary
        ? Math.Max(0.1, 10 * firstInfeasibility)
        : 100 * Math.Max(1, firstInfeasibility);
    private readonly double _smallInfeasibility = 1e-4 * Math.Max(1, firstInfeasibility);
    private readonly List<Progress> _entries = [];

    public void Clear() => _entries.Clear();

    /// <summary>Equation 23: below this step length, only restoration can help.</summary>
    public double ShortestStep(Progress current, double slope)
    {
        var length = InfeasibilityMargin;
        if (slope < 0)
            length = Math.Min(length, MeritMargin * current.Infeasibility / -slope);
        if (slope < 0 && current.Infeasibility <= _smallInfeasibility)
            length = Math.Min(
                length,
                Math.Pow(current.Infeasibility, InfeasibilityExponent) / Math.Pow(-slope, MeritExponent)
            );
        return Math.Max(0.05 * length, 1e-14);
    }

    /// <summary>Tests a trial point, and bars the way back if it is accepted for feasibility's sake.</summary>
    /// <param name="slope">The merit's derivative along the direction.</param>
    public bool Accepts(Progress current, Progress trial, double slope, double length)
    {
        var merit = trial.Merit - (10 * Vectors.Epsilon * Math.Abs(current.Merit));
        if (!(trial.Infeasibility <= _largestInfeasibility) || !double.IsFinite(merit))
            return false;
        foreach (var entry in _entries)
        {
            if (trial.Infeasibility >= entry.Infeasibility && merit >= entry.Merit)
                return false;
        }

        var promisesDescent =
            slope < 0
            && length * Math.Pow(-slope, MeritExponent) > Math.Pow(current.Infeasibility, InfeasibilityExponent);
        var descends = merit <= current.Merit + (ArmijoShare * length * slope);
        if (promisesDescent && current.Infeasibility <= _smallInfeasibility)
            return descends;

        var corner = new Progress(
            (1 - InfeasibilityMargin) * current.Infeasibility,
            current.Merit - (MeritMargin * current.Infeasibility)
        );
        var explodes = merit - current.Merit > 1e5 * Math.Max(1, Math.Abs(current.Merit));
        if (explodes || (trial.Infeasibility > corner.Infeasibility && merit > corner.Merit))
            return false;
        if (!(promisesDescent && descends))
            _entries.Add(corner);
        return true;
    }
}
