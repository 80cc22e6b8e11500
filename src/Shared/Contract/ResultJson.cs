using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;

namespace Parley.Shared.Contract;

/// <summary>Writes results as JSON. It names each field itself, because a serializer would double a short solve's run time.</summary>
internal static class ResultJson
{
    public const int Format = 1;

    public static byte[] Of(StudyResult result) => Document(json => json.Write(result));

    public static void Write(this Utf8JsonWriter json, StudyResult result)
    {
        json.WriteString("name", result.Name);
        json.WriteString("method", result.Method);
        json.WriteString("status", result.Status.Word());
        json.WriteString("message", result.Message);
        json.Write("warnings", result.Warnings);
        json.WriteBoolean("maximizes", result.Maximizes);
        json.Write("objective", result.Objective);
        json.Write(result.Bounds);
        json.Write("shared", result.Shared);
        json.Write(result.Ranges);
        json.Write("binding", result.Binding, Binding);
        json.WriteStartObject("disciplines");
        Array.ForEach(result.Disciplines, discipline => Write(json, discipline));
        json.WriteEndObject();
        json.WriteNumber("rounds", result.Rounds);
        json.Write("disagreement", result.Disagreement);
        json.Write("violation", result.Violation);
        json.Write("optimality", result.Optimality);
        json.Write("seconds", result.Seconds);
        if (result.Conflicts.Length > 0)
            json.Write("conflicts", result.Conflicts, Write);
        if (result.Minima.Length > 0)
            json.Write("minima", result.Minima, Write);
        json.Write("history", result.History, Write);
    }

    /// <summary>One object that begins with the format's version.</summary>
    public static byte[] Document(Action<Utf8JsonWriter> write)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (
            var json = new Utf8JsonWriter(
                bytes,
                new()
                {
                    Indented = true,
                    NewLine = "\n",
                    Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
                }
            )
        )
        {
            json.WriteStartObject();
            json.WriteNumber("format", Format);
            write(json);
            json.WriteEndObject();
        }

        bytes.Write("\n"u8);
        return bytes.WrittenSpan.ToArray();
    }

    /// <summary>Leaves out a number that is not given, and writes null for one that is not finite.</summary>
    public static void Write(this Utf8JsonWriter json, string name, double? value)
    {
        if (value is { } number && double.IsFinite(number))
            json.WriteNumber(name, number + 0.0);
        else if (value is not null)
            json.WriteNull(name);
    }

    public static void Write(this Utf8JsonWriter json, string name, NamedValue[] values)
    {
        json.WriteStartObject(name);
        foreach (var named in values)
            json.Write(named.Name, named.Value);
        json.WriteEndObject();
    }

    public static void Write(this Utf8JsonWriter json, string name, string[] texts)
    {
        json.WriteStartArray(name);
        Array.ForEach(texts, json.WriteStringValue);
        json.WriteEndArray();
    }

    /// <param name="margins">Those of the design's margins that are to be written.</param>
    public static void Write(this Utf8JsonWriter json, LocalDesign local, NamedValue[] margins)
    {
        json.Write("local", local.Variables);
        json.Write(local.Ranges);
        if (local.VectorRanges.Length > 0)
            json.Write(local.VectorRanges);
        json.Write("binding", local.Binding, Binding);
        json.Write("analysisOutputs", local.Outputs);
        json.Write("margins", margins);
    }

    /// <summary>Writes a list of objects.</summary>
    public static void Write<T>(
        this Utf8JsonWriter json,
        string name,
        IEnumerable<T> items,
        Action<Utf8JsonWriter, T> write
    )
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            json.WriteStartObject();
            write(json, item);
            json.WriteEndObject();
        }

        json.WriteEndArray();
    }

    private static void Binding(Utf8JsonWriter json, NamedValue binding)
    {
        json.WriteString("name", binding.Name);
        json.Write("price", binding.Value);
        json.Write("shadowPrice", (binding as EqualityPrice)?.ShadowPrice);
    }

    private static void Write(Utf8JsonWriter json, DisciplineResult discipline)
    {
        json.WriteStartObject(discipline.Name);
        if (discipline.Local is { } local)
            json.Write(local, local.Margins.Reported);
        json.Write("prices", discipline.Prices);
        json.WriteNumber("evaluations", discipline.Evaluations);
        json.WriteNumber("runs", discipline.Runs);
        json.WriteNumber("derivativeRuns", discipline.DerivativeRuns);
        json.WriteNumber("reusedRuns", discipline.ReusedRuns);
        json.Write("seconds", discipline.Seconds);
        json.Write("outputs", discipline.Outputs);
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, Round round)
    {
        json.WriteNumber("round", round.Number);
        json.WriteNumber("start", round.Start);
        json.Write("objective", round.Objective);
        json.Write("disagreement", round.Disagreement);
        json.Write("optimality", round.Optimality);
        json.Write("barrier", round.Barrier);
        json.Write("penalty", round.Penalty);
        json.Write(round.Bounds);
        json.Write("targets", Array.ConvertAll(round.Tracks, track => new NamedValue(track.Name, track.Target)));
        json.WriteStartObject("copies");
        Array.ForEach(round.Tracks, track => json.Write(track.Name, track.Copies));
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, Conflict conflict)
    {
        json.WriteString("discipline", conflict.Discipline);
        json.WriteString("variable", conflict.Variable);
    }

    private static void Write(this Utf8JsonWriter json, VariableRange[] ranges)
    {
        json.WriteStartObject("ranges");
        foreach (var range in ranges)
        {
            json.WriteStartObject(range.Name);
            json.Write("lower", range.Lower);
            json.Write("upper", range.Upper);
            json.WriteString("unit", range.Unit);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    /// <summary>Each range stays on one line, where indenting would give a line to every bound of every element.</summary>
    private static void Write(this Utf8JsonWriter json, VectorRange[] ranges)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using var line = new Utf8JsonWriter(bytes, json.Options with { Indented = false });
        json.WriteStartObject("vectorRanges");
        foreach (var range in ranges)
        {
            line.WriteStartObject();
            line.WriteBounds("lower", range.Lower);
            line.WriteBounds("upper", range.Upper);
            line.WriteString("unit", range.Unit);
            line.WriteEndObject();
            line.Flush();
            json.WritePropertyName(range.Name);
            json.WriteRawValue(bytes.WrittenSpan, skipInputValidation: true);
            bytes.ResetWrittenCount();
            line.Reset();
        }

        json.WriteEndObject();
    }

    private static void WriteBounds(this Utf8JsonWriter json, string name, double[] bounds)
    {
        json.WriteStartArray(name);
        foreach (var bound in bounds)
        {
            if (double.IsFinite(bound))
                json.WriteNumberValue(bound + 0.0);
            else
                json.WriteNullValue();
        }

        json.WriteEndArray();
    }

    private static void Write(Utf8JsonWriter json, Minimum minimum)
    {
        json.Write("objective", minimum.Objective);
        json.Write("shared", minimum.Shared);
        json.WriteStartArray("starts");
        Array.ForEach(minimum.Starts, json.WriteNumberValue);
        json.WriteEndArray();
    }

    private static void Write(this Utf8JsonWriter json, Bounds bounds)
    {
        json.Write("lowerBound", bounds.Lower);
        json.Write("upperBound", bounds.Upper);
    }
}
