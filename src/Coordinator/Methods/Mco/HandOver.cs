namespace Parley.Coordinator.Methods.Mco;

/// <summary>Where the Schur method got to.</summary>
/// <param name="Iterate">What the workers call the point. They start from its variables and multipliers.</param>
/// <param name="Point">The system program's variables.</param>
/// <param name="Scale">A typical change of the objective there.</param>
internal sealed record HandOver(int Iterate, double[] Point, double Scale)
{
    /// <summary>Null in restoration, whose barrier and prices say nothing of the objective.</summary>
    public double? Barrier { get; init; }

    /// <summary>The most that moving a target by its size is worth to a discipline.</summary>
    public double Price { get; init; }
}
