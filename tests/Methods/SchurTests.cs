using Parley.Benchmarks;
using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

public sealed class SchurTests
{
    [Theory]
    [MemberData(nameof(McoTests.Solvable), MemberType = typeof(McoTests))]
    public async Task It_reaches_what_mco_reaches(string id) =>
        McoTests.Reaches(Suite.Find(id), await Suite.Find(id).Read().SolveAsync("schur"));

    [Theory]
    [MemberData(nameof(McoTests.Awkward), MemberType = typeof(McoTests))]
    public async Task An_awkward_problem_gives_its_status_value_and_names(string id) =>
        McoTests.Expect(Suite.Find(id), await Suite.Find(id).Read().SolveAsync("schur"));

    [Theory]
    [MemberData(nameof(McoTests.Published), MemberType = typeof(McoTests))]
    public Task It_finds_a_minimum_from_20_random_starts(string id) =>
        McoTests.FindsMinimaAsync(Suite.Find(id), "schur");

    [Fact]
    public async Task It_needs_few_rounds_and_about_the_evaluations_of_an_undecomposed_solve()
    {
        var cases = Suite.Of("published");
        var results = await Task.WhenAll(cases.Select(found => found.Read().SolveAsync("schur")));
        Assert.InRange(Suite.Median(results.Select(result => (double)result.Rounds)), 1, 18);
        Assert.InRange(Suite.CostRatio(cases, results), 0.1, 1.1);
    }

    /// <summary>At the solution x = z2 = 0 and y1 = 3.16, which leaves z1² − 0.2 (√3.16 + z1) = 3.16.</summary>
    [Fact]
    public async Task The_design_of_Sellars_problem_is_right_to_a_millionth()
    {
        var z1 = 0.1 + Math.Sqrt(3.17 + (0.2 * Math.Sqrt(3.16)));
        var y2 = Math.Sqrt(3.16) + z1;
        var result = (await Solving.Load(Solving.Example("sellar.yaml")).SolveAsync()).Is(StudyStatus.Optimal);
        Assert.Equal(3.16 + Math.Exp(-y2), result.Objective, 1e-7);
        Assert.Equal(z1, result.Shared.Of("z1"), 1e-6);
        Assert.Equal(0, result.Shared.Of("z2"), 1e-6);
        Assert.Equal(3.16, result.Shared.Of("y1"), 1e-6);
        Assert.Equal(y2, result.Shared.Of("y2"), 1e-6);
        Assert.Equal(0, result.Discipline("d1").Local!.Variables.Of("x"), 1e-6);
    }

    [Theory]
    [InlineData(true, "schur")]
    [InlineData(false, "schur")]
    [InlineData(true, "mco")]
    public async Task Large_sparse_disciplines_agree_with_all_at_once(bool isConvex, string method)
    {
        var problem = Solving.Parse(Families.Text(new Shape(isConvex, 4, 300, 16)));
        var (whole, parts) = (await problem.SolveAsync("all-at-once"), await problem.SolveAsync(method));
        Solving.Near(whole.Is(StudyStatus.Optimal).Objective, parts.Is(StudyStatus.Optimal).Objective, 1e-5);
    }
}
