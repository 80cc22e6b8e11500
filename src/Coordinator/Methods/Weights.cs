using Parley.Shared.Contract;
using Parley.Shared.Numerics;

namespace Parley.Coordinator.Methods;

/// <summary>The parameters that define the master's function. Values are comparable only between trials with equal weights.</summary>
/// <param name="Sizes">Each target's typical size.</param>
/// <param name="Scale">A typical change of the objective.</param>
/// <param name="Penalty">Γ: what a disagreement of one size costs. A target's γ is Γ over its size.</param>
/// <param name="Barrier">μ.</param>
internal sealed record Weights(double[] Sizes, double Scale, double Penalty, double Barrier)
{
    public double ObjectiveScale => Math.Max(Scale, 0.1 * Penalty);

    public Terms Terms(Curvature curvature) =>
        new(Vectors.Generate(Sizes.Length, j => Penalty / Sizes[j]), Barrier, ObjectiveScale, curvature);

    /// <summary>Raises the barrier with the penalty, so that the valley along which the disciplines agree keeps its width.</summary>
    public Weights Raised(double factor) => this with { Penalty = factor * Penalty, Barrier = factor * Barrier };
}
