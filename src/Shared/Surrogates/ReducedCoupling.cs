using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.Shared.Surrogates;

/// <summary>One wide coupling in the coordinates of its subspace, as one party sees it.</summary>
internal sealed class ReducedCoupling
{
    private readonly double[] _sizes;
    private readonly DenseMatrix _moves;
    private readonly DenseMatrix _measures;

    /// <param name="center">All of the party's variables at the centre.</param>
    /// <param name="sizes">Their sizes.</param>
    public ReducedCoupling(Subspace subspace, double[] center, double[] sizes)
    {
        Elements = subspace.Shared;
        _sizes = Vectors.Gather(sizes, Elements);
        _moves = DenseMatrix.OfRows(subspace.Moves, Elements.Length);
        _measures = DenseMatrix.OfRows(
            [.. subspace.Moves.Select(move => Shape.Of(Scaled(move), _sizes).Measure)],
            Elements.Length
        );
        Expansion = new LinearMap(Vectors.Gather(center, Elements), _moves.Transposed());
        Projection = new LinearMap([], _measures);
    }

    /// <summary>The positions of its elements among the party's variables.</summary>
    public int[] Elements { get; }

    public int CoordinateCount => _moves.Rows;

    /// <summary>From the coordinates to the elements.</summary>
    public LinearMap Expansion { get; }

    /// <summary>From a change of the elements to its coordinates. It serves only a party that has all elements.</summary>
    public LinearMap Projection { get; }

    /// <summary>The price of each coordinate, from those of the elements.</summary>
    public double[] CoordinatePrices(double[] elementPrices) => _moves.Times(elementPrices);

    /// <summary>Prices of the elements that give these prices of the coordinates, and none to what the subspace leaves out.</summary>
    public double[] ElementPrices(ReadOnlySpan<double> coordinatePrices) => _measures.TransposedTimes(coordinatePrices);

    /// <summary>The largest element of a change, in its size.</summary>
    public double Largest(double[] change) => Vectors.MaxAbs(Scaled(change));

    /// <summary>The part of a change that lies outside the subspace.</summary>
    public double[] Outside(double[] change)
    {
        var outside = (double[])change.Clone();
        Kernels.AddScaled(outside, -1, _moves.TransposedTimes(_measures.Times(change)));
        return outside;
    }

    private double[] Scaled(double[] change) => Vectors.Generate(change.Length, k => change[k] / _sizes[k]);
}
