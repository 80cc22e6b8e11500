using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>The JSON that a program reads and prints.</summary>
internal static partial class JsonExchange
{
    private const string SlopesKey = "derivatives";

    public static byte[] Write(AnalysisSpec spec, double[] inputs)
    {
        var (json, next) = (new JsonObject(), 0);
        foreach (var port in spec.Inputs)
            json[port.Name] = port.Size is { } size
                ? new JsonArray([.. Enumerable.Range(0, size).Select(_ => (JsonNode)inputs[next++])])
                : inputs[next++];
        return Encoding.UTF8.GetBytes($"{json.ToJsonString()}\n");
    }

    /// <summary>Reads the last object that begins a line and holds the first output, since programs print banners and logs too.</summary>
    public static Run Read(AnalysisSpec spec, string text)
    {
        var objects = ObjectStart()
            .Matches(text)
            .Reverse()
            .Select(match => Parse(text[match.Index..]))
            .OfType<JsonElement>();
        var root = objects
            .Where(own => own.TryGetProperty(spec.Outputs[0].Name, out _) && !IsSlopes(own, spec))
            .Concat(objects)
            .FirstOrDefault();
        if (root.ValueKind != JsonValueKind.Object)
            throw new RunException("it printed no JSON object");
        double[] values =
        [
            .. spec.Outputs.SelectMany(port => Numbers(root, port.Name, port.Count, $"its output '{port.Name}'")),
        ];
        return new Run(
            values,
            spec.UsesDerivatives
            && root.TryGetProperty(SlopesKey, out var slopes)
            && slopes.ValueKind == JsonValueKind.Object
                ? Slopes(spec, slopes)
                : null
        );
    }

    private static bool IsSlopes(JsonElement element, AnalysisSpec spec) =>
        element.GetProperty(spec.Outputs[0].Name).ValueKind == JsonValueKind.Object;

    private static JsonElement? Parse(string text)
    {
        // Python prints NaN and Infinity, which are no JSON.
        var reader = new Utf8JsonReader(
            Encoding.UTF8.GetBytes(NotFinite().Replace(text, "null")),
            new JsonReaderOptions { AllowTrailingCommas = true }
        );
        try
        {
            return JsonElement.ParseValue(ref reader);
        }
        catch (JsonException)
        {
            return null;
        }
    }

    /// <summary>Every output needs an entry. An input that an entry leaves out has no effect on that output.</summary>
    private static double[] Slopes(AnalysisSpec spec, JsonElement given)
    {
        var (slopes, row) = (new double[spec.OutputCount * spec.InputCount], 0);
        foreach (var output in spec.Outputs)
        {
            if (!given.TryGetProperty(output.Name, out var own) || own.ValueKind != JsonValueKind.Object)
                throw new RunException($"its '{SlopesKey}' have no object for '{output.Name}'");
            if (
                own.EnumerateObject()
                    .Select(entry => entry.Name)
                    .Except(spec.Inputs.Select(input => input.Name))
                    .FirstOrDefault() is
                { } unknown
            )
                throw new RunException($"its '{SlopesKey}' name '{unknown}', which is no input");
            var column = 0;
            foreach (var input in spec.Inputs)
            {
                var block = own.TryGetProperty(input.Name, out _)
                    ? Numbers(
                        own,
                        input.Name,
                        output.Count * input.Count,
                        $"the derivative of '{output.Name}' by '{input.Name}'"
                    )
                    : [];
                for (var k = 0; k < block.Length; k++)
                    slopes[((row + (k / input.Count)) * spec.InputCount) + column + (k % input.Count)] = block[k];
                column += input.Count;
            }

            row += output.Count;
        }

        return slopes;
    }

    private static double[] Numbers(JsonElement parent, string name, int count, string what)
    {
        double[] numbers = parent.TryGetProperty(name, out var element)
            ? [.. Flat(element)]
            : throw new RunException($"{what} is missing");
        return numbers.Length == count
            ? numbers
            : throw new RunException($"{what} has {numbers.Length} numbers, not {count}");

        static IEnumerable<double> Flat(JsonElement element) =>
            element.ValueKind == JsonValueKind.Array
                ? element.EnumerateArray().SelectMany(Flat)
                :
                [
                    element.ValueKind == JsonValueKind.Number && element.TryGetDouble(out var value)
                        ? value
                        : double.NaN,
                ];
    }

    [GeneratedRegex(@"^[ \t]*\{", RegexOptions.Multiline)]
    private static partial Regex ObjectStart();

    [GeneratedRegex(@"(?<=[:,\[]\s*)[-+]?(?:nan|inf(?:inity)?)(?=\s*[,\]}])", RegexOptions.IgnoreCase)]
    private static partial Regex NotFinite();
}
