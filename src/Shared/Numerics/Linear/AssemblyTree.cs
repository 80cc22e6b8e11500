using System.Runtime.CompilerServices;
using CSparse;
using CSparse.Ordering;

namespace Parley.Shared.Numerics.Linear;

/// <summary>One dense step of a multifrontal factorization.</summary>
/// <param name="Pivots">The rows that are eliminated here.</param>
/// <param name="Border">The later rows that the elimination updates.</param>
/// <param name="Entries">The matrix entries that are added here.</param>
/// <param name="Children">How many earlier fronts hand their update to this one.</param>
internal sealed record Front(int[] Pivots, int[] Border, int[] Entries, int Children);

/// <summary>
/// The symbolic half of a sparse factorization, done once per pattern: a minimum-degree ordering, its elimination tree, and the
/// fronts into which that tree is merged (Liu 1992, "The multifrontal method for sparse matrix solution").
/// </summary>
internal static class AssemblyTree
{
    /// <summary>Up to this size, one dense front beats any bookkeeping.</summary>
    private const int DenseSize = 32;

    /// <summary>Fronts merge while they stay this small, which gives two-by-two pivots partners to choose from.</summary>
    private const int SmallFront = 10;

    /// <summary>By a pattern's array of rows, for as long as that lives. Equal patterns that were interned share one analysis.</summary>
    private static readonly ConditionalWeakTable<int[], Analysis> Known = [];

    /// <summary>The fronts in postorder.</summary>
    public static Front[] Analyze(int size, SparsePattern pattern) =>
        size <= DenseSize
            ? [new Front([.. Enumerable.Range(0, size)], [], [.. Enumerable.Range(0, pattern.Count)], 0)]
            : Remembered(size, pattern);

    private static Front[] Remembered(int size, SparsePattern pattern)
    {
        if (Known.TryGetValue(pattern.Rows, out var known) && known.Size == size && known.Columns == pattern.Columns)
            return known.Fronts;
        var fronts = AnalyzeSparse(size, pattern);
        Known.AddOrUpdate(pattern.Rows, new Analysis(size, pattern.Columns, fronts));
        return fronts;
    }

    private static Front[] AnalyzeSparse(int size, SparsePattern pattern)
    {
        var order = MinimumDegree(size, pattern);
        var position = new int[size];
        for (var k = 0; k < size; k++)
            position[order[k]] = k;

        // From here on a row is known by its position in the ordering.
        var early = new int[pattern.Count];
        var late = new int[pattern.Count];
        for (var k = 0; k < pattern.Count; k++)
        {
            int a = position[pattern.Rows[k]],
                b = position[pattern.Columns[k]];
            (early[k], late[k]) = (Math.Min(a, b), Math.Max(a, b));
        }

        var (parent, below) = EliminationTree(size, early, new Buckets(size, late));
        var top = Merge(parent, below);
        var pivots = new Buckets(size, top);
        var entries = new Buckets(size, [.. early.Select(row => top[row])]);
        var children = new Buckets(
            size + 1,
            [
                .. parent.Select(
                    (up, row) =>
                        top[row] != row ? -1
                        : up < 0 ? size
                        : top[up]
                ),
            ]
        );

        var fronts = new List<Front>();
        var borders = new int[size][];
        var seenBy = new int[size];
        Array.Fill(seenBy, -1);
        foreach (var front in Postorder(size, children))
        {
            var border = new List<int>(below[front]);
            foreach (var entry in entries[front])
                Include(late[entry]);
            foreach (var child in children[front])
                Array.ForEach(borders[child], Include);
            borders[front] = [.. border];
            fronts.Add(
                new Front(
                    Array.ConvertAll(pivots[front].ToArray(), row => order[row]),
                    Array.ConvertAll(borders[front], row => order[row]),
                    entries[front].ToArray(),
                    children[front].Length
                )
            );

            void Include(int row)
            {
                if (top[row] != front && seenBy[row] != front)
                    border.Add(row);
                seenBy[row] = front;
            }
        }

        return [.. fronts];
    }

    private static int[] MinimumDegree(int size, SparsePattern pattern)
    {
        var byColumn = new Buckets(size, pattern.Columns);
        var starts = new int[size + 1];
        var rows = new List<int>(pattern.Count);
        var seenBy = new int[size];
        for (var column = 0; column < size; column++)
        {
            foreach (var entry in byColumn[column])
            {
                if (seenBy[pattern.Rows[entry]] != column + 1)
                    rows.Add(pattern.Rows[entry]);
                seenBy[pattern.Rows[entry]] = column + 1;
            }

            starts[column + 1] = rows.Count;
        }

        var matrix = new CSparse.Double.SparseMatrix(size, size, new double[rows.Count], [.. rows], starts);
        return AMD.Generate(matrix, ColumnOrdering.MinimumDegreeAtPlusA);
    }

    /// <summary>Each row's parent, and how many entries its column of L has below the diagonal.</summary>
    private static (int[] Parent, int[] Below) EliminationTree(int size, int[] early, Buckets entriesByLateRow)
    {
        int[] parent = new int[size],
            below = new int[size],
            seenBy = new int[size];
        for (var row = 0; row < size; row++)
        {
            (parent[row], seenBy[row]) = (-1, row);
            foreach (var entry in entriesByLateRow[row])
            {
                for (var column = early[entry]; seenBy[column] != row; column = parent[column])
                {
                    if (parent[column] < 0)
                        parent[column] = row;
                    below[column]++;
                    seenBy[column] = row;
                }
            }
        }

        return (parent, below);
    }

    /// <summary>The last row of the front that each row joins. A child joins its parent if that adds few zeros.</summary>
    private static int[] Merge(int[] parent, int[] below)
    {
        var pivotCount = new int[parent.Length];
        Array.Fill(pivotCount, 1);
        var top = new int[parent.Length];
        for (var row = 0; row < parent.Length; row++)
        {
            top[row] = row;
            var up = parent[row];
            if (up < 0)
                continue;
            var parentSize = pivotCount[up] + below[up];
            var zerosPerColumn = parentSize - below[row];
            if (pivotCount[row] + parentSize <= SmallFront || 16L * zerosPerColumn * pivotCount[row] <= parentSize)
            {
                top[row] = up;
                pivotCount[up] += pivotCount[row];
            }
        }

        for (var row = parent.Length - 1; row >= 0; row--)
            top[row] = top[top[row]];
        return top;
    }

    private static List<int> Postorder(int root, Buckets children)
    {
        List<int> reversed = [],
            pending = [.. children[root]];
        while (pending.Count > 0)
        {
            var front = pending[^1];
            pending.RemoveAt(pending.Count - 1);
            reversed.Add(front);
            pending.AddRange(children[front]);
        }

        reversed.Reverse();
        return reversed;
    }

    /// <summary>The indices of an array, grouped by their value. Negative values are left out.</summary>
    private sealed class Buckets
    {
        private readonly int[] _starts,
            _items;

        public Buckets(int count, int[] keys)
        {
            _starts = new int[count + 2];
            _items = new int[keys.Length];
            foreach (var key in keys)
                _starts[key + 2] += key >= 0 ? 1 : 0;
            for (var key = 0; key < count; key++)
                _starts[key + 2] += _starts[key + 1];
            for (var i = 0; i < keys.Length; i++)
            {
                if (keys[i] >= 0)
                    _items[_starts[keys[i] + 1]++] = i;
            }
        }

        public ReadOnlySpan<int> this[int key] => _items.AsSpan(_starts[key].._starts[key + 1]);
    }

    private sealed record Analysis(int Size, int[] Columns, Front[] Fronts);
}
