namespace Parley.Shared.Models.Prices;

/// <summary>What kind of thing holds a design in place, which says what its number counts.</summary>
internal enum ActiveKind : byte
{
    /// <summary>A row of the program.</summary>
    Row,

    /// <summary>A row of the program that no variable moves at this design.</summary>
    FlatRow,

    /// <summary>A constraint of the model that fixed variables settle.</summary>
    Settled,

    /// <summary>A bound on a variable of the program.</summary>
    Bound,
}

/// <summary>A constraint or a bound that holds at a design with no room to spare.</summary>
/// <param name="Multiplier">Positive if it presses against an upper end.</param>
/// <param name="IsUpper">Which end it is at. For an equality, which way it presses.</param>
internal readonly record struct ActiveConstraint(
    double Multiplier,
    int Number,
    ActiveKind Kind,
    bool IsUpper,
    bool IsEquality
)
{
    /// <summary>The factor that makes its multiplier positive.</summary>
    public int Sign => IsUpper ? 1 : -1;

    /// <summary>The multiplier's magnitude. One of the wrong sign is an error in the gradient, and no gain.</summary>
    public double Price => Math.Max(0, Sign * Multiplier);

    public static ActiveConstraint Equality(ActiveKind kind, int number, double multiplier) =>
        new(multiplier, number, kind, IsUpper: multiplier > 0, IsEquality: true);

    public static ActiveConstraint Inequality(ActiveKind kind, int number, double multiplier, bool isUpper) =>
        new(multiplier, number, kind, isUpper, IsEquality: false);
}
