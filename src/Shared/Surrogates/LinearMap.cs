using Parley.Shared.Models;
using Parley.Shared.Numerics.Dense;

namespace Parley.Shared.Surrogates;

/// <summary>The function offset + matrix × inputs.</summary>
internal sealed class LinearMap(double[] offset, DenseMatrix matrix) : IVectorFunction
{
    public int OutputCount => matrix.Rows;

    public int Version => 0;

    public double[] Values(double[] inputs)
    {
        var values = matrix.Times(inputs);
        Kernels.AddScaled(values, 1, offset);
        return values;
    }

    public DenseMatrix Tangents(double[] inputs, DenseMatrix inputTangents) => matrix.Times(inputTangents);

    public double[] Gradient(double[] inputs, ReadOnlySpan<double> weights) => matrix.TransposedTimes(weights);

    public DenseMatrix? Curvature(ReadOnlySpan<double> weights, DenseMatrix inputTangents) => null;
}
