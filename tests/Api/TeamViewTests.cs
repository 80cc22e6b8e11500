using System.Text.Json.Nodes;
using Parley.Shared.Contract;

namespace Parley.Tests.Api;

/// <summary>The outputs of analyses and the margins of constraints: who gets them, and who does not.</summary>
public sealed class TeamViewTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task The_team_always_gets_them_and_the_coordinator_only_if_it_reveals(bool reveals)
    {
        using var folder = new Scratch();
        var discipline = new DisciplineBuilder("a", "p")
            .Local("thickness")
            .Analysis(["p", "thickness"], ["f", "hoop_stress"], x =>
                [Math.Cosh(x[0] - 1) + Math.Cosh(x[1] - 2), 3 * x[1]]
            )
            .Constraint("burst", "hoop_stress <= 10.2345678")
            .Minimize("f");
        await using var worker = await WorkerServer.StartAsync(
            discipline,
            new()
            {
                Listen = "http://localhost:0",
                StateFolder = folder.Path,
                Reveal = reveals,
            }
        );
        using var tap = new Wiretap(worker.Address);
        var problem = new ProblemBuilder("p").Shared("p", start: 3).Worker("a", $"{tap.Address}").Build();
        var result = (await problem.SolveAsync(new() { Method = "mco" })).Disciplines["a"];

        var kept = Design(Path.Combine(folder.Path, "designs"));
        var stress = (double)kept["analysisOutputs"]!["hoop_stress"]!;
        var margin = (double)kept["margins"]!["burst"]!;
        Solving.Near(6, stress, 1e-3);
        Solving.Near(10.2345678 - stress, margin, 1e-12);
        Assert.Equal(reveals ? stress : 0, result.AnalysisOutputs.GetValueOrDefault("hoop_stress"));
        Assert.Equal(reveals ? margin : 0, result.Margins.GetValueOrDefault("burst"));
        Assert.Equal(reveals, tap.Heard("hoop_stress"u8));
        Assert.Equal(reveals, tap.Heard("burst"u8));
        Assert.All([stress, margin], value => Assert.Equal(reveals, tap.Heard(BitConverter.GetBytes(value))));
    }

    [Fact]
    public async Task A_margin_is_the_distance_from_the_nearer_bound()
    {
        var problem = DesignProblem.Parse(
            """
            shared: {y: }
            minimize: (y - 6)^2
            disciplines:
              a:
                local: {u: , v: }
                outputs: {y: 2*u}
                minimize: (v - 1)^2
                constraints:
                  band: 0 <= u <= 4
                  chain: v <= u <= v + 2.5
                  same: v == 1
            """
        );
        var margins = (await problem.SolveAsync()).Disciplines["a"].Margins;
        Assert.Equal(["band", "chain", "same"], margins.Keys);
        Solving.Near(1, margins["band"], 1e-5);
        Solving.Near(0.5, margins["chain"], 1e-5);
        Solving.Near(0, margins["same"], 1e-5);
    }

    [Fact]
    public async Task Of_too_many_margins_a_result_has_the_least_of_each_family_and_the_team_has_all()
    {
        // The first copy may report all of them, and the second half as many.
        const int Count = Margins.MaxReported;
        var problem = Solving.Parse(
            $$"""
            shared: {p: }
            disciplines:
              a:
                repeat: 2
                minimize: p^2
                constraints:
                  above: p <= 2 + (i - 40)^2 for i in 1..{{Count - 1}}
                  floor: p >= -3
            """
        );
        await using var cluster = new Cluster();
        var remote = (await (await cluster.ServeAsync(problem)).SolveAsync()).Is(StudyStatus.Optimal);
        var embedded = await problem.SolveAsync();

        Assert.Equal(Count, remote.Discipline("a[1]").Local!.Margins.Reported.Length);
        var reported = remote.Discipline("a[2]").Local!.Margins.Reported;
        Assert.Equal(["above[40]", "floor"], reported.Select(margin => margin.Name));
        Assert.Equal(embedded.Discipline("a[2]").Local!.Margins.Reported, reported);
        Assert.Equal(Count, Design(Path.Combine(cluster.Data.Path, "a[2]"))["margins"]!.AsObject().Count);
    }

    private static JsonNode Design(string folder) =>
        JsonNode.Parse(File.ReadAllText(Directory.GetFiles(folder).Single()))!;
}
