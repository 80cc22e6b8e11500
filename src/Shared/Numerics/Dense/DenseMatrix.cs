namespace Parley.Shared.Numerics.Dense;

/// <summary>A matrix stored row after row.</summary>
internal sealed class DenseMatrix(int rows, int columns, double[] values)
{
    /// <summary>So many rows of a few hundred numbers stay in the processor's first caches.</summary>
    private const int RowsInCache = 32;

    public DenseMatrix(int rows, int columns)
        : this(rows, columns, new double[checked(rows * columns)]) { }

    public int Rows => rows;

    public int Columns => columns;

    public double[] Values => values;

    public ref double this[int row, int column] => ref values[(row * columns) + column];

    public static DenseMatrix OfRows(IReadOnlyList<double[]> rows, int columns)
    {
        var matrix = new DenseMatrix(rows.Count, columns);
        for (var i = 0; i < rows.Count; i++)
            rows[i].CopyTo(matrix.Row(i));
        return matrix;
    }

    public Span<double> Row(int row) => values.AsSpan(row * columns, columns);

    public double[] Column(int column) => Vectors.Generate(rows, row => this[row, column]);

    public DenseMatrix Clone() => new(rows, columns, (double[])values.Clone());

    public DenseMatrix Transposed()
    {
        var result = new DenseMatrix(columns, rows);
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < columns; j++)
                result[j, i] = this[i, j];
        }

        return result;
    }

    /// <summary>This matrix with more columns at its right.</summary>
    public DenseMatrix Append(DenseMatrix right)
    {
        var result = new DenseMatrix(rows, columns + right.Columns);
        for (var i = 0; i < rows; i++)
        {
            Row(i).CopyTo(result.Row(i));
            right.Row(i).CopyTo(result.Row(i)[columns..]);
        }

        return result;
    }

    public double[] Times(ReadOnlySpan<double> x)
    {
        var product = new double[rows];
        for (var i = 0; i < rows; i++)
            product[i] = Kernels.Dot(Row(i), x);
        return product;
    }

    public double[] TransposedTimes(ReadOnlySpan<double> x)
    {
        var product = new double[columns];
        Kernels.AddCombination(product, x[..rows], values, columns);
        return product;
    }

    /// <summary>The product, which is cheap where this matrix has zeros.</summary>
    public DenseMatrix Times(DenseMatrix right)
    {
        var product = new DenseMatrix(rows, right.Columns);
        for (var i = 0; i < rows; i++)
            Kernels.AddCombination(product.Row(i), Row(i), right.Values, right.Columns);
        return product;
    }

    /// <summary>Adds Aᵀ diag(weights) A to this matrix's lower triangle. There is one weight for each leading row of A.</summary>
    public void AddGram(DenseMatrix a, ReadOnlySpan<double> weights)
    {
        Span<double> factors = stackalloc double[RowsInCache];
        for (var first = 0; first < weights.Length; first += RowsInCache)
        {
            var count = Math.Min(RowsInCache, weights.Length - first);
            var chunk = a.Values.AsSpan(first * a.Columns);
            for (var i = 0; i < a.Columns; i++)
            {
                for (var k = 0; k < count; k++)
                    factors[k] = weights[first + k] * chunk[(k * a.Columns) + i];
                Kernels.AddCombination(Row(i)[..(i + 1)], factors[..count], chunk, a.Columns);
            }
        }
    }

    /// <summary>Copies the lower triangle to the upper one.</summary>
    public void Mirror()
    {
        for (var i = 0; i < rows; i++)
        {
            for (var j = 0; j < i; j++)
                this[j, i] = this[i, j];
        }
    }
}
