namespace Parley.Coordinator.Methods.Mco;

/// <summary>The master's function at one position, for one set of weights.</summary>
/// <param name="Value">Φ = F + Σg with the system's barrier; infinite if a discipline found no solution.</param>
/// <param name="Discord">The sum of all distances between copies and targets, in sizes.</param>
internal sealed record State(Position Position, Weights Weights, Trial Trial, double Value, double ValuePerBarrier, double Discord);
