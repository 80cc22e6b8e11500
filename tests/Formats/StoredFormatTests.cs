using System.Text.Json.Nodes;
using Parley.Benchmarks;
using Parley.Shared.Contract;

namespace Parley.Tests.Formats;

/// <summary>Each sample was written by a released format. Today's files must still have every field of it, with the same meaning.</summary>
public sealed class StoredFormatTests
{
    [Fact]
    public async Task A_result_keeps_the_fields_of_format_1() =>
        Covers(
            Sample("result-1.json"),
            JsonNode.Parse(ResultJson.Of(await Solving.Load(Solving.Example("sellar.yaml")).SolveAsync("mco"))),
            ""
        );

    [Fact]
    public async Task A_teams_design_keeps_the_fields_of_format_1()
    {
        await using var cluster = new Cluster();
        await (await cluster.ServeAsync(Solving.Load(Solving.Example("sellar.yaml")))).SolveAsync("mco");
        Covers(
            Sample("design-1.json"),
            JsonNode.Parse(File.ReadAllText(Directory.GetFiles(Path.Combine(cluster.Data.Path, "d1")).Single())),
            ""
        );
    }

    [Fact]
    public void A_number_that_is_not_finite_is_null()
    {
        var json = JsonNode
            .Parse(
                ResultJson.Of(
                    new StudyResult("p", "mco", StudyStatus.Failed, "") { Objective = double.NegativeInfinity }
                )
            )!
            .AsObject();
        Assert.True(json.TryGetPropertyValue("objective", out var objective) && objective is null);
    }

    private static JsonNode? Sample(string name) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(Suite.Root, "tests", "Formats", "samples", name)));

    private static void Covers(JsonNode? old, JsonNode? current, string path)
    {
        Assert.True(old?.GetValueKind() == current?.GetValueKind(), $"{path} is gone, or has another type");
        if (old is JsonObject fields)
            Assert.All(fields, field => Covers(field.Value, current![field.Key], $"{path}/{field.Key}"));
        else if (old is JsonArray { Count: > 0 } items)
            Covers(items[0], current![0], $"{path}/0");
        else if (
            path is "/format" or "/objective"
            || path.Contains("/shared/")
            || path.Contains("/local/")
            || path.Contains("/prices/")
        )
            Solving.Near((double)old!, (double)current!, 1e-4);
    }
}
