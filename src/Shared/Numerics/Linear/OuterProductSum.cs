using System.Runtime.CompilerServices;
using Parley.Shared.Numerics.Dense;

namespace Parley.Shared.Numerics.Linear;

/// <summary>
/// The lower triangle of a sum of many outer products of short, sparse vectors. They are gathered into batches, so that each entry is
/// one long inner product and not many short updates.
/// </summary>
internal sealed class OuterProductSum(int width)
{
    private const int Batch = 32;

    private readonly double[] _triangle = new double[Triangles.Length(width)];

    // For each index, its element of every term in the batch.
    private readonly double[] _lefts = new double[width * Batch];
    private readonly double[] _rights = new double[width * Batch];
    private readonly bool[] _isUsed = new bool[width];
    private int _terms;

    /// <summary>Adds weight × left × rightᵀ. Null stands for a vector of zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(double weight, double[]? left, double[]? right)
    {
        if (left is null || right is null)
            return;
        for (var i = 0; i < left.Length; i++)
        {
            if (left[i] == 0 && right[i] == 0)
                continue;
            _lefts[(i * Batch) + _terms] = weight * left[i];
            _rights[(i * Batch) + _terms] = right[i];
            _isUsed[i] = true;
        }

        if (++_terms == Batch)
            Flush();
    }

    /// <summary>The triangle, row by row.</summary>
    public double[] Finish()
    {
        Flush();
        return _triangle;
    }

    private void Flush()
    {
        for (var i = width - 1; i >= 0; i--)
        {
            if (!_isUsed[i])
                continue;
            var left = _lefts.AsSpan(i * Batch, _terms);
            var row = _triangle.AsSpan(Triangles.Length(i), i + 1);
            for (var j = 0; j <= i; j++)
            {
                if (_isUsed[j])
                    row[j] += Kernels.Dot(left, _rights.AsSpan(j * Batch, _terms));
            }

            // Only later rows read this index, and they are done.
            left.Clear();
            _rights.AsSpan(i * Batch, _terms).Clear();
            _isUsed[i] = false;
        }

        _terms = 0;
    }
}
