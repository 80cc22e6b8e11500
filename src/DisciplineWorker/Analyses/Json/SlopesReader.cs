namespace Parley.DisciplineWorker.Analyses.Json;

/// <summary>
/// Reads the object under <c>derivatives</c> straight into one dense array. It reads on past a fault, since the object around it
/// may yet prove to be a line of a log.
/// </summary>
internal sealed class SlopesReader(PortTable inputs, PortTable outputs)
{
    /// <summary>SQLite stores at most a billion bytes in a row.</summary>
    private const long MaxEntries = 100_000_000;

    private readonly HashSet<PortRange> _given = [];

    /// <summary>The rows of an output that has no entry are NaN. Null if no output has one.</summary>
    public double[]? Slopes { get; private set; }

    public string? Fault { get; private set; }

    public void Read(ref JsonScanner scanner)
    {
        scanner.BeginObject();
        while (scanner.NextKey() is { } name)
        {
            // A program may compute more outputs than the analysis reads.
            if (outputs.Find(name) is not { } output || scanner.IsAtNull)
                scanner.SkipValue();
            else if (!scanner.IsAtObject)
                Refuse(ref scanner, $"its 'derivatives' have no object for '{name}'");
            else if ((long)outputs.Count * inputs.Count > MaxEntries)
                Refuse(ref scanner, $"its {outputs.Count} by {inputs.Count} derivatives are more than {MaxEntries:N0}");
            else
                ReadEntry(ref scanner, output);
        }

        if (Slopes is null)
            return;
        foreach (var output in outputs.Ranges.Where(output => !_given.Contains(output)))
            RowsOf(output).Fill(double.NaN);
    }

    private static string Describe(PortRange output, PortRange input) =>
        $"the derivative of '{output.Name}' by '{input.Name}'";

    private Span<double> RowsOf(PortRange output) =>
        Slopes.AsSpan(output.Start * inputs.Count, output.Count * inputs.Count);

    private void Refuse(ref JsonScanner scanner, string fault)
    {
        Fault ??= fault;
        scanner.SkipValue();
    }

    /// <summary>An input that an entry leaves out has no effect on that output. Of a repeated key, the last counts.</summary>
    private void ReadEntry(ref JsonScanner scanner, PortRange output)
    {
        Slopes ??= new double[outputs.Count * inputs.Count];
        if (!_given.Add(output))
            RowsOf(output).Clear();
        scanner.BeginObject();
        while (scanner.NextKey() is { } name)
        {
            if (inputs.Find(name) is not { } input)
                Refuse(ref scanner, $"its 'derivatives' name '{name}', which is no input");
            else if (scanner.IsAtObject)
                ReadSparse(ref scanner, output, input);
            else
                ReadDense(ref scanner, output, input);
        }
    }

    private void ReadDense(ref JsonScanner scanner, PortRange output, PortRange input)
    {
        var rows = RowsOf(output);
        var expected = output.Count * input.Count;
        var count = 0;
        for (ArrayWalk walk = default; scanner.NextNumber(ref walk, out var number); count++)
        {
            var (row, column) = Math.DivRem(count, input.Count);
            if (count < expected)
                rows[(row * inputs.Count) + input.Start + column] = number;
        }

        if (count != expected)
            Fault ??= $"{Describe(output, input)} has {count} numbers, not {expected}";
    }

    private void ReadSparse(ref JsonScanner scanner, PortRange output, PortRange input)
    {
        var block = SparseBlock.Read(ref scanner);
        if (block.FaultFor(output.Count, input.Count) is { } fault)
            Fault ??= $"{Describe(output, input)} {fault}";
        else
            block.CopyTo(RowsOf(output)[input.Start..], output.Count, input.Count, stride: inputs.Count);
    }
}
