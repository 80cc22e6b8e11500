namespace Parley.Shared.Numerics.Elastic;

/// <summary>The longest shares of a Newton step that keep distances and multipliers positive.</summary>
/// <param name="fraction">The fraction to the boundary: how much of a positive quantity one step may use up.</param>
internal struct StepLimits(double fraction)
{
    public double Primal { get; set; } = 1;

    public double Dual { get; private set; } = 1;

    public void KeepPrimal(double value, double change)
    {
        if (change < 0)
            Primal = Math.Min(Primal, -fraction * value / change);
    }

    public void KeepDual(double value, double change)
    {
        if (change < 0)
            Dual = Math.Min(Dual, -fraction * value / change);
    }
}
