using Parley.Benchmarks;
using Parley.Coordinator.Studies;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;
using Parley.Tests.Services;

namespace Parley.Tests.Methods;

public sealed class SurrogateTests
{
    [LinuxFact]
    public async Task Hidden_problems_are_solved_in_fewer_runs_than_SLSQP_needs()
    {
        var ratios = new List<double>();
        foreach (var found in Suite.Of("published").Where(found => found.Class != "multimodal"))
        {
            using var folder = new Scratch();
            var result = (await new Hidden().Write(found.Read(), folder.Path).SolveAsync()).Is(StudyStatus.Optimal);
            Solving.Near(found.Objective, result.Objective, 1e-5);
            Assert.Equal(Hidden.Runs(folder.Path), result.Disciplines.Sum(own => own.Runs));
            ratios.Add(
                Hidden.Runs(folder.Path)
                    / double.Parse(found.Row["slsqp_runs"], System.Globalization.CultureInfo.InvariantCulture)
            );
        }

        Assert.InRange(Math.Exp(ratios.Average(Math.Log)), 0.1, 0.5);
    }

    [LinuxTheory]
    [InlineData("auto", 6, 0, 0)]
    [InlineData("auto", 17, 0.05, 0)]
    [InlineData("auto", 6, 0.05, 0)]
    [InlineData("auto", 17, 0, 1e-6)]
    [InlineData("schur", 17, 0, 0)]
    [InlineData("schur", 6, 0, 0)]
    [InlineData("mco", 17, 0, 0)]
    public async Task Rough_programs_need_no_setting(string method, int digits, double crashes, double noise)
    {
        foreach (
            var (id, seed) in from id in (string[])["published/sellar", "published/golinski"]
            from seed in Enumerable.Range(0, crashes > 0 ? 4 : 1)
            select (id, seed)
        )
        {
            using var folder = new Scratch();
            var result = await new Hidden(digits, crashes, seed) { Noise = noise }
                .Write(Suite.Find(id).Read(), folder.Path)
                .SolveAsync(method);
            Assert.True(result.IsSolved, $"{id}, seed {seed}: {result.Message}");
            Solving.Near(Suite.Find(id).Objective, result.Objective, 1e-3);
            Assert.True(result.Status == StudyStatus.Approximate || Suite.Find(id).IsReachedBy(result.Objective));
        }
    }

    [LinuxTheory]
    [InlineData("published/golinski", 17, 31)] // The first run crashes, and then the first candidate.
    [InlineData("published/golinski", 6, 64)] // The last candidates crash.
    [InlineData("classic/spring", 6, 0)] // An output grows so steep that its curvature could pass for noise.
    [InlineData("classic/hs64", 6, 2)] // Curvature learnt near a pole would confirm a false minimum.
    public async Task An_unlucky_path_still_ends_at_the_optimum(string id, int digits, int seed)
    {
        using var folder = new Scratch();
        var found = Suite.Find(id);
        var result = await new Hidden(digits, 0.05, seed).Write(found.Read(), folder.Path).SolveAsync();
        Assert.True(result.IsSolved, result.Message);
        Solving.Near(found.Objective, result.Objective, 1e-4);
    }

    [LinuxTheory]
    [InlineData(0)]
    [InlineData(3)]
    public async Task Noise_that_was_measured_on_far_larger_outputs_is_measured_again(int seed)
    {
        using var folder = new Scratch();
        var found = Suite.Find("classic/spring");
        var result = (
            await new Hidden(Seed: seed) { Noise = 1e-6 }
                .Write(found.Read(), folder.Path)
                .SolveAsync()
        ).Is(StudyStatus.Approximate);
        Assert.InRange(found.Error(result.Objective), 0, 1e-3);
    }

    [LinuxFact]
    public async Task Steps_that_noise_spoils_do_not_make_a_problem_infeasible()
    {
        using var folder = new Scratch();
        var result = await new Hidden { Noise = 1e-4 }
            .Write(Suite.Find("classic/hs72").Read(), folder.Path)
            .SolveAsync();
        Assert.True(result.IsSolved || result.Status == StudyStatus.Stalled, result.Message);
    }

    [LinuxTheory]
    [InlineData("awkward/teams_disagree", "cannot agree")]
    [InlineData("awkward/infeasible_alone", "'thermal' finds no design")]
    public async Task An_infeasible_problem_names_who_is_to_blame(string id, string expected)
    {
        using var folder = new Scratch();
        Assert.Contains(
            expected,
            (await new Hidden().Write(Suite.Find(id).Read(), folder.Path).SolveAsync())
                .Is(StudyStatus.Infeasible)
                .Message
        );
    }

    [LinuxFact]
    public async Task Workers_give_the_same_bits_and_count_the_same_runs()
    {
        await using var cluster = new Cluster();
        var problem = new Hidden(6, 0.05).Write(Suite.Find("coupled/sellar").Read(), cluster.Data.Path);
        Assert.Equal(
            WorkerServiceTests.Text(await problem.SolveAsync()),
            WorkerServiceTests.Text(await (await cluster.ServeAsync(problem)).SolveAsync())
        );
    }

    [LinuxFact("python3")]
    public async Task The_beam_example_is_solved_by_worker_processes_and_then_from_the_record()
    {
        using var folder = new Scratch();
        var first = await Running.ParleyAsync(
            folder,
            "solve",
            Solving.Example("beam/problem.yaml"),
            "--json",
            "--processes"
        );
        var second = await Running.ParleyAsync(folder, "solve", Solving.Example("beam/problem.yaml"), "--json");
        Solving.Near(2 * 7850 * Math.Pow(24 * 2e4 / 200e6, 2.0 / 3) / 4, (double)first.Json["objective"]!, 1e-5);
        Assert.Equal(
            (true, 0),
            (
                (int)first.Json["disciplines"]!["structures"]!["runs"]! > 0,
                (int)second.Json["disciplines"]!["structures"]!["runs"]!
            )
        );
    }
}

public sealed class WingTests
{
    [LinuxFact("xfoil", "ccx", "xvfb-run")]
    public async Task The_wing_is_feasible_in_fresh_runs_and_as_good_as_an_undecomposed_one()
    {
        await using var cluster = new Cluster();
        var source = SourceText.Load(Solving.Example("wing/problem.yaml"));
        var result = await (await cluster.ServeAsync(ProblemReader.Read(source))).SolveAsync();
        Assert.True(result.IsSolved, result.Message);

        var design = ProblemReader.Read(
            source,
            result
                .Shared.Concat(result.Discipline("structures").Local!.Variables)
                .ToDictionary(own => own.Name, own => own.Value)
        );
        using var roster = new Roster(design);
        var (fresh, _) = await Study.InspectAsync(roster.Study, design, roster.Disciplines, default);
        Assert.Equal([1, 1], fresh.Disciplines.Select(own => own.Runs));
        Assert.InRange(fresh.Violation, 0, 1e-3);

        var whole = await ProblemReader.Read(source).SolveAsync("all-at-once");
        Assert.InRange(whole.Violation, 0, 1e-3);
        Solving.Near(whole.Objective, result.Objective, 0.01);
    }
}
