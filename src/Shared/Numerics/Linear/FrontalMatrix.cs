using System.Numerics;
using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.Linear;

/// <summary>
/// The dense symmetric matrix of one front, with the threshold pivoting of Duff and Reid (1983): one-by-one and two-by-two
/// pivots are taken from the leading rows, and a row that offers no stable pivot is left for the parent front.
/// </summary>
internal sealed class FrontalMatrix
{
    /// <summary>In an equilibrated matrix, a row that has shrunk below this is a row of zeros.</summary>
    private const double Negligible = 1e-22;

    // The lower triangle, column by column, each column Size long.
    private double[] _values = [];

    public int Size { get; private set; }

    /// <summary>The row of the whole matrix that each row here stands for.</summary>
    public int[] Rows { get; private set; } = [];

    public int NegativePivots { get; private set; }

    public int ZeroPivots { get; private set; }

    public void Reset(int size)
    {
        if (Rows.Length < size)
            (Rows, _values) = (new int[size + 8], new double[checked((size + 8) * (size + 8))]);
        (Size, NegativePivots, ZeroPivots) = (size, 0, 0);
        Array.Clear(_values, 0, size * size);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref double At(int row, int column) =>
        ref _values[row > column ? (column * Size) + row : (row * Size) + column];

    /// <summary>A column from its diagonal down.</summary>
    public ReadOnlySpan<double> Column(int column) => _values.AsSpan((column * Size) + column, Size - column);

    /// <summary>
    /// Eliminates as many of the first rows as is stable, and returns their number. Their columns then hold L below the inverse
    /// of D, and <paramref name="paired"/> marks the first row of each two-by-two pivot.
    /// </summary>
    public int Eliminate(int candidates, double threshold, Span<bool> paired)
    {
        var done = 0;
        for (
            int row = 0, failures = 0;
            failures < candidates - done;
            row = row + 1 < candidates ? Math.Max(row + 1, done) : done
        )
        {
            var taken = TryPivot(row, done, candidates, threshold);
            if (taken > 0)
                (paired[done + taken - 1], paired[done]) = (false, taken == 2);
            done += taken;
            failures = taken > 0 ? 0 : failures + 1;
        }

        return done;
    }

    private int TryPivot(int row, int done, int candidates, double threshold)
    {
        var diagonal = At(row, row);
        var largest = LargestOffDiagonal(row, row, done, Size, out _);
        if (!(Math.Max(largest, Math.Abs(diagonal)) > Negligible))
        {
            ZeroPivots++;
            At(row, row) = diagonal = double.PositiveInfinity;
        }

        if (!(Math.Abs(diagonal) < threshold * largest))
        {
            Swap(done, row);
            EliminateOne(done);
            return 1;
        }

        if (LargestOffDiagonal(row, row, done, candidates, out var partner) == 0)
            return 0;
        double coupling = Math.Abs(At(row, partner)),
            other = At(partner, partner);
        var bound = Math.Abs((diagonal * other) - (coupling * coupling)) / threshold;
        var first = LargestOffDiagonal(row, partner, done, Size, out _);
        var second = LargestOffDiagonal(partner, row, done, Size, out _);
        var isStable =
            Math.Abs(diagonal * other) <= 0.5 * coupling * coupling
            && (Math.Abs(other) * first) + (coupling * second) <= bound
            && (coupling * first) + (Math.Abs(diagonal) * second) <= bound;
        if (!isStable)
            return 0;

        Swap(done, Math.Min(row, partner));
        Swap(done + 1, Math.Max(row, partner));
        EliminateTwo(done);
        return 2;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double LargestOffDiagonal(int row, int except, int from, int to, out int where)
    {
        var (values, size, largest, found) = (_values, Size, 0.0, -1);
        for (var i = from; i < to; i++)
        {
            var magnitude = Math.Abs(values[i < row ? (i * size) + row : (row * size) + i]);
            if (magnitude > largest && i != row && i != except)
                (largest, found) = (magnitude, i);
        }

        where = found;
        return largest;
    }

    private void Swap(int a, int b)
    {
        if (a == b)
            return;
        (Rows[a], Rows[b]) = (Rows[b], Rows[a]);
        (At(a, a), At(b, b)) = (At(b, b), At(a, a));
        for (var i = 0; i < Size; i++)
        {
            if (i != a && i != b)
                (At(i, a), At(i, b)) = (At(i, b), At(i, a));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EliminateOne(int k)
    {
        var (values, size) = (_values, Size);
        var column = values.AsSpan(k * size, size);
        var inverse = column[k] = 1 / column[k];
        NegativePivots += inverse < 0 ? 1 : 0;
        for (var j = k + 1; j < column.Length; j++)
        {
            var factor = column[j] * inverse;
            if (factor == 0)
                continue;
            SubtractColumn(j, factor, k);
            column[j] = factor;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EliminateTwo(int k)
    {
        // The pivot test admits only negative determinants: one eigenvalue of each sign.
        var determinant = (At(k, k) * At(k + 1, k + 1)) - (At(k + 1, k) * At(k + 1, k));
        double a = At(k + 1, k + 1) / determinant,
            b = -At(k + 1, k) / determinant,
            c = At(k, k) / determinant;
        NegativePivots++;
        (At(k, k), At(k + 1, k), At(k + 1, k + 1)) = (a, b, c);
        for (var j = k + 2; j < Size; j++)
        {
            double first = (a * At(j, k)) + (b * At(j, k + 1)),
                second = (b * At(j, k)) + (c * At(j, k + 1));
            if (first != 0)
                SubtractColumn(j, first, k);
            if (second != 0)
                SubtractColumn(j, second, k + 1);
            (At(j, k), At(j, k + 1)) = (first, second);
        }
    }

    // Element by element and without fused multiply-add, so the bits do not depend on the processor's vector width.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void SubtractColumn(int target, double factor, int source)
    {
        var to = _values.AsSpan((target * Size) + target, Size - target);
        var from = _values.AsSpan((source * Size) + target, Size - target);
        var i = 0;
        for (; i <= to.Length - Vector<double>.Count; i += Vector<double>.Count)
            (new Vector<double>(to[i..]) - (new Vector<double>(from[i..]) * factor)).CopyTo(to[i..]);
        for (; i < to.Length; i++)
            to[i] -= from[i] * factor;
    }
}
