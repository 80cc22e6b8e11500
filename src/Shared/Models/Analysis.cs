using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;

namespace Parley.Shared.Models;

/// <summary>A simulation inside a model. Its outputs are leaves of the graph, and a <see cref="Call"/> gives them their values.</summary>
/// <param name="Inputs">The node of each input, vectors laid end to end.</param>
/// <param name="FirstLeaf">The number of its first output among the graph's output leaves.</param>
internal sealed record Analysis(AnalysisSpec Spec, int[] Inputs, int FirstLeaf)
{
    /// <summary>The node of each output.</summary>
    public int[] Outputs { get; init; } = [];

    public IEnumerable<int> Nodes => Inputs.Concat(Outputs);

    /// <summary>The same analysis in a graph that has these copies of the nodes.</summary>
    public Analysis Copied(int[] copies) =>
        this with
        {
            Inputs = Array.ConvertAll(Inputs, input => copies[input]),
            Outputs = Array.ConvertAll(Outputs, output => copies[output]),
        };

    public NamedValue[] OutputValues(double[] nodeValues) =>
        NamedValue.Zip(Spec.Outputs.SelectMany(port => port.Elements), Vectors.Gather(nodeValues, Outputs));
}

/// <summary>Runs a model's analyses for one start of a study. Only a worker has one.</summary>
internal interface ISimulator
{
    /// <summary>Whether each analysis runs only once at a design, so that its outputs have no derivatives.</summary>
    bool SkipsSlopes { get; }

    /// <summary>One function for each analysis, which is exact at the design last moved to.</summary>
    IReadOnlyList<IVectorFunction> Functions { get; }

    /// <summary>Runs the analyses at a design. A run that fails leaves outputs that are NaN.</summary>
    /// <param name="maySmooth">Whether the latest local model may stand in for a run that would differ from it only by noise.</param>
    void MoveTo(ReadOnlySpan<double> design, bool withSlopes, bool maySmooth = false);

    /// <summary>The first analysis that had inputs at the design last moved to, but gave no values or no derivatives; or null.</summary>
    string? FailedAnalysis();

    /// <summary>How far the derivative of the cost plus these multiples of the constraints may be off, over one size.</summary>
    double SlopeError(ReadOnlySpan<double> design, double[] multipliers);
}
