using System.Text;
using System.Text.Json.Nodes;
using Parley.Benchmarks;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;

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
    public void A_result_of_format_1_is_read_without_the_later_fields()
    {
        var result = ResultReader.Read(Path.Combine(Suite.Root, "tests", "Formats", "samples", "result-1.json"));
        Assert.All(result.Disciplines, own =>
            Assert.True(own is { DerivativeRuns: 0, Local: { Outputs: [], VectorRanges: [], Margins.Reported: [] } })
        );
    }

    [Fact]
    public async Task A_result_with_vectors_is_the_same_after_a_file_and_after_the_wire()
    {
        using var folder = new Scratch();
        var solved = await Solving.Parse(WideProblem.Text).SolveAsync();
        var beam = solved.Discipline("beam");
        var result = solved with
        {
            Disciplines = [beam with { DerivativeRuns = 3, Local = beam.Local! with { Outputs = [new("tip", 2)] } }],
        };

        var json = Encoding.UTF8.GetString(ResultJson.Of(result));
        Assert.All(["\"derivativeRuns\": 3", "\"tip\": 2", "\"strength[120]\"", "vectorRanges"], part =>
            Assert.Contains(part, json)
        );
        Assert.Equal(json, Encoding.UTF8.GetString(ResultJson.Of(ResultReader.Read(folder.Write("r.json", json)))));
        Assert.Equal(json, Encoding.UTF8.GetString(ResultJson.Of(result.ToWire().FromWire())));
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
