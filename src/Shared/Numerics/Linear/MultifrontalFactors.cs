using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.Linear;

/// <summary>The numeric half of a sparse LDLᵀ factorization: walks the assembly tree, and hands each front's columns on.</summary>
internal sealed class MultifrontalFactors(int size, SparsePattern pattern)
{
    // A thousand factorizations may be held at once, but only one for each thread is ever under way.
    [ThreadStatic]
    private static Workspace? _workspace;

    private readonly Front[] _fronts = AssemblyTree.Analyze(size, pattern);
    private readonly TriangularFactors _factors = new(size);

    public int NegativePivots { get; private set; }

    public int ZeroPivots { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Factor(ReadOnlySpan<double> values, double threshold)
    {
        var work = _workspace = _workspace?.LocalRow.Length >= size ? _workspace : new Workspace(size);
        var matrix = work.Front;
        (NegativePivots, ZeroPivots, work.UpdateCount, work.RowCount, work.ValueCount) = (0, 0, 0, 0, 0);
        _factors.Clear();
        foreach (var front in _fronts)
        {
            var candidates = Assemble(work, front, values);
            var pivots = matrix.Eliminate(candidates, threshold, work.Paired);
            NegativePivots += matrix.NegativePivots;
            ZeroPivots += matrix.ZeroPivots;
            _factors.Append(matrix, work.Paired.AsSpan(0, pivots));
            if (front.Border.Length > 0)
                work.PushUpdate(pivots, candidates - pivots);
            else
                ZeroPivots += candidates - pivots;
        }
    }

    public void Solve(Span<double> x) => _factors.Solve(x);

    public double[] LeadingInverse(int count) => _factors.LeadingInverse(count);

    /// <summary>Builds a front from its entries and its children's updates. Returns how many rows may be pivots.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int Assemble(Workspace work, Front front, ReadOnlySpan<double> values)
    {
        var children = work.Updates.AsSpan(work.UpdateCount -= front.Children, front.Children);
        var (matrix, local, updateRows, updates, candidates) = (
            work.Front,
            work.LocalRow,
            work.Rows,
            work.Values,
            front.Pivots.Length
        );
        foreach (var (height, delayed) in children)
            (candidates, work.RowCount, work.ValueCount) = (
                candidates + delayed,
                work.RowCount - height,
                work.ValueCount - Triangles.Length(height)
            );

        matrix.Reset(candidates + front.Border.Length);
        var (own, next, row) = (matrix.Rows, 0, work.RowCount);
        foreach (var pivot in front.Pivots)
            own[local[pivot] = next++] = pivot;
        foreach (var (height, delayed) in children)
        {
            for (var k = row; k < row + delayed; k++)
                own[local[updateRows[k]] = next++] = updateRows[k];
            row += height;
        }

        foreach (var later in front.Border)
            own[local[later] = next++] = later;

        var (rows, columns) = pattern;
        foreach (var entry in front.Entries)
            matrix.At(local[rows[entry]], local[columns[entry]]) += values[entry];
        (row, next) = (work.RowCount, work.ValueCount);
        foreach (var (height, _) in children)
        {
            var places = updateRows.AsSpan(row, height);
            for (var i = 0; i < places.Length; i++)
                places[i] = local[places[i]];
            for (var j = 0; j < places.Length; j++)
            {
                for (var i = j; i < places.Length; i++)
                    matrix.At(places[i], places[j]) += updates[next++];
            }

            row += height;
        }

        return candidates;
    }

    /// <summary>The current front, and a stack of the updates that wait for a parent. An update's delayed rows come first.</summary>
    private sealed class Workspace(int size)
    {
        public FrontalMatrix Front { get; } = new();

        public int[] LocalRow { get; } = new int[size];

        public bool[] Paired { get; } = new bool[size];

        public (int Height, int Delayed)[] Updates { get; } = new (int, int)[size];

        public int[] Rows { get; private set; } = [];

        public double[] Values { get; private set; } = [];

        public int UpdateCount { get; set; }

        public int RowCount { get; set; }

        public int ValueCount { get; set; }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void PushUpdate(int first, int delayed)
        {
            var height = Front.Size - first;
            if (RowCount + height > Rows.Length)
                Rows = [.. Rows, .. new int[RowCount + height]];
            if (ValueCount + Triangles.Length(height) > Values.Length)
                Values = [.. Values, .. new double[ValueCount + Triangles.Length(height)]];
            Updates[UpdateCount++] = (height, delayed);
            var (values, next) = (Values, ValueCount);
            for (var j = first; j < Front.Size; j++)
            {
                Rows[RowCount++] = Front.Rows[j];
                foreach (var value in Front.Column(j))
                    values[next++] = value;
            }

            ValueCount = next;
        }
    }
}
