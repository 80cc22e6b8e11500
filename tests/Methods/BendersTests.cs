using Parley.Benchmarks;
using Parley.Coordinator.Methods;
using Parley.Coordinator.Methods.Benders;
using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

public sealed class BendersTests
{
    public static TheoryData<string> Convex =>
        [
            .. Suite.Of("published", "coupled").Where(found => found.Class == "convex").Select(found => found.Id),
            "awkward/incomplete_recourse",
            "awkward/far_optimum",
            "awkward/tiny_start",
            "awkward/unequal_costs",
            "awkward/kink_in_constraint",
            "awkward/degenerate_vertex",
            "awkward/steep_exponential",
            "awkward/touching_teams",
        ];

    [Theory]
    [MemberData(nameof(Convex))]
    public async Task It_reaches_a_convex_problem_and_every_bound_brackets_the_optimum(string id)
    {
        var found = Suite.Find(id);
        var result = await found.Read().SolveAsync("benders");
        Solving.Near(found.Objective, Oracle.Confirm(found.Path, result).Objective, 1e-5);
        AssertBrackets(result, found.Objective);
    }

    [Fact]
    public async Task On_random_convex_problems_it_and_mco_agree_with_all_at_once()
    {
        using var scratch = new Scratch();
        for (var seed = 0; seed < 60; seed++)
        {
            var path = scratch.Write("p.yaml", RandomConvexProblem(new Random(seed)));
            var problem = Solving.Load(path);
            var optimum = Oracle
                .Confirm(path, await problem.SolveAsync("all-at-once", new() { Tolerance = 1e-9 }))
                .Objective;
            Solving.Near(optimum, Oracle.Confirm(path, await problem.SolveAsync("mco")).Objective, 1e-5);
            var result = await problem.SolveAsync("benders");
            Solving.Near(optimum, Oracle.Confirm(path, result).Objective, 1e-5);
            AssertBrackets(result, optimum);
        }
    }

    [Theory]
    [InlineData("published/sellar")]
    [InlineData("published/haverly1")]
    [InlineData("published/simple_wing")]
    [InlineData("published/golinski")]
    public async Task Without_convexity_it_says_so_points_to_mco_and_claims_nothing(string id)
    {
        var result = await Suite.Find(id).Read().SolveAsync("benders");
        Assert.NotEqual(StudyStatus.Optimal, result.Status);
        Assert.All([result.Message, Assert.Single(result.Warnings)], text => Assert.Matches("convex.*mco", text));
        Assert.All(result.History, round => Assert.Equal(default, round.Bounds));
    }

    [Theory]
    [InlineData("awkward/teams_disagree")]
    [InlineData("awkward/infeasible_alone")]
    [InlineData("awkward/unbounded")]
    [InlineData("awkward/runs_away_on_a_curve")]
    public async Task A_problem_without_a_solution_gets_its_status(string id) =>
        McoTests.Expect(Suite.Find(id), await Suite.Find(id).Read().SolveAsync("benders"));

    [Fact]
    public void An_idle_cut_is_dropped_at_most_once()
    {
        var (pool, flat, steep) = (new CutPool(), new Cut(0, [0], [0], 0, [0]), new Cut(0, [0], [0], -1, [1]));
        pool.Add([flat, steep]);
        Idle();
        Assert.Equal([flat], pool.Active);
        Assert.False(pool.Restore([0.5], 1e-9));
        Assert.True(pool.Restore([2], 1e-9));
        Idle();
        Assert.Equal([flat, steep], pool.Active);

        void Idle()
        {
            for (var round = 0; round < 50; round++)
                pool.DropIdle(new CutStep([], [], 0, 0, [.. pool.Active.Select(cut => cut == flat ? 1.0 : 0)], []));
        }
    }

    private static void AssertBrackets(StudyResult result, double optimum)
    {
        // The known values have nine or ten digits.
        var digits = 2e-9 * Math.Max(1, Math.Abs(optimum));
        Assert.All(result.History, round =>
            Assert.False(round.Bounds.Lower > optimum + digits || round.Bounds.Upper < optimum - digits, $"{round}")
        );
        Solving.Near(result.Bounds.Lower!.Value, result.Bounds.Upper!.Value, 2e-6);
    }

    /// <summary>Every constraint holds at zero, and the costs grow in all directions, so an optimum exists.</summary>
    private static string RandomConvexProblem(Random random)
    {
        var shared = Enumerable.Range(0, random.Next(1, 5)).Select(j => $"z{j}").ToArray();
        var disciplines = Enumerable
            .Range(0, random.Next(1, 5))
            .Select(i =>
            {
                string[] names = ["u", "v", .. shared.Where(_ => random.Next(3) > 0)];
                string[] rows =
                [
                    $"{Linear(names)} <= {random.NextDouble():0.00}",
                    $"({Linear(names)})^2 + ({Linear(names)})^2 <= {0.1 + random.NextDouble():0.00}",
                    random.Next(2) == 0 ? $"u == {Linear(names[1..])}" : $"exp({Linear(names)}) + abs(v) <= 2",
                ];
                return $"  d{i}:\n    local: {{u: {Variable()}, v: {Variable()}}}\n    minimize: u^2 + v^2 + 3*({Linear(names)})\n    constraints: [{string.Join(", ", rows)}]\n";
            });
        return $"shared: {{{string.Join(", ", shared.Select(name => $"{name}: {Variable()}"))}}}\n"
            + $"minimize: {string.Join(" + ", shared.Select(name => $"0.3*({name} - {3 * random.NextDouble():0.00})^2"))}\ndisciplines:\n{string.Concat(disciplines)}";

        string Linear(string[] names) =>
            string.Join(" + ", names.Select(name => $"{(2 * random.NextDouble()) - 1:0.00}*{name}"));

        string Variable() =>
            $"{{start: {3 * random.NextDouble():0.00}{(random.Next(2) == 0 ? ", lower: -0.5" : "")}{(random.Next(2) == 0 ? ", upper: 4" : "")}}}";
    }
}
