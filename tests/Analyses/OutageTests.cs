using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Analyses;

/// <summary>A program that goes down, for good or for a while, never gives a wrong verdict.</summary>
public sealed class OutageTests : IDisposable
{
    private const double Optimum = 1.57703;
    private const int ForGood = int.MaxValue;

    private static readonly WaitLimit Patient = new(TimeSpan.FromMinutes(2), TimeSpan.FromMinutes(2));

    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("surrogate")]
    [InlineData("schur")]
    public async Task Down_for_good_at_any_run_the_study_fails(string method)
    {
        var runs = (await Failing(0, 0).SolveAsync(method)).Is(StudyStatus.Optimal).Discipline("a").Runs;
        var results = await Task.WhenAll(
            Enumerable.Range(1, runs).Select(first => Failing(first, ForGood).SolveAsync(method))
        );
        Assert.All(results, result => result.Is(StudyStatus.Failed));
        Assert.All(results[1..], result => Assert.Contains("is down", result.Message));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(9)]
    public async Task Down_for_a_while_at_any_run_the_study_takes_the_very_same_steps(int length)
    {
        var undisturbed = await Failing(0, 0).SolveAsync();
        var results = await Task.WhenAll(
            Enumerable
                .Range(2, undisturbed.Discipline("a").Runs - 1)
                .Select(first => Failing(first, first + length - 1).SolveAsync(site: new() { ProgramWait = Patient }))
        );
        Assert.All(results, result =>
            Assert.Equal(
                (StudyStatus.Optimal, undisturbed.Objective, undisturbed.Rounds),
                (result.Status, result.Objective, result.Rounds)
            )
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(6)]
    public async Task With_a_given_wait_even_the_first_runs_may_fail(int last) =>
        Solving.Near(
            Optimum,
            (await Failing(1, last).SolveAsync(site: new() { ProgramWait = Patient }))
                .Is(StudyStatus.Optimal)
                .Objective,
            1e-5
        );

    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    public async Task Failures_that_keep_time_with_the_tests_do_not_mislead(int period) =>
        Solving.Near(
            Optimum,
            (await Failing(run => run % period == 0).SolveAsync()).Is(StudyStatus.Optimal).Objective,
            1e-5
        );

    [Fact]
    public async Task A_start_that_has_ended_does_not_hide_another_s_outage()
    {
        var options = new StudyOptions { Starts = 3 };
        var runs = (await Failing(0, 0).SolveAsync(options: options)).Discipline("a").Runs;
        (await Failing(runs - 1, ForGood).SolveAsync(options: options)).Is(StudyStatus.Failed);
    }

    [LinuxTheory]
    [InlineData(1, false)]
    [InlineData(2, false)]
    [InlineData(13, false)]
    [InlineData(1, true)]
    [InlineData(13, true)]
    [InlineData(1, false, "all-at-once")]
    public async Task After_an_outage_a_resumed_solve_reaches_the_optimum(
        int first,
        bool usesWorker,
        string method = "auto"
    )
    {
        Licensed(first);
        var failed = await Running.ParleyAsync(
            _lab.Folder,
            [
                "solve",
                "p.yaml",
                "--json",
                "--wait=0",
                $"--method={method}",
                .. usesWorker ? ["--processes"] : Array.Empty<string>(),
            ]
        );
        Assert.Equal((1, "failed"), (failed.Status, (string?)failed.Json["status"]));
        Assert.Equal(first > 1, failed.Error.Contains("seems to be down"));

        _lab.Folder.Write("licence", "");
        var resumed = await Running.ResumeAsync(_lab.Folder);
        Assert.Equal(("optimal", 0), ((string?)resumed.Json["status"], resumed.Json["warnings"]!.AsArray().Count));
        Solving.Near(Optimum, (double)resumed.Json["objective"]!, 1e-5);
    }

    [LinuxTheory]
    [InlineData(1)]
    [InlineData(13)]
    public async Task A_coordinator_resumes_a_study_whose_worker_s_program_was_down(int first)
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Licensed(first));
        await cluster.StartCoordinatorAsync(wait: TimeSpan.FromSeconds(0.2));
        var studies = cluster.Studies!;
        var id = studies.Submit(
            new() { Problem = "shared: {p: {start: 3, lower: 0, upper: 4}}\ndisciplines: {a: {worker: a}}" }
        );
        await Waiting.UntilAsync(() => studies.Find(id).Result is not null);
        Assert.Contains("is down", studies.Find(id).Result!.Is(StudyStatus.Failed).Message);

        _lab.Folder.Write("licence", "");
        studies.Resume(new() { Study = id });
        await Waiting.UntilAsync(() => studies.Find(id).Result is not null);
        Solving.Near(Optimum, studies.Find(id).Result!.Is(StudyStatus.Optimal).Objective, 1e-5);
    }

    [LinuxFact]
    public async Task A_study_says_that_it_waits_and_keeps_no_folder_for_its_tests()
    {
        await using var cluster = new Cluster();
        var problem = await cluster.ServeAsync(Licensed(first: 5));
        using var roster = new Roster(problem, new Site { ProgramWait = Patient });
        var study = LocalStudy.Create(problem, roster, new(), null);
        var solving = study.RunAsync(null, default);
        await Waiting.UntilAsync(() => study.Progress.Holdup() == "waiting for 'a': a simulation is down");
        _lab.Folder.Write("licence", "");
        Solving.Near(Optimum, (await solving).Is(StudyStatus.Optimal).Objective, 1e-5);
        Assert.Single(Directory.GetDirectories(Path.Combine(cluster.Data.Path, "runs")));
        Assert.EndsWith("is back, and the study goes on", cluster.Told[^1]);
    }

    private static Problem Failing(int first, int last) => Failing(run => run >= first && run <= last);

    private static Problem Failing(Predicate<int> fails)
    {
        var runs = 0;
        return Solving
            .Parse(
                """
                shared: {x: {start: 4, lower: -5, upper: 5}}
                disciplines:
                  a:
                    local: {z: {start: 3, lower: -5, upper: 5}}
                    analyses: {code: {command: none, inputs: [x, z], outputs: [f]}}
                    minimize: f
                """
            )
            .With(("code", Compute));

        double[] Compute(double[] x) =>
            fails(++runs)
                ? throw new InvalidOperationException("no licence")
                : [Math.Pow(x[0] - 2, 2) + Math.Pow(x[1] - 1, 2) + Math.Exp(0.3 * x[0] * x[1])];
    }

    /// <summary>A program that fails from one run on, until there is a file named licence.</summary>
    private Problem Licensed(int first) =>
        _lab.Json(
            $$"""
            close(ENVIRON["LOG"])
            if (system("[ $(wc -l < $LOG) -lt {{first}} -o -e {{_lab.Folder.Path}}/licence ]") != 0) exit 1
            printf "{\"f\": %.17g}", (x[1] - 2)^2 + (x[2] - 1)^2 + exp(0.3 * x[1] * x[2])
            """,
            "parallel: 1"
        );
}
