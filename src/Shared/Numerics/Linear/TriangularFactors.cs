using System.Runtime.CompilerServices;
using Parley.Shared.Numerics.Dense;

namespace Parley.Shared.Numerics.Linear;

/// <summary>L and D⁻¹ in the order of elimination, without the zeros that fronts carry, so that a solve touches nothing else.</summary>
internal sealed class TriangularFactors(int size)
{
    private readonly int[] _pivots = new int[size],
        _starts = new int[size + 1];

    // The diagonal of D⁻¹, and its entry that joins a pivot to the next.
    private readonly double[] _inverse = new double[size],
        _coupling = new double[size];
    private int[] _rows = new int[4 * size];
    private double[] _values = new double[4 * size];
    private int _count;

    public void Clear() => _count = 0;

    /// <summary>Takes the columns that a front has eliminated.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Append(FrontalMatrix front, ReadOnlySpan<bool> paired)
    {
        var end = _starts[_count];
        if (end + ((long)paired.Length * front.Size) is var needed && needed > _rows.Length)
        {
            Array.Resize(ref _rows, checked((int)Math.Max(needed, 3L * _rows.Length / 2)));
            Array.Resize(ref _values, _rows.Length);
        }

        var (rows, values, own) = (_rows, _values, front.Rows);
        for (var k = 0; k < paired.Length; k++)
        {
            var column = front.Column(k);
            (_pivots[_count], _inverse[_count], _coupling[_count]) = (own[k], column[0], paired[k] ? column[1] : 0);
            for (var i = paired[k] ? 2 : 1; i < column.Length; i++)
            {
                (rows[end], values[end]) = (own[k + i], column[i]);
                end += column[i] != 0 ? 1 : 0;
            }

            _starts[++_count] = end;
        }
    }

    /// <summary>
    /// The lower triangle, row by row, of the leading rows and columns of the inverse: Wᵀ D⁻¹ W, where W is L⁻¹ times the leading unit
    /// vectors. A row of W is zero unless its pivot lies between one of those and the root, so most of L is never touched.
    /// </summary>
    public double[] LeadingInverse(int count)
    {
        var sum = new OuterProductSum(count);
        var pending = new SparseRows(size, count);
        for (var j = 0; j < count; j++)
            pending.Open(j)[j] = 1;
        for (var k = 0; k < _count; k++)
        {
            var row = Eliminate(k, pending);
            sum.Add(_inverse[k], row, row);
            if (_coupling[k] != 0)
            {
                var partner = Eliminate(k + 1, pending);
                sum.Add(_coupling[k], row, partner);
                sum.Add(_coupling[k], partner, row);
                sum.Add(_inverse[k + 1], partner, partner);
                pending.Close(_pivots[k++]);
            }

            pending.Close(_pivots[k]);
        }

        return sum.Finish();
    }

    /// <summary>Overwrites a right-hand side with the solution.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Solve(Span<double> x)
    {
        var (pivots, starts, rows, values, inverse, coupling, count) = (
            _pivots,
            _starts,
            _rows,
            _values,
            _inverse,
            _coupling,
            _count
        );
        var previous = 0.0;
        for (var k = 0; k < count; k++)
        {
            var value = x[pivots[k]];
            if (value != 0)
            {
                for (int entry = starts[k], end = starts[k + 1]; entry < end; entry++)
                    x[rows[entry]] -= values[entry] * value;
            }

            x[pivots[k]] = inverse[k] * value;
            if (k > 0 && coupling[k - 1] != 0)
            {
                x[pivots[k - 1]] += coupling[k - 1] * value;
                x[pivots[k]] += coupling[k - 1] * previous;
            }

            previous = value;
        }

        for (var k = count - 1; k >= 0; k--)
        {
            var value = x[pivots[k]];
            for (int entry = starts[k], end = starts[k + 1]; entry < end; entry++)
                value -= values[entry] * x[rows[entry]];
            x[pivots[k]] = value;
        }
    }

    /// <summary>One pivot of the forward solve for all columns of W. Returns its finished row, or null if that is zero.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double[]? Eliminate(int pivot, SparseRows pending)
    {
        if (pending[_pivots[pivot]] is not { } row)
            return null;
        for (var entry = _starts[pivot]; entry < _starts[pivot + 1]; entry++)
            Kernels.AddScaled(pending.Open(_rows[entry]), -_values[entry], row);
        return row;
    }

    /// <summary>A tall matrix of which only a few rows are in use at a time.</summary>
    private sealed class SparseRows(int height, int width)
    {
        private readonly double[]?[] _open = new double[height][];
        private readonly Stack<double[]> _spare = new();

        public double[]? this[int row] => _open[row];

        public double[] Open(int row) => _open[row] ??= _spare.Count > 0 ? _spare.Pop() : new double[width];

        public void Close(int row)
        {
            if (_open[row] is not { } values)
                return;
            Array.Clear(values);
            _spare.Push(values);
            _open[row] = null;
        }
    }
}
