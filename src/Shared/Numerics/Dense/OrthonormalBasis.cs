namespace Parley.Shared.Numerics.Dense;

/// <summary>A growing orthonormal set, by Gram-Schmidt. Each projection is made twice, which keeps it orthogonal to round-off.</summary>
internal sealed class OrthonormalBasis(int length)
{
    private readonly List<double[]> _vectors = [];

    public IReadOnlyList<double[]> Vectors => _vectors;

    public int Count => _vectors.Count;

    /// <summary>The part of a vector that lies outside the set's span.</summary>
    public double[] Outside(ReadOnlySpan<double> vector)
    {
        var rest = vector.ToArray();
        for (var pass = 0; pass < 2; pass++)
        {
            foreach (var known in _vectors)
                Kernels.AddScaled(rest, -Kernels.Dot(known, rest), known);
        }

        return rest;
    }

    /// <summary>Adds what lies outside of a vector, if that is longer than the tolerance.</summary>
    public bool TryAdd(ReadOnlySpan<double> vector, double tolerance)
    {
        if (Count == length)
            return false;
        var rest = Outside(vector);
        var norm = Kernels.Norm(rest);
        if (!(norm > tolerance) || double.IsInfinity(norm))
            return false;
        _vectors.Add(Array.ConvertAll(rest, element => element / norm));
        return true;
    }

    /// <summary>
    /// Adds the vector that sticks out most, again and again, until none sticks out by more than the tolerance (the pivoted QR
    /// factorization of Businger and Golub 1965).
    /// </summary>
    public void Cover(IEnumerable<double[]> vectors, double tolerance)
    {
        var rests = vectors.Select(vector => Outside(vector)).ToList();
        while (rests.MaxBy(rest => Kernels.Dot(rest, rest)) is { } longest && TryAdd(longest, tolerance))
        {
            var added = _vectors[^1];
            foreach (var rest in rests)
                Kernels.AddScaled(rest, -Kernels.Dot(added, rest), added);
        }
    }
}
