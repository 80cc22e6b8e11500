using Parley.Benchmarks;
using Parley.Shared.Contract;

namespace Parley.Tests.Services;

public sealed class FaultTests
{
    [LinuxFact]
    public async Task Studies_survive_kills_cuts_and_delays()
    {
        using var folder = new Scratch();
        using var limit = new CancellationTokenSource(TimeSpan.FromMinutes(6));
        var report = await FaultRun.RunAsync(Running.Parley, folder.Path, kills: 8, seed: 3, limit.Token);
        Assert.True(report is { IsClean: true, Studies: >= 4, WorkerKills: > 0, CoordinatorKills: > 0 }, $"{report}");
    }

    [Theory]
    [InlineData(1, 0)]
    [InlineData(3, 1)]
    public async Task A_worker_that_comes_back_is_replayed_and_a_changed_model_is_never_mixed(int floor, int warnings)
    {
        await using var cluster = new Cluster();
        var hangs = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var served = await cluster.ServeAsync(Floored(1), wrap: (name, inner) =>
            name == "a" ? Meddler.Hanging(inner, hangs) : inner
        );
        using var link = new SlowLink(cluster.Workers["a"], TimeSpan.Zero);
        var solve = Cluster
            .Through(served, name => name == "a" ? link.Address : cluster.Workers[name])
            .SolveAsync(site: new() { Wait = new(TimeSpan.Zero, TimeSpan.FromMinutes(2)) });
        await hangs.Task.WaitAsync(TimeSpan.FromMinutes(2));

        await cluster.ServeAsync(Floored(floor) with { Disciplines = Floored(floor).Disciplines[..1] });
        link.Server = cluster.Workers["a"];
        link.Cut();
        var (result, calm) = ((await solve).Is(StudyStatus.Optimal), await Floored(floor).SolveAsync());
        Solving.Near(calm.Objective, result.Objective, warnings * 1e-6);
        Assert.Equal(warnings, result.Warnings.Count(warning => warning.Contains("the model of 'a' changed")));
    }

    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    public async Task A_long_call_goes_on_when_its_connection_drops(string method)
    {
        await using var cluster = new Cluster();
        var (begun, release, calls) = (new TaskCompletionSource(), new TaskCompletionSource(), 0);
        var served = await cluster.ServeAsync(Floored(1), wrap: (name, inner) =>
            Meddler.Delaying(inner, async (id, cancellation) =>
            {
                if (name == "a" && id == 3 && ++calls > 0 && begun.TrySetResult())
                    await release.Task.WaitAsync(cancellation);
            })
        );
        using var link = new SlowLink(cluster.Workers["a"], TimeSpan.Zero);
        var solve = Cluster
            .Through(served, name => name == "a" ? link.Address : cluster.Workers[name])
            .SolveAsync(method, site: new() { Wait = new(TimeSpan.Zero, TimeSpan.FromMinutes(2)) });
        await begun.Task.WaitAsync(TimeSpan.FromMinutes(2));
        link.Cut();
        await Waiting.UntilAsync(() => link.Connections > 0);
        release.SetResult();
        (await solve).Is(StudyStatus.Optimal);
        Assert.Equal(1, calls);
    }

    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    public async Task A_worker_frees_a_silent_study_which_can_still_go_on(string method)
    {
        await using var cluster = new Cluster { ForgetAfter = TimeSpan.FromMilliseconds(50) };
        var answers = 0;
        var served = await cluster.ServeAsync(Floored(1), wrap: (name, inner) =>
            Meddler.Delaying(inner, async (id, _) =>
            {
                if (name == "a" && id == 3)
                    Interlocked.Increment(ref answers);
                if (name == "b" && id == 3)
                    await Waiting.UntilAsync(() => answers > 0 && cluster.Services["a"].SessionCount == 0);
            })
        );
        Assert.Equal(
            WorkerServiceTests.Text(await Floored(1).SolveAsync(method)),
            WorkerServiceTests.Text(await served.SolveAsync(method))
        );
        Assert.True(answers > 1, "the study was not replayed");
    }

    [LinuxFact]
    public async Task A_script_that_is_edited_during_a_study_starts_it_again()
    {
        using var lab = new Lab();
        const string Prints = "printf \"{\\\"f\\\": %.17g}\", exp(x[1]) - 3 * x[1] + (x[2] - x[1])^2";
        var problem = lab.Json(Prints);
        var rounds = 0;
        var result = await Embedded.LocalStudy.SolveAsync(
            problem,
            new(),
            _ => (++rounds == 2 ? lab : null)?.Json($"{Prints} + 10"),
            lab.Site
        );
        Solving.Near(13 - (3 * Math.Log(3)), result.Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Contains("changed during the study", Assert.Single(result.Warnings));
    }

    [LinuxFact]
    public async Task A_solve_that_was_killed_is_resumed_without_repeating_its_runs()
    {
        using var lab = new Lab();
        lab.Json(
            "close(ENVIRON[\"LOG\"]); if (system(\"[ $(wc -l < $LOG) = 9 ]\") == 0) system(\"sleep 5\"); printf \"{\\\"f\\\": %.17g}\", exp(x[1]) - 3 * x[1] + (x[2] - x[1])^2"
        );
        using (new Running(lab.Folder, "parley", ["solve", "p.yaml"]))
            await Waiting.UntilAsync(() => lab.Log.Length >= 9);

        var listed = Assert.Single(
            (await Running.ParleyAsync(lab.Folder, "studies", "list", "--json")).Json["studies"]!.AsArray()
        )!;
        var resumed = await Running.ParleyAsync(lab.Folder, "studies", "resume", $"{listed["study"]}", "--json");
        Assert.Equal(("unfinished", "optimal"), ((string?)listed["status"], (string?)resumed.Json["status"]));
        Assert.InRange(lab.Log.Length - lab.Log.Distinct().Count(), 0, 1);
        Assert.Contains(
            "nothing to resume",
            (await Running.ParleyAsync(lab.Folder, "studies", "resume", $"{listed["study"]}")).Error
        );
    }

    private static Shared.Problems.Problem Floored(int floor) =>
        Solving.Parse(
            $"shared: {{p: {{start: 5}}}}\ndisciplines: {{a: {{constraints: [p >= {floor}]}}, b: {{local: {{u: }}, minimize: exp(p) + (u - p)^2}}}}"
        );
}
