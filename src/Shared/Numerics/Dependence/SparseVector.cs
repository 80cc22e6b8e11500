namespace Parley.Shared.Numerics.Dependence;

/// <summary>The entries of a vector that are not zero. No index comes twice.</summary>
internal sealed record SparseVector(int[] Indices, double[] Values)
{
    public static SparseVector Zero { get; } = new([], []);

    public int Count => Indices.Length;

    public SparseVector Renumbered(Func<int, int> number) => new([.. Indices.Select(number)], Values);

    public SparseVector Times(double factor) => new(Indices, Array.ConvertAll(Values, value => factor * value));

    /// <summary>Whether this is a well-formed vector of a given length.</summary>
    public bool Fits(int length) =>
        Indices.Length == Values.Length
        && Indices.All(index => index >= 0 && index < length)
        && Indices.Distinct().Count() == Count
        && Vectors.AllFinite(Values);
}
