using System.Buffers;
using System.Text;
using System.Text.Json;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses.Json;

/// <summary>The JSON that a program reads and prints.</summary>
internal sealed class JsonExchange(AnalysisSpec spec)
{
    private readonly PortTable _inputs = new(spec.Inputs);
    private readonly PortTable _outputs = new(spec.Outputs);

    /// <summary>The standard input of a program that is started for each run.</summary>
    public byte[] WriteInputs(double[] inputs) => Write(""u8, inputs, "\n"u8);

    /// <summary>The line that asks a resident program for a run.</summary>
    public byte[] WriteRequest(double[] inputs, bool asksForSlopes) =>
        Write(
            "{\"inputs\": "u8,
            inputs,
            asksForSlopes ? ", \"derivatives\": true}\n"u8 : ", \"derivatives\": false}\n"u8
        );

    /// <summary>The object that begins a text; null if it is malformed.</summary>
    public PrintedObject? Parse(ReadOnlySpan<byte> text) =>
        PrintedObject.Parse(text, _inputs, _outputs, readsSlopes: spec.Derivatives != DerivativeUse.Never);

    /// <summary>Reads the last object that begins a line and holds the first output, since programs print banners and logs too.</summary>
    public Run Read(ReadOnlySpan<byte> output)
    {
        var text = AsUtf8(output);
        PrintedObject? last = null;
        for (var brace = text.Length; (brace = text[..brace].LastIndexOf((byte)'{')) >= 0; )
        {
            if (!BeginsLine(text, brace) || Parse(text[brace..]) is not { } printed)
                continue;
            if (printed.HoldsFirstOutput)
                return printed.ToRun();
            last ??= printed;
        }

        throw new RunException(
            last?.Error is { } error
                ? $"it reported an error: {error}"
                : last?.OutputFault ?? "it printed no JSON object"
        );
    }

    /// <summary>Windows PowerShell prints UTF-16, whose first bytes hold a mark or a zero. Other text is read where it lies.</summary>
    private static ReadOnlySpan<byte> AsUtf8(ReadOnlySpan<byte> output) =>
        output is [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [0, ..] or [_, 0, ..]
            ? Encoding.UTF8.GetBytes(SourceText.Decode(output))
            : output;

    private static bool BeginsLine(ReadOnlySpan<byte> text, int brace)
    {
        // The search stops at the brace before, so that a long line with many braces is searched only once.
        var before = text[..brace].LastIndexOfAny("\n\r{"u8);
        return (before < 0 || text[before] != '{') && JsonScanner.IsBlank(text[(before + 1)..brace]);
    }

    private byte[] Write(ReadOnlySpan<byte> prefix, double[] inputs, ReadOnlySpan<byte> suffix)
    {
        var buffer = new ArrayBufferWriter<byte>();
        buffer.Write(prefix);
        using (var writer = new Utf8JsonWriter(buffer))
        {
            writer.WriteStartObject();
            foreach (var (port, range) in spec.Inputs.Zip(_inputs.Ranges))
                WritePort(writer, port, inputs.AsSpan(range.Start, range.Count));
            writer.WriteEndObject();
        }

        buffer.Write(suffix);
        return buffer.WrittenSpan.ToArray();
    }

    private static void WritePort(Utf8JsonWriter writer, Port port, ReadOnlySpan<double> numbers)
    {
        if (port.Size is null)
        {
            writer.WriteNumber(port.Name, numbers[0]);
            return;
        }

        writer.WriteStartArray(port.Name);
        foreach (var number in numbers)
            writer.WriteNumberValue(number);
        writer.WriteEndArray();
    }
}
