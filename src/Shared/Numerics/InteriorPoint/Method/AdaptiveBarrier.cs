namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Chooses a new barrier at every iterate, for as long as the error keeps falling (the free mode of Nocedal, Wächter and Waltz 2009).
/// </summary>
internal sealed class AdaptiveBarrier
{
    private double _leastError = double.PositiveInfinity;
    private int _idle;

    public static double ErrorOf(PointReport point, double objectiveScale) =>
        Math.Max(Math.Max(point.PrimalError, point.DualError), point.MeanProduct / objectiveScale);

    /// <summary>Takes in an iterate, and says whether the error has fallen lately.</summary>
    public bool IsGaining(PointReport point, double objectiveScale)
    {
        var error = ErrorOf(point, objectiveScale);
        var hasGained = error < Tune.Get("Gain", 0.9) * _leastError || point.IsRescaled && Tune.Get("RS", 0) > 0;
        _leastError = hasGained ? error : _leastError;
        _idle = hasGained ? 0 : _idle + 1;
        return _idle < Tune.Get("Patience", 10);
    }

    public static double Next(PointReport point, TakenStep? last, double barrier, double objectiveScale)
    {
        if (last is null)
            return barrier;
        var mean = point.BarrierTerms > 0 ? point.MeanProduct : barrier;
        var reach = Math.Min(last.Length, last.Limit);
        var least = Math.Min(Tune.Get("SMin", 0.1), Math.Pow(mean / objectiveScale, Tune.Get("SExp", 0.5)) * Tune.Get("SK", 1));
        var share = Math.Min(Tune.Get("SMax", 1), least + Math.Pow(1 - reach, Tune.Get("Pow", 2)) * Tune.Get("PK", 1));
        var floor = Math.Min(barrier, objectiveScale * Tune.Get("FK", 1e-2) * Math.Pow(Math.Max(point.PrimalError, point.DualError * Tune.Get("FD", 1)), Tune.Get("FExp", 1.5)));
        return Math.Min(Math.Max(share * mean, floor), Tune.Get("Up", 1e30) * barrier);
    }
}
