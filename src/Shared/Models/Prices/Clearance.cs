namespace Parley.Shared.Models.Prices;

/// <summary>How far a variable or a constraint is from its lower and its upper end.</summary>
/// <param name="Near">The distance within which an end binds.</param>
internal readonly record struct Clearance(double Below, double Above, double Near)
{
    public bool IsAtAnEnd => Math.Min(Below, Above) <= Near;

    /// <summary>Whether the nearer end is the upper one. If both are near, the multiplier tells which one holds.</summary>
    public bool IsAtUpperEnd(double multiplier) => Math.Max(Below, Above) <= Near ? multiplier > 0 : Above < Below;
}
