using System.Runtime.InteropServices;

namespace Parley.Shared.Numerics.Linear;

/// <summary>The numeric half of a sparse LDLᵀ factorization: walks the assembly tree, keeps the factors and solves with them.</summary>
internal sealed class MultifrontalFactors(int size, SparsePattern pattern)
{
    private readonly Front[] _fronts = AssemblyTree.Analyze(size, pattern);
    private readonly FrontalMatrix _front = new();
    private readonly int[] _localRow = new int[size];
    private readonly double[] _work = new double[size];

    // The factors, front after front: its size and pivot count, its rows, and its pivot columns from the diagonal down.
    private readonly List<int> _shapes = [], _rows = [];
    private readonly List<double> _columns = [];
    private readonly bool[] _paired = new bool[size];

    // A stack of the updates that wait for a parent, laid out the same way, with delayed rows in place of pivots.
    private readonly List<int> _updateShapes = [], _updateRows = [];
    private readonly List<double> _updateColumns = [];

    public int NegativePivots { get; private set; }

    public int ZeroPivots { get; private set; }

    public void Factor(ReadOnlySpan<double> values, double threshold)
    {
        _shapes.Clear();
        _rows.Clear();
        _columns.Clear();
        (NegativePivots, ZeroPivots) = (0, 0);
        var eliminated = 0;
        foreach (var front in _fronts)
        {
            var candidates = Assemble(front, values);
            var pivots = _front.Eliminate(candidates, threshold, _paired.AsSpan(eliminated));
            eliminated += pivots;
            NegativePivots += _front.NegativePivots;
            ZeroPivots += _front.ZeroPivots;
            Store(0, pivots, pivots, _shapes, _rows, _columns);
            if (front.Border.Length > 0)
                Store(pivots, _front.Size, candidates - pivots, _updateShapes, _updateRows, _updateColumns);
            else
                ZeroPivots += candidates - pivots;
        }
    }

    /// <summary>Overwrites a right-hand side with the solution.</summary>
    public void Solve(Span<double> x)
    {
        ReadOnlySpan<int> rows = CollectionsMarshal.AsSpan(_rows);
        ReadOnlySpan<double> columns = CollectionsMarshal.AsSpan(_columns);
        int row = 0, column = 0, pivot = 0;
        for (var f = 0; f < _shapes.Count; f += 2)
        {
            int height = _shapes[f], pivots = _shapes[f + 1];
            Forward(rows.Slice(row, height), columns[column..], _paired.AsSpan(pivot, pivots), x);
            (row, column, pivot) = (row + height, column + Trapezoid(height, pivots), pivot + pivots);
        }

        for (var f = _shapes.Count - 2; f >= 0; f -= 2)
        {
            int height = _shapes[f], pivots = _shapes[f + 1];
            (row, column, pivot) = (row - height, column - Trapezoid(height, pivots), pivot - pivots);
            Backward(rows.Slice(row, height), columns[column..], _paired.AsSpan(pivot, pivots), x);
        }
    }

    private static int Trapezoid(int height, int width) => (width * height) - (width * (width - 1) / 2);

    /// <summary>Builds a front from its entries and its children's updates. Returns how many rows may be pivots.</summary>
    private int Assemble(Front front, ReadOnlySpan<double> values)
    {
        var firstChild = _updateShapes.Count - (2 * front.Children);
        int candidates = front.Pivots.Length, firstRow = _updateRows.Count, firstValue = _updateColumns.Count;
        for (var c = firstChild; c < _updateShapes.Count; c += 2)
        {
            candidates += _updateShapes[c + 1];
            firstRow -= _updateShapes[c];
            firstValue -= Trapezoid(_updateShapes[c], _updateShapes[c]);
        }

        _front.Reset(candidates + front.Border.Length);
        var updateRows = CollectionsMarshal.AsSpan(_updateRows);
        front.Pivots.CopyTo(_front.Rows, 0);
        front.Border.CopyTo(_front.Rows, candidates);
        for (int c = firstChild, row = firstRow, next = front.Pivots.Length; c < _updateShapes.Count; c += 2)
        {
            updateRows.Slice(row, _updateShapes[c + 1]).CopyTo(_front.Rows.AsSpan(next));
            (row, next) = (row + _updateShapes[c], next + _updateShapes[c + 1]);
        }

        for (var i = 0; i < _front.Size; i++)
            _localRow[_front.Rows[i]] = i;
        foreach (var entry in front.Entries)
            _front.At(_localRow[pattern.Rows[entry]], _localRow[pattern.Columns[entry]]) += values[entry];
        for (int c = firstChild, row = firstRow, value = firstValue; c < _updateShapes.Count; row += _updateShapes[c], c += 2)
        {
            var rows = updateRows.Slice(row, _updateShapes[c]);
            for (var j = 0; j < rows.Length; j++)
            {
                for (var i = j; i < rows.Length; i++)
                    _front.At(_localRow[rows[i]], _localRow[rows[j]]) += _updateColumns[value++];
            }
        }

        CollectionsMarshal.SetCount(_updateShapes, firstChild);
        CollectionsMarshal.SetCount(_updateRows, firstRow);
        CollectionsMarshal.SetCount(_updateColumns, firstValue);
        return candidates;
    }

    private void Store(int from, int to, int leadingRows, List<int> shapes, List<int> rows, List<double> columns)
    {
        shapes.Add(_front.Size - from);
        shapes.Add(leadingRows);
        rows.AddRange(_front.Rows.AsSpan(from.._front.Size));
        for (var j = from; j < to; j++)
            columns.AddRange(_front.Column(j));
    }

    /// <summary>Applies one front's L⁻¹ and D⁻¹.</summary>
    private void Forward(ReadOnlySpan<int> rows, ReadOnlySpan<double> columns, ReadOnlySpan<bool> paired, Span<double> x)
    {
        var work = _work.AsSpan(0, rows.Length);
        for (var i = 0; i < rows.Length; i++)
            work[i] = x[rows[i]];
        for (int k = 0, start = 0; k < paired.Length; start += rows.Length - k, k++)
        {
            var column = columns.Slice(start, rows.Length - k);
            var value = work[k];
            for (var i = paired[k] ? 2 : 1; i < column.Length && value != 0; i++)
                work[k + i] -= column[i] * value;
            if (k > 0 && paired[k - 1])
            {
                var previous = columns[(start - column.Length - 1)..];
                work[k] = (previous[1] * work[k - 1]) + (column[0] * value);
                work[k - 1] = (previous[0] * work[k - 1]) + (previous[1] * value);
            }
            else if (!paired[k])
            {
                work[k] = column[0] * value;
            }
        }

        for (var i = 0; i < rows.Length; i++)
            x[rows[i]] = work[i];
    }

    /// <summary>Applies one front's L⁻ᵀ.</summary>
    private static void Backward(ReadOnlySpan<int> rows, ReadOnlySpan<double> columns, ReadOnlySpan<bool> paired, Span<double> x)
    {
        for (var k = paired.Length - 1; k >= 0; k--)
        {
            var column = columns.Slice(Trapezoid(rows.Length, k), rows.Length - k);
            var value = x[rows[k]];
            for (var i = paired[k] ? 2 : 1; i < column.Length; i++)
                value -= column[i] * x[rows[k + i]];
            x[rows[k]] = value;
        }
    }
}
