using System.Runtime.InteropServices;

namespace Parley.Shared.Numerics.Dependence;

/// <summary>Adds up sparse vectors, and leaves out the entries that cancel.</summary>
internal sealed class SparseSum
{
    private readonly Dictionary<int, CancellingSum> _sums = [];

    public double this[int index] => _sums[index].IsZero ? 0 : _sums[index].Value;

    /// <summary>Returns whether this is the entry's first term.</summary>
    public bool Add(int index, double term)
    {
        ref var sum = ref CollectionsMarshal.GetValueRefOrAddDefault(_sums, index, out var isKnown);
        sum = sum.Plus(term);
        return !isKnown;
    }

    public void Add(SparseVector vector, double factor)
    {
        for (var k = 0; k < vector.Count; k++)
            Add(vector.Indices[k], factor * vector.Values[k]);
    }

    public SparseVector ToVector()
    {
        int[] indices = [.. _sums.Keys.Where(index => !_sums[index].IsZero).Order()];
        return new SparseVector(indices, Array.ConvertAll(indices, index => _sums[index].Value));
    }
}
