using System.Text.Json;
using System.Text.Json.Nodes;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Contract;

/// <summary>Reads what <see cref="ResultJson"/> wrote. A field that an older result lacks is taken as empty.</summary>
internal static class ResultReader
{
    /// <summary>Any JSON file that Parley wrote, if this version can read its format.</summary>
    public static JsonObject Document(string path)
    {
        var place = new Location(path);
        try
        {
            var json =
                JsonNode.Parse(SourceText.Load(path).Text, documentOptions: new() { AllowDuplicateProperties = false })
                as JsonObject;
            return json?["format"] is not JsonValue format || !format.TryGetValue<double>(out var version)
                    ? throw new InputException(place, "this is not a file that Parley wrote: it has no 'format'")
                : version > ResultJson.Format
                    ? throw new InputException(
                        place,
                        $"this has format {version}, from a newer Parley than this one, which reads up to {ResultJson.Format}"
                    )
                : json;
        }
        catch (JsonException error)
        {
            throw new InputException(
                new Location(path, (int)(error.LineNumber ?? -1) + 1, (int)(error.BytePositionInLine ?? 0) + 1),
                $"this is not valid JSON: {error.Message.Split(" LineNumber")[0]}"
            );
        }
    }

    public static StudyResult Read(string path)
    {
        var json = Document(path);
        try
        {
            return
                Enum.GetValues<StudyStatus>().Where(status => status.Word() == Text(json["status"])).ToArray()
                    is [var known]
                ? Result(json, known)
                : throw new FormatException("it has no known 'status'");
        }
        catch (FormatException error)
        {
            throw new InputException(new Location(path), $"this is not the result of a solve: {error.Message}");
        }
    }

    private static StudyResult Result(JsonObject json, StudyStatus status) =>
        new(Text(json["name"]), Text(json["method"]), status, Text(json["message"]))
        {
            Warnings = Items(json["warnings"], Text),
            Maximizes = json["maximizes"]?.GetValueKind() == JsonValueKind.True,
            Objective = Number(json["objective"]),
            Bounds = Bounds(json),
            Shared = Values(json["shared"]),
            Ranges = Ranges(json["ranges"]),
            Binding = Binding(json["binding"]),
            Disciplines = [.. Map(json["disciplines"]).Select(entry => Discipline(entry.Key, Map(entry.Value)))],
            Rounds = Whole(json["rounds"]),
            Disagreement = Number(json["disagreement"]),
            Violation = Number(json["violation"]),
            Optimality = Number(json["optimality"]),
            Seconds = Number(json["seconds"]),
            Conflicts = Items(json["conflicts"], own => new Conflict(
                Text(Map(own)["discipline"]),
                Text(Map(own)["variable"])
            )),
            Minima = Items(json["minima"], own => new Minimum(
                Number(Map(own)["objective"]),
                Values(Map(own)["shared"]),
                Items(Map(own)["starts"], Whole)
            )),
            History = Items(json["history"], own => Round(Map(own))),
        };

    private static DisciplineResult Discipline(string name, JsonObject json) =>
        new(name, json["local"] is null ? null : Local(json), Values(json["prices"]), Whole(json["evaluations"]))
        {
            Runs = Whole(json["runs"]),
            DerivativeRuns = Whole(json["derivativeRuns"]),
            ReusedRuns = Whole(json["reusedRuns"]),
            Seconds = Given(json["seconds"]) ?? 0,
            Outputs = Items(json["outputs"], Text),
        };

    private static LocalDesign Local(JsonObject json) =>
        new(Values(json["local"]), Binding(json["binding"]))
        {
            Ranges = Ranges(json["ranges"]),
            VectorRanges = [.. Map(json["vectorRanges"]).Select(entry => VectorRange(entry.Key, Map(entry.Value)))],
            Outputs = Values(json["analysisOutputs"]),
            Margins = Margins.Given(Values(json["margins"])),
        };

    private static VectorRange VectorRange(string name, JsonObject json) =>
        new(
            name,
            Items(json["lower"], bound => Given(bound) ?? double.NegativeInfinity),
            Items(json["upper"], bound => Given(bound) ?? double.PositiveInfinity),
            Text(json["unit"])
        );

    private static Round Round(JsonObject json) =>
        new(Whole(json["round"]), Number(json["objective"]), Number(json["disagreement"]))
        {
            Start = Whole(json["start"]),
            Optimality = Number(json["optimality"]),
            Barrier = Given(json["barrier"]),
            Penalty = Given(json["penalty"]),
            Bounds = Bounds(json),
            Tracks = Array.ConvertAll(Values(json["targets"]), target => new Track(
                target.Name,
                target.Value,
                Values(Map(json["copies"])[target.Name])
            )),
        };

    private static Bounds Bounds(JsonObject json) => new(Given(json["lowerBound"]), Given(json["upperBound"]));

    private static VariableRange[] Ranges(JsonNode? node) =>
        [
            .. Map(node)
                .Select(entry => new VariableRange(
                    entry.Key,
                    Given(Map(entry.Value)["lower"]) ?? double.NegativeInfinity,
                    Given(Map(entry.Value)["upper"]) ?? double.PositiveInfinity,
                    Text(Map(entry.Value)["unit"])
                )),
        ];

    private static NamedValue[] Binding(JsonNode? node) => Items(node, own => Price(Map(own)));

    private static NamedValue Price(JsonObject json) =>
        EqualityPrice.Read(
            Text(json["name"]),
            Number(json["price"]),
            json.ContainsKey("shadowPrice") ? Number(json["shadowPrice"]) : null
        );

    private static NamedValue[] Values(JsonNode? node) =>
        [.. Map(node).Select(entry => new NamedValue(entry.Key, Number(entry.Value)))];

    private static JsonObject Map(JsonNode? node) =>
        node is null ? [] : node as JsonObject ?? throw Misfit(node, "an object");

    private static T[] Items<T>(JsonNode? node, Func<JsonNode?, T> read) =>
        node is null ? [] : [.. (node as JsonArray ?? throw Misfit(node, "a list")).Select(read)];

    private static string Text(JsonNode? node) =>
        node is null ? ""
        : node.GetValueKind() == JsonValueKind.String ? node.ToString()
        : throw Misfit(node, "a text");

    private static double? Given(JsonNode? node) =>
        node is null ? null
        : node is JsonValue value && value.TryGetValue<double>(out var number) ? number
        : throw Misfit(node, "a number");

    private static double Number(JsonNode? node) => Given(node) ?? double.NaN;

    private static int Whole(JsonNode? node) => (int)(Given(node) ?? 0);

    private static FormatException Misfit(JsonNode node, string expected) =>
        new($"{node.GetPath()} should be {expected}");
}
