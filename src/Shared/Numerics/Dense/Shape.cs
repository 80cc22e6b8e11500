namespace Parley.Shared.Numerics.Dense;

/// <summary>A direction of a vector with a coordinate along it. One unit of that moves the element that moves most by its size.</summary>
/// <param name="Move">How far each element moves for one unit of the coordinate.</param>
/// <param name="Measure">The coordinate as a weighted sum of the elements' changes. It ignores what is orthogonal, in sizes.</param>
internal sealed record Shape(double[] Move, double[] Measure)
{
    /// <param name="scaled">The direction, with each element divided by its size.</param>
    public static Shape Of(double[] scaled, ReadOnlySpan<double> sizes)
    {
        var largest = Vectors.MaxAbs(scaled);
        var squaredNorm = Kernels.Dot(scaled, scaled);
        var shape = new Shape(new double[scaled.Length], new double[scaled.Length]);
        for (var k = 0; k < scaled.Length; k++)
        {
            shape.Move[k] = scaled[k] * sizes[k] / largest;
            shape.Measure[k] = scaled[k] * largest / (squaredNorm * sizes[k]);
        }

        return shape;
    }
}
