using System.Buffers;
using System.Text.Encodings.Web;
using System.Text.Json;
using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>Writes results as JSON. It names each field itself, because a serializer would double a short solve's run time.</summary>
internal static class ResultJson
{
    public const int Format = 1;

    public static byte[] Of(StudyResult result) => Document(json =>
    {
        json.WriteString("name", result.Name);
        json.WriteString("method", result.Method);
        json.WriteString("status", result.Status.Word());
        json.WriteString("message", result.Message);
        json.WriteStartArray("warnings");
        Array.ForEach(result.Warnings, json.WriteStringValue);
        json.WriteEndArray();
        json.Write("objective", result.Objective);
        json.Write(result.Bounds);
        json.Write("shared", result.Shared);
        json.Write("binding", result.Binding, Binding);
        json.WriteStartObject("disciplines");
        Array.ForEach(result.Disciplines, discipline => Write(json, discipline));
        json.WriteEndObject();
        json.WriteNumber("rounds", result.Rounds);
        json.Write("disagreement", result.Disagreement);
        json.Write("violation", result.Violation);
        json.Write("optimality", result.Optimality);
        json.Write("seconds", result.Seconds);
        if (result.Minima.Length > 0)
            json.Write("minima", result.Minima, Write);
        json.Write("history", result.History, Write);
    });

    /// <summary>One object that begins with the format's version.</summary>
    public static byte[] Document(Action<Utf8JsonWriter> write)
    {
        var bytes = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(bytes, new() { Indented = true, NewLine = "\n", Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping }))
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

    public static void Write(this Utf8JsonWriter json, LocalDesign local)
    {
        json.Write("local", local.Variables);
        json.Write("binding", local.Binding, Binding);
    }

    /// <summary>Writes a list of objects.</summary>
    public static void Write<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<Utf8JsonWriter, T> write)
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
    }

    private static void Write(Utf8JsonWriter json, DisciplineResult discipline)
    {
        json.WriteStartObject(discipline.Name);
        if (discipline.Local is { } local)
            json.Write(local);
        json.Write("prices", discipline.Prices);
        json.WriteNumber("evaluations", discipline.Evaluations);
        json.WriteNumber("runs", discipline.Runs);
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
