namespace Parley.DisciplineWorker.Analyses.Json;

/// <summary>A block of derivatives in coordinate form, counted from 0. Repeated entries add up, as in SciPy's COO matrices.</summary>
internal sealed class SparseBlock
{
    private List<double>? _rows;
    private List<double>? _columns;
    private List<double>? _values;

    public static SparseBlock Read(ref JsonScanner scanner)
    {
        var block = new SparseBlock();
        scanner.BeginObject();
        while (scanner.NextKey() is { } key)
        {
            List<double> numbers = [];
            for (ArrayWalk walk = default; scanner.NextNumber(ref walk, out var number); )
                numbers.Add(number);
            if (key == "rows")
                block._rows = numbers;
            else if (key == "columns")
                block._columns = numbers;
            else if (key == "values")
                block._values = numbers;
        }

        return block;
    }

    /// <summary>Why this is no block of that shape, as the end of a sentence; null if it is one.</summary>
    public string? FaultFor(int rowCount, int columnCount)
    {
        if (_rows is null || _columns is null || _values is null)
            return "is an object, so it needs 'rows', 'columns' and 'values'";
        if (_rows.Count != _values.Count || _columns.Count != _values.Count)
            return $"has {_rows.Count} 'rows', {_columns.Count} 'columns' and {_values.Count} 'values', which must be equally many";
        return IndexFault(_rows, "rows", rowCount) ?? IndexFault(_columns, "columns", columnCount);
    }

    /// <param name="stride">The distance between two rows of the target.</param>
    public void CopyTo(Span<double> target, int rowCount, int columnCount, int stride)
    {
        for (var row = 0; row < rowCount; row++)
            target.Slice(row * stride, columnCount).Clear();
        for (var k = 0; k < _values!.Count; k++)
            target[((int)_rows![k] * stride) + (int)_columns![k]] += _values[k];
    }

    private static string? IndexFault(List<double> indices, string key, int count)
    {
        foreach (var index in indices)
        {
            if (!double.IsInteger(index))
                return $"has {(double.IsNaN(index) ? "an entry" : index)} among its '{key}', which is no whole number";
            if (index < 0 || index >= count)
                return $"has {index} among its '{key}', which count from 0 to {count - 1}";
        }

        return null;
    }
}
