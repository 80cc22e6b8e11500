using Parley.Benchmarks;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Tests.Methods;

public sealed class McoTests
{
    public static TheoryData<string> Solvable => Solving.Ids(Suite.Of("published", "classic"));

    public static TheoryData<string> Published => Solving.Ids(Suite.Of("published"));

    public static TheoryData<string> Awkward => Solving.Ids(Suite.Of("awkward"));

    [Theory]
    [MemberData(nameof(Solvable))]
    public async Task It_reaches_the_known_value_or_on_a_multimodal_problem_a_true_local_minimum(string id) =>
        Reaches(Suite.Find(id), await Suite.Find(id).Read().SolveAsync("mco"));

    [Fact]
    public async Task The_median_published_problem_takes_at_most_60_rounds()
    {
        var results = await Task.WhenAll(Suite.Of("published").Select(found => found.Read().SolveAsync("mco")));
        Assert.InRange(Suite.Median(results.Select(result => (double)result.Rounds)), 1, 60);
    }

    [Theory]
    [MemberData(nameof(Published))]
    public Task It_finds_a_minimum_from_20_random_starts(string id) => FindsMinimaAsync(Suite.Find(id), "mco");

    [Theory]
    [MemberData(nameof(Awkward))]
    public async Task An_awkward_problem_gives_its_status_value_and_names(string id) =>
        Expect(Suite.Find(id), await Suite.Find(id).Read().SolveAsync("mco"));

    [Fact]
    public async Task A_small_objective_is_solved_to_its_own_scale() =>
        Solving.Near(2, 1e12 * (await Suite.Find("awkward/tiny_objective").Read().SolveAsync("mco")).Objective, 1e-5);

    [Fact]
    public async Task A_large_constant_term_does_not_loosen_the_design() =>
        Solving.Near(1, (await Suite.Find("awkward/large_constant").Read().SolveAsync("mco")).Shared.Of("q"), 1e-5);

    [Fact]
    public async Task A_conflict_does_not_blame_bystanders() =>
        Assert.DoesNotMatch(
            "fuel|chord",
            (await Suite.Find("awkward/teams_disagree").Read().SolveAsync("mco")).Message
        );

    [Theory]
    [InlineData(1e-3)]
    [InlineData(1e-9)]
    public async Task The_error_follows_the_tolerance(double tolerance)
    {
        var result = await Suite.Find("published/coupled_qp").Read().SolveAsync("mco", new() { Tolerance = tolerance });
        Solving.Near(5.0 / 99, result.Is(StudyStatus.Optimal).Objective, tolerance);
    }

    internal static void Reaches(Case found, StudyResult result)
    {
        var oracle = Oracle.Confirm(found.Path, result);
        if (found.Class == "multimodal")
            Assert.InRange(oracle.LargestNearbyGain(), 0, 1e-6);
        else
            Solving.Near(found.Objective, result.Objective, 1e-5);
    }

    internal static async Task FindsMinimaAsync(Case found, string method)
    {
        for (var start = 0; start < 20; start++)
        {
            var result = await found.Read(new Draw(1, start, 20)).SolveAsync(method);
            var oracle = Oracle.Confirm(found.Path, result);
            if (found.Class == "convex")
                Solving.Near(found.Objective, result.Objective, 1e-5);
            else if (!found.IsReachedBy(result.Objective))
                Assert.InRange(oracle.LargestNearbyGain(), 0, 1e-6);
        }
    }

    internal static void Expect(Case found, StudyResult result)
    {
        Assert.True(found.Status == result.Status.Word(), $"{result.Status}: {result.Message}");
        if (result.IsSolved)
            Solving.Near(found.Objective, Oracle.Confirm(found.Path, result).Objective, 1e-5);
        else
            Assert.All(found.Row["message_names"].Split(' '), name => Assert.Contains($"'{name}'", result.Message));
    }
}
