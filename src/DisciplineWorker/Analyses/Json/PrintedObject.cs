using System.Text.Json;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Json;

/// <summary>A JSON object that a program printed. It may be its answer, or a line of its log.</summary>
internal sealed class PrintedObject
{
    private readonly PortTable _inputs;
    private readonly PortTable _outputs;
    private readonly Dictionary<PortRange, int> _counts = [];
    private readonly Dictionary<PortRange, double[]> _echoed = [];
    private readonly double[] _values;
    private SlopesReader? _slopes;

    private PrintedObject(PortTable inputs, PortTable outputs)
    {
        _inputs = inputs;
        _outputs = outputs;
        _values = new double[outputs.Count];
    }

    /// <summary>How many bytes it took.</summary>
    public int Length { get; private set; }

    /// <summary>The text under <c>error</c>, if there is any.</summary>
    public string? Error { get; private set; }

    public bool HoldsFirstOutput => _counts.ContainsKey(_outputs.Ranges[0]);

    /// <summary>The first output that is missing or has the wrong size; null if it holds them all.</summary>
    public string? OutputFault
    {
        get
        {
            foreach (var output in _outputs.Ranges)
            {
                if (!_counts.TryGetValue(output, out var count))
                    return $"its output '{output.Name}' is missing";
                if (count != output.Count)
                    return $"its output '{output.Name}' has {count} numbers, not {output.Count}";
            }

            return null;
        }
    }

    /// <summary>Reads the object that begins a text, and ignores what follows it. Null if it is malformed.</summary>
    public static PrintedObject? Parse(ReadOnlySpan<byte> text, PortTable inputs, PortTable outputs, bool readsSlopes)
    {
        if (!JsonScanner.MayBeObject(text))
            return null;
        var printed = new PrintedObject(inputs, outputs);
        var scanner = new JsonScanner(text);
        try
        {
            scanner.BeginObject();
            while (scanner.NextKey() is { } key)
                printed.ReadValue(ref scanner, key, readsSlopes);
        }
        catch (JsonException)
        {
            return null;
        }

        printed.Length = scanner.Position;
        return printed;
    }

    /// <summary>Throws a <see cref="RunException"/> if its outputs or its derivatives do not fit the analysis.</summary>
    public Run ToRun() =>
        (OutputFault ?? _slopes?.Fault) is { } fault
            ? throw new RunException(fault)
            : new Run(_values, _slopes?.Slopes);

    /// <summary>False if it repeats inputs under <c>inputs</c>, and they are not these.</summary>
    public bool FitsInputs(double[] inputs) =>
        _echoed.All(echo => inputs.AsSpan(echo.Key.Start, echo.Key.Count).SequenceEqual(echo.Value));

    public bool SaysTheSameAs(PrintedObject other) =>
        Error == other.Error
        && _values.AsSpan().SequenceEqual(other._values)
        && (_slopes?.Slopes).AsSpan().SequenceEqual(other._slopes?.Slopes);

    private void ReadValue(ref JsonScanner scanner, string key, bool readsSlopes)
    {
        // An output may have the name of one of the exchange's own keys, so the kind of value decides.
        if (key == "derivatives" && scanner.IsAtObject && readsSlopes)
        {
            _slopes = new SlopesReader(_inputs, _outputs);
            _slopes.Read(ref scanner);
        }
        else if (key == "inputs" && scanner.IsAtObject)
        {
            ReadEcho(ref scanner);
        }
        else if (key == "error" && scanner.IsAtString)
        {
            Error = scanner.ReadString();
        }
        else if (_outputs.Find(key) is { } output && !scanner.IsAtObject)
        {
            _counts[output] = scanner.ReadNumbers(_values.AsSpan(output.Start, output.Count));
        }
        else
        {
            scanner.SkipValue();
        }
    }

    private void ReadEcho(ref JsonScanner scanner)
    {
        scanner.BeginObject();
        while (scanner.NextKey() is { } name)
        {
            if (_inputs.Find(name) is { } input)
                scanner.ReadNumbers(_echoed[input] = new double[input.Count]);
            else
                scanner.SkipValue();
        }
    }
}
