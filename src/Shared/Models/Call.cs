using Parley.Shared.Numerics.Dense;

namespace Parley.Shared.Models;

/// <summary>
/// A function that is held as numbers, where spelling it out in a graph would take a node for each entry of its matrices. Its
/// <i>tangents</i> have one row for each of its inputs or outputs, and one column for each variable that moves them.
/// </summary>
internal interface IVectorFunction
{
    int OutputCount { get; }

    /// <summary>Changes whenever the function does.</summary>
    int Version { get; }

    double[] Values(double[] inputs);

    /// <summary>The outputs' tangents.</summary>
    DenseMatrix Tangents(double[] inputs, DenseMatrix inputTangents);

    /// <summary>The gradient of a weighted sum of the outputs.</summary>
    double[] Gradient(double[] inputs, ReadOnlySpan<double> weights);

    /// <summary>The Hessian of that sum along the inputs' tangents, or null if the function is linear.</summary>
    DenseMatrix? Curvature(ReadOnlySpan<double> weights, DenseMatrix inputTangents);
}

/// <summary>Gives some of a graph's output leaves their values, as a function of some of its nodes.</summary>
internal sealed record Call(int[] Inputs, int FirstLeaf, IVectorFunction Function)
{
    public int EndLeaf => FirstLeaf + Function.OutputCount;

    /// <summary>The same call in a graph that has these copies of the nodes.</summary>
    public Call Copied(int[] copies) => this with { Inputs = Array.ConvertAll(Inputs, input => copies[input]) };
}
