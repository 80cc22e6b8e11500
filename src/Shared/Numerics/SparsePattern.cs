namespace Parley.Shared.Numerics;

/// <summary>Where a sparse matrix has entries. Its values travel in a separate array; entries in the same place add up.</summary>
internal sealed record SparsePattern(int[] Rows, int[] Columns)
{
    public static SparsePattern Empty { get; } = new([], []);

    public int Count => Rows.Length;

    public static SparsePattern Diagonal(int size)
    {
        var indices = Enumerable.Range(0, size).ToArray();
        return new SparsePattern(indices, indices);
    }

    /// <summary>An equal pattern, whose arrays may be another's.</summary>
    public SparsePattern Interned() => new(Interned<int>.Of(Rows), Interned<int>.Of(Columns));

    /// <summary>This pattern followed by another, whose rows are moved down.</summary>
    public SparsePattern Append(SparsePattern other, int rowOffset = 0)
    {
        int[] rows = [.. Rows, .. other.Rows];
        foreach (ref var row in rows.AsSpan(Count))
            row += rowOffset;
        return new SparsePattern(rows, [.. Columns, .. other.Columns]);
    }

    /// <summary>result += Aᵀ x.</summary>
    public void AddTransposedProduct(ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> result)
    {
        for (var k = 0; k < Rows.Length; k++)
            result[Columns[k]] += values[k] * x[Rows[k]];
    }

    /// <summary>result += A x, where the pattern holds one triangle of a symmetric A.</summary>
    public void AddSymmetricProduct(ReadOnlySpan<double> values, ReadOnlySpan<double> x, Span<double> result)
    {
        for (var k = 0; k < Rows.Length; k++)
        {
            int row = Rows[k],
                column = Columns[k];
            result[row] += values[k] * x[column];
            if (row != column)
                result[column] += values[k] * x[row];
        }
    }

    /// <summary>xᵀ A x, where the pattern holds one triangle of a symmetric A.</summary>
    public double QuadraticForm(ReadOnlySpan<double> values, ReadOnlySpan<double> x)
    {
        var sum = 0.0;
        for (var k = 0; k < Rows.Length; k++)
            sum += (Rows[k] == Columns[k] ? 1 : 2) * values[k] * x[Rows[k]] * x[Columns[k]];
        return sum;
    }
}
