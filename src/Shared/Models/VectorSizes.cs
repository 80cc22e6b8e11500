namespace Parley.Shared.Models;

/// <summary>
/// A wide vector is taken for a field, such as a load at every node, and its elements share one size. An element that is zero but for
/// round-off, like a clamped node's displacement, then sets no scale of its own. The elements of a narrow vector may be unlike
/// quantities, so their sizes change only where runs show that they are too small.
/// </summary>
internal static class VectorSizes
{
    /// <summary>From this many elements on, a vector is wide. A narrower one has too few to save any run by a subspace.</summary>
    public const int Wide = 12;

    /// <summary>No element of a field has a smaller share of the largest size. It leaves room for a field of forces and moments.</summary>
    public const double LeastShare = 0.01;

    /// <summary>An element below this share of the largest may be nothing but round-off.</summary>
    public const double RoundOffShare = 1e-12;

    /// <summary>Raises the sizes of a vector's small elements, if it is wide.</summary>
    public static void Unify(Span<double> sizes)
    {
        var least = sizes.Length >= Wide ? LeastShare * Numerics.Vectors.MaxAbs(sizes) : 0;
        foreach (ref var size in sizes)
            size = Math.Max(size, least);
    }
}
