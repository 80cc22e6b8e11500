using Parley.Benchmarks;
using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

/// <summary>The methods that end near the optimum, and must say how near.</summary>
public sealed class ApproximateMethodTests
{
    public static TheoryData<string> OneMinimum =>
        Solving.Ids(Suite.Of("published", "coupled").Where(found => found.Class != "multimodal"));

    [Theory]
    [MemberData(nameof(OneMinimum))]
    public async Task The_bundle_method_is_within_a_thousandth(string id)
    {
        var found = Suite.Find(id);
        var oracle = new Oracle(found.Path, (await found.Read().SolveAsync("mco-bundle")).Is(StudyStatus.Approximate));
        Solving.Near(found.Objective, oracle.Objective, 1e-3);
        Assert.InRange(oracle.Violation, 0, 1e-4);
    }

    [Theory]
    [InlineData("co", "published/sellar")]
    [InlineData("co", "coupled/sellar")]
    [InlineData("co", "published/golinski")]
    [InlineData("co-alt", "published/sellar")]
    [InlineData("co-alt", "coupled/sellar")]
    [InlineData("co-alt", "published/golinski")]
    public async Task Collaborative_optimization_is_within_a_hundredth(string method, string id)
    {
        var found = Suite.Find(id);
        var oracle = new Oracle(found.Path, (await found.Read().SolveAsync(method)).Is(StudyStatus.Approximate));
        Solving.Near(found.Objective, oracle.Objective, 1e-2);
        Assert.InRange(oracle.Violation, 0, 2e-3);
    }

    [Theory]
    [InlineData("co", "awkward/tiny_start")]
    [InlineData("co-alt", "awkward/huge_start")]
    [InlineData("co", "awkward/teams_disagree")]
    [InlineData("co-alt", "awkward/unbounded")]
    [InlineData("mco-bundle", "awkward/tiny_start")]
    [InlineData("mco-bundle", "awkward/far_optimum")]
    [InlineData("co", "awkward/steep_exponential")]
    public async Task A_method_that_misses_the_optimum_claims_no_solution(string method, string id)
    {
        var result = await Suite.Find(id).Read().SolveAsync(method);
        Assert.True(
            !result.IsSolved || Suite.Find(id).Error(result.Objective) <= 1e-2,
            $"{result.Status} at {result.Objective}"
        );
    }

    [Theory]
    [InlineData("benders", 1e-3)]
    [InlineData("mco-bundle", 1e-2)]
    [InlineData("co", 1e-2)]
    [InlineData("co-alt", 1e-2)]
    public async Task The_masters_prices_are_those_of_mco(string method, double tolerance)
    {
        var problem = Suite.Find("published/coupled_qp").Read();
        var (expected, result) = (await problem.SolveAsync("mco"), await problem.SolveAsync(method));
        Assert.All(expected.Discipline("d1").Prices, price =>
            Solving.Near(price.Value, result.Discipline("d1").Prices.Of(price.Name), tolerance)
        );
    }
}
