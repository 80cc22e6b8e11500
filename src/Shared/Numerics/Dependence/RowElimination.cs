namespace Parley.Shared.Numerics.Dependence;

/// <summary>
/// Finds the combinations of a sparse matrix's rows that vanish in its trailing columns, by Gaussian elimination with Markowitz's
/// order and threshold pivoting (Duff, Erisman and Reid 2017). An entry is zero when its terms cancel, so units do not matter.
/// </summary>
internal sealed class RowElimination
{
    /// <summary>A pivot is at least this share of the largest in its column, as is usual in sparse LU.</summary>
    private const double PivotThreshold = 0.1;

    /// <summary>The updates that any matrix may cost: enough for 400 dense rows, and about a tenth of a second.</summary>
    private const long LeastWork = 30_000_000;

    /// <summary>A larger matrix may cost this many for each of its entries, which is about what a few Newton steps cost.</summary>
    private const long WorkPerEntry = 100;

    private const int Unpivoted = int.MaxValue;

    private readonly Entry[][] _rows;
    private readonly int _firstColumn;

    /// <summary>The multiples of pivot rows that were subtracted from each row.</summary>
    private readonly List<Step>?[] _steps;

    /// <summary>When each row was the pivot.</summary>
    private readonly int[] _turns;
    private int _turn;
    private long _workLeft;

    /// <param name="sizes">The size of each column's variable.</param>
    /// <param name="firstColumn">The columns before this one are carried along, and not eliminated.</param>
    public RowElimination(IReadOnlyList<SparseVector> rows, double[] sizes, int firstColumn)
    {
        _rows = [.. rows.Select(Sorted)];
        _firstColumn = firstColumn;
        _steps = new List<Step>[rows.Count];
        _turns = new int[rows.Count];
        Array.Fill(_turns, Unpivoted);
        _workLeft = LeastWork;
        foreach (var row in _rows)
            _workLeft += WorkPerEntry * row.Length;
        var scales = Array.ConvertAll(_rows, row => Scale(row, sizes));
        EliminateSingletons(sizes.Length);
        EliminateColumns(new Columns(sizes.Length, firstColumn), scales);
        Dependent = IsExhausted ? [] : [.. Enumerable.Range(0, rows.Count).Where(row => _turns[row] == Unpivoted)];
    }

    /// <summary>The rows that the others cancel, in rising order. None is given if the elimination would have cost too much.</summary>
    public int[] Dependent { get; }

    private bool IsExhausted => _workLeft < 0;

    /// <summary>What is left of a dependent row in the leading columns.</summary>
    public SparseVector Remainder(int row) =>
        new(
            Array.ConvertAll(_rows[row], entry => entry.Column),
            Array.ConvertAll(_rows[row], entry => entry.Sum.Value)
        );

    /// <summary>The weight of each row in the combination that leaves a dependent row's remainder.</summary>
    public SparseVector Combination(int dependent)
    {
        var weights = new SparseSum();
        var pending = new PriorityQueue<int, int>();
        weights.Add(dependent, 1);
        pending.Enqueue(dependent, 0);

        // A row is changed only by earlier pivots, so its weight is complete once the later ones are done.
        while (pending.TryDequeue(out var row, out _))
        {
            var weight = weights[row];
            if (weight == 0 || _steps[row] is not { } steps)
                continue;
            foreach (var (pivot, factor) in steps)
            {
                if (weights.Add(pivot, -factor * weight))
                    pending.Enqueue(pivot, -_turns[pivot]);
            }
        }

        return weights.ToVector();
    }

    private static Entry[] Sorted(SparseVector row)
    {
        int[] columns = [.. row.Indices];
        Array.Sort(columns);
        var entries = new Entry[row.Count];
        for (var k = 0; k < entries.Length; k++)
        {
            var entry = new Entry(row.Indices[k], default(CancellingSum).Plus(row.Values[k]));
            entries[Array.BinarySearch(columns, entry.Column)] = entry;
        }

        return Array.Exists(entries, entry => entry.Sum.IsZero)
            ? Array.FindAll(entries, entry => !entry.Sum.IsZero)
            : entries;
    }

    private static double Scale(Entry[] row, double[] sizes)
    {
        var scale = 0.0;
        foreach (var entry in row)
            scale = Math.Max(scale, Math.Abs(entry.Sum.Value) * sizes[entry.Column]);
        return scale;
    }

    /// <summary>Rows of one entry, such as bounds, all go in one pass. One at a time, each would copy every long row.</summary>
    private void EliminateSingletons(int columnCount)
    {
        var pivots = new int?[columnCount];
        for (var row = 0; row < _rows.Length; row++)
        {
            if (_rows[row] is not [var only] || only.Column < _firstColumn || pivots[only.Column] is not null)
                continue;
            pivots[only.Column] = row;
            _turns[row] = _turn++;
        }

        for (var row = 0; row < _rows.Length; row++)
        {
            if (_turns[row] != Unpivoted)
                continue;
            foreach (var entry in _rows[row])
            {
                if (pivots[entry.Column] is { } pivot)
                    Record(row, pivot, entry.Sum.Value / _rows[pivot][0].Sum.Value);
            }

            if (_steps[row] is not null)
                _rows[row] = Array.FindAll(_rows[row], entry => pivots[entry.Column] is null);
        }
    }

    private void EliminateColumns(Columns columns, double[] scales)
    {
        for (var row = 0; row < _rows.Length; row++)
        {
            if (_turns[row] != Unpivoted)
                continue;
            foreach (var entry in _rows[row])
                columns.Add(entry.Column, row);
        }

        for (var column = _firstColumn; column < columns.Count; column++)
            columns.Offer(column);
        var candidates = new List<Candidate>();
        var merged = new List<Entry>();
        while (!IsExhausted && columns.TakeSparsest() is { } column)
        {
            FindCandidates(column, columns.RowsOf(column), candidates);
            var pivot = ChoosePivot(candidates, scales);
            _turns[pivot.Row] = _turn++;
            foreach (var (row, value) in candidates)
            {
                if (row != pivot.Row)
                    Subtract(row, new Step(pivot.Row, value / pivot.Value), columns, merged);
            }

            foreach (var entry in _rows[pivot.Row])
            {
                columns.Remove(entry.Column);
                columns.Offer(entry.Column);
            }

            _rows[pivot.Row] = [];
        }
    }

    /// <param name="rows">Those that have ever had an entry in the column, some more than once.</param>
    private void FindCandidates(int column, List<int> rows, List<Candidate> candidates)
    {
        candidates.Clear();
        rows.Sort();
        for (var k = 0; k < rows.Count; k++)
        {
            var position = _rows[rows[k]].AsSpan().BinarySearch(new ColumnKey(column));
            if (position >= 0 && (k == 0 || rows[k] != rows[k - 1]))
                candidates.Add(new Candidate(rows[k], _rows[rows[k]][position].Sum.Value));
        }
    }

    /// <summary>The shortest row among those that are strong enough, which makes the least fill.</summary>
    private Candidate ChoosePivot(List<Candidate> candidates, double[] scales)
    {
        var pivot = candidates[0];
        foreach (var candidate in candidates)
            pivot = Strength(candidate) > Strength(pivot) ? candidate : pivot;
        var least = PivotThreshold * Strength(pivot);
        foreach (var candidate in candidates)
        {
            if (Strength(candidate) >= least && _rows[candidate.Row].Length < _rows[pivot.Row].Length)
                pivot = candidate;
        }

        return pivot;

        double Strength(Candidate candidate) => Math.Abs(candidate.Value) / scales[candidate.Row];
    }

    private void Subtract(int row, Step step, Columns columns, List<Entry> merged)
    {
        var own = _rows[row];
        var next = 0;
        merged.Clear();
        foreach (var (column, term) in _rows[step.Pivot])
        {
            while (next < own.Length && own[next].Column < column)
                merged.Add(own[next++]);
            var isFill = next == own.Length || own[next].Column > column;
            var sum = (isFill ? default : own[next++].Sum).Plus(-step.Factor * term.Value);
            if (isFill)
                columns.Add(column, row);
            if (sum.IsZero || !double.IsFinite(sum.Value))
                columns.Remove(column);
            else
                merged.Add(new Entry(column, sum));
        }

        merged.AddRange(own.AsSpan(next));
        _workLeft -= Math.Max(own.Length, merged.Count);
        _rows[row] = [.. merged];
        Record(row, step.Pivot, step.Factor);
    }

    private void Record(int row, int pivot, double factor) => (_steps[row] ??= []).Add(new Step(pivot, factor));

    private readonly record struct Entry(int Column, CancellingSum Sum);

    private readonly record struct Step(int Pivot, double Factor);

    private readonly record struct Candidate(int Row, double Value);

    private readonly struct ColumnKey(int column) : IComparable<Entry>
    {
        public int CompareTo(Entry other) => column - other.Column;
    }

    /// <summary>The columns that are still to be eliminated, by how many entries they have.</summary>
    private sealed class Columns(int count, int first)
    {
        private readonly List<int>?[] _rows = new List<int>[count];
        private readonly int[] _entries = new int[count];
        private readonly PriorityQueue<int, int> _offers = new();

        public int Count => count;

        public List<int> RowsOf(int column) => _rows[column]!;

        public void Add(int column, int row)
        {
            _entries[column]++;
            if (column >= first)
                (_rows[column] ??= []).Add(row);
        }

        public void Remove(int column) => _entries[column]--;

        /// <summary>Queues a column with its present number of entries. Its earlier offers lapse.</summary>
        public void Offer(int column)
        {
            if (column >= first && _entries[column] > 0)
                _offers.Enqueue(column, _entries[column]);
        }

        public int? TakeSparsest()
        {
            while (_offers.TryDequeue(out var column, out var entries))
            {
                if (entries == _entries[column])
                    return column;
            }

            return null;
        }
    }
}
