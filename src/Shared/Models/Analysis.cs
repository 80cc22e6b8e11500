using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;

namespace Parley.Shared.Models;

/// <summary>
/// A simulation inside a model. In the graph each of its outputs is the quadratic v + g·d + ½ dᵀHd in the distance d of its inputs
/// from a centre, with parameters for coefficients. Centred on the point itself, that has the simulation's value and derivatives, so
/// the chain rule needs no code of its own. Held still, it is the surrogate method's local model.
/// </summary>
/// <param name="Inputs">The node of each input, vectors laid end to end.</param>
/// <param name="FirstParameter">The centre comes first. Then each output has its value, gradient and lower triangle.</param>
internal sealed record Analysis(AnalysisSpec Spec, int[] Inputs, int FirstParameter)
{
    /// <summary>The node of each output.</summary>
    public int[] Outputs { get; init; } = [];

    public NamedValue[] OutputValues(double[] nodeValues) =>
        NamedValue.Zip(Spec.Outputs.SelectMany(port => port.Elements), Vectors.Gather(nodeValues, Outputs));

    public int EndParameter => ValueParameter(Spec.OutputCount);

    public int ValueParameter(int output) =>
        FirstParameter + Inputs.Length + (output * (1 + Inputs.Length + Triangles.Length(Inputs.Length)));
}

/// <summary>Runs a model's analyses for one start of a study. Only a worker has one.</summary>
internal interface ISimulator
{
    /// <summary>The graph's parameters at a design. A run that fails leaves values that are NaN.</summary>
    /// <param name="maySmooth">Whether the latest local model may stand in for a run that would differ from it only by noise.</param>
    double[] ParametersAt(ReadOnlySpan<double> design, bool withSlopes, bool maySmooth = false);

    /// <summary>How far the derivative of the cost plus these multiples of the constraints may be off, over one size.</summary>
    double SlopeError(ReadOnlySpan<double> design, double[] multipliers);
}
