using Parley.Benchmarks;
using Parley.Embedded;
using Parley.Shared.Models;
using Parley.Tests.Services;

namespace Parley.Tests.Methods;

public sealed class StartsTests
{
    private const string TwoWells = """
        shared: {p: {start: 2, lower: -3, upper: 3}}
        maximize: -(p^2 - 1)^2 - 0.3*p
        disciplines: {a: {constraints: [p <= 2.5]}}
        """;

    public static TheoryData<string> Multimodal =>
        Solving.Ids(Suite.Of("published").Where(found => found.Class == "multimodal"));

    public static TheoryData<string> Methods => [.. LocalMethods.Names.Except(["mdf", "benders"])];

    [Theory]
    [MemberData(nameof(Multimodal))]
    public async Task Sixteen_starts_reach_the_best_known_value(string id)
    {
        var found = Suite.Find(id);
        Solving.Near(
            found.Objective,
            Oracle.Confirm(found.Path, await found.Read().SolveAsync("mco", new() { Starts = 16 })).Objective,
            1e-5
        );
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public async Task The_result_is_the_best_start_and_lists_the_distinct_minima(string method)
    {
        var result = await Solving.Parse(TwoWells).SolveAsync(method, new() { Starts = 12 });
        Assert.Equal([-1.04, 0.96], result.Minima.Select(minimum => Math.Round(minimum.Shared.Of("p"), 2)));
        Assert.Equal(result.Minima[0].Objective, result.Objective);
        Assert.Equal(Enumerable.Range(0, 12), result.Minima.SelectMany(minimum => minimum.Starts).Order());
    }

    [Fact]
    public async Task Local_variables_are_drawn_too()
    {
        var problem = Solving.Parse(
            "disciplines: {a: {local: {u: {start: 1, lower: -2, upper: 2}}, minimize: (u^2 - 1)^2 + 0.3*u}}"
        );
        Assert.True((await problem.SolveAsync()).Objective > 0);
        Assert.True((await problem.SolveAsync(options: new() { Starts = 5 })).Objective < 0);
    }

    [Fact]
    public async Task A_seed_repeats_its_result_and_another_seed_does_not()
    {
        var texts = await Task.WhenAll(
            ((int[])[3, 3, 4]).Select(async seed =>
                WorkerServiceTests.Text(
                    await Solving.Parse(TwoWells).SolveAsync(options: new() { Starts = 8, Seed = seed })
                )
            )
        );
        Assert.Equal(texts[0], texts[1]);
        Assert.NotEqual(texts[0], texts[2]);
    }

    [Fact]
    public void Drawn_starts_cover_every_stratum_of_a_variable()
    {
        var variable = new Variable("x") { Lower = 0, Upper = 10 };
        Assert.Equal(
            Enumerable.Range(0, 10),
            Enumerable.Range(0, 10).Select(k => (int)new Draw(5, k, 10).Of(variable, "").Start).Order()
        );
    }
}
