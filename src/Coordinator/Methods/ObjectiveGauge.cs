namespace Parley.Coordinator.Methods;

/// <summary>Says what is large and what is small for an objective, from how it has been seen to change.</summary>
/// <param name="firstCost">The total cost at the start, which may be undefined.</param>
/// <param name="firstChange">The most that any cost changes there when one variable moves by its size.</param>
internal sealed class ObjectiveGauge(double firstCost, double firstChange)
{
    /// <summary>A typical change of the total cost at the start.</summary>
    public double FirstScale { get; } = firstChange > 0 ? firstChange : 1;

    /// <summary>The most that any cost has been seen to change.</summary>
    public double LargestChange { get; private set; } = firstChange;

    public void Observe(double slope) => LargestChange = Math.Max(LargestChange, slope);

    /// <summary>Caps a slope by how far the cost has moved. The slope of a root grows without limit where its value does not.</summary>
    public double Credible(double slope, double cost) =>
        double.IsFinite(cost - firstCost) ? Math.Min(slope, 10 * (Math.Abs(cost - firstCost) + FirstScale)) : slope;

    public bool IsFarBelowStart(double cost, double scales = 10) => !(cost > firstCost - (scales * FirstScale));

    /// <summary>
    /// What errors of the objective are measured against. It is the objective's own size, but no more than the objective has been
    /// seen to change, so that neither a large constant term nor small units can loosen the tolerance.
    /// </summary>
    public double Unit(double cost, double slope)
    {
        var change = Math.Max(LargestChange, slope);
        return Math.Max(Math.Min(Math.Max(1, Math.Abs(cost)), change > 0 ? change : 1), 1e-6 * slope);
    }

    public double Unit(Trial trial) => Unit(trial.Cost, trial.CostSlope);
}
