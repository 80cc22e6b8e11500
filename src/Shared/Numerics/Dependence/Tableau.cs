namespace Parley.Shared.Numerics.Dependence;

/// <summary>
/// Finds how near to zero each of some affine functions can come, one at a time, while those that are restricted stay at or above it.
/// This is the primal simplex method with Bland's rule against cycling. Each function begins at the vertex where the last one ended.
/// </summary>
internal sealed class Tableau
{
    /// <summary>The largest tableau, of 32 MB.</summary>
    public const long MaxCells = 4_000_000;

    /// <summary>The updates that one tableau may cost, about half a second. After that, the least values so far stand.</summary>
    private const long MaxWork = 300_000_000;

    /// <summary>What is left of a number after it has lost this many digits is the round-off of earlier pivots.</summary>
    private const double Cancellation = 1e-10;

    private const int Unblocked = -1;

    private readonly double[][] _slopes;
    private readonly double[] _values;
    private readonly bool[] _isRestricted;
    private readonly double[] _least;

    /// <summary>The function, now zero, that each coordinate has come to stand for. Until then a coordinate may move both ways.</summary>
    private readonly int[] _blockers;
    private long _work;

    private Tableau(double[][] slopes, double[] values, bool[] isRestricted)
    {
        _slopes = slopes;
        _values = [.. values];
        _isRestricted = isRestricted;
        _least = [.. values];
        _blockers = new int[slopes[0].Length];
        Array.Fill(_blockers, Unblocked);
    }

    /// <param name="slopes">A row for each function, and a column for each coordinate. It is overwritten.</param>
    /// <param name="values">The functions where the coordinates are zero. None is negative.</param>
    public static double[] LeastMagnitudes(double[][] slopes, double[] values, bool[] isRestricted)
    {
        var tableau = new Tableau(slopes, values, isRestricted);
        for (var function = 0; function < values.Length; function++)
            tableau.Lower(function);
        return tableau._least;
    }

    private static double Plus(double value, double change) =>
        Math.Abs(value + change) <= Cancellation * Math.Abs(value) ? 0 : value + change;

    private void Lower(int function)
    {
        while (_least[function] > 0 && _work < MaxWork && Entering(function) is { } coordinate)
        {
            var slope = _slopes[function][coordinate];
            var direction = -Math.Sign(slope);
            var block = FirstBlock(coordinate, direction);
            if (block.Function == Unblocked || block.Length >= _values[function] / Math.Abs(slope))
                _least[function] = 0;
            else
                Pivot(block.Function, coordinate, direction * block.Length);
        }
    }

    /// <summary>The coordinate along which a function falls, or null.</summary>
    private int? Entering(int function)
    {
        int? entering = null;
        var slopes = _slopes[function];
        _work += slopes.Length;
        for (var coordinate = 0; coordinate < slopes.Length; coordinate++)
        {
            var falls = slopes[coordinate] < 0 || (slopes[coordinate] > 0 && _blockers[coordinate] == Unblocked);
            if (falls && (entering is not { } other || _blockers[coordinate] < _blockers[other]))
                entering = coordinate;
        }

        return entering;
    }

    private Block FirstBlock(int coordinate, int direction)
    {
        var first = new Block(Unblocked, double.PositiveInfinity);
        _work += _values.Length;
        for (var function = 0; function < _values.Length; function++)
        {
            var fall = -direction * _slopes[function][coordinate];
            if (_isRestricted[function] && fall > 0 && _values[function] / fall < first.Length)
                first = new Block(function, _values[function] / fall);
        }

        return first;
    }

    /// <summary>Moves along a coordinate until a function is zero, and makes that function the coordinate.</summary>
    private void Pivot(int blocker, int coordinate, double step)
    {
        double[] pivotRow = [.. _slopes[blocker]];
        for (var function = 0; function < _values.Length; function++)
        {
            var row = _slopes[function];
            if (row[coordinate] == 0)
                continue;

            // A function that has changed its sign has passed through zero.
            var value = Plus(_values[function], step * row[coordinate]);
            _values[function] = _isRestricted[function] ? Math.Max(value, 0) : value;
            _least[function] = Math.Min(_least[function], Math.Max(value, 0));
            var factor = row[coordinate] / pivotRow[coordinate];
            for (var k = 0; k < row.Length; k++)
                row[k] = Plus(row[k], -factor * pivotRow[k]);
            row[coordinate] = factor;
            _work += row.Length;
        }

        _blockers[coordinate] = blocker;
    }

    private readonly record struct Block(int Function, double Length);
}
