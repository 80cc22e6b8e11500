using System.Buffers;

namespace Parley.Shared.Numerics;

/// <summary>A vector of undefined contents for the length of a block. A pooled one is still in the cache, where a new one is not.</summary>
internal readonly ref struct Rented
{
    private readonly double[] _array;

    public Rented(int length) => Span = (_array = ArrayPool<double>.Shared.Rent(length)).AsSpan(0, length);

    public Span<double> Span { get; }

    public void Dispose() => ArrayPool<double>.Shared.Return(_array);
}
