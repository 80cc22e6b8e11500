using Parley.Benchmarks;
using Parley.Shared.Contract;

namespace Parley.Tests.Formats;

/// <summary>Each sample was written by a released format, and must open whole.</summary>
public sealed class DatabaseFormatTests
{
    private static readonly string Samples = Path.Combine(Suite.Root, "tests", "Formats", "samples");

    [Fact]
    public async Task Studies_of_format_1_keep_their_results_and_can_be_resumed()
    {
        await using var cluster = new Cluster();
        File.Copy(Path.Combine(Samples, "studies-1.db"), Path.Combine(cluster.Data.Path, "studies.db"));
        await cluster.ServeAsync(Solving.Load(Solving.Example("speed-reducer/problem.yaml")));
        await cluster.StartCoordinatorAsync();
        var (studies, listed) = (cluster.Studies!, cluster.Studies!.List(0, "").ToArray());
        Assert.Equal([V1.StudyStatus.Limit, V1.StudyStatus.Optimal], listed.Select(own => own.Status));

        var solved = studies.Find(listed[1].Study).Result!;
        Solving.Near(2994.355, solved.Objective, 1e-6);
        Assert.Equal(solved.History.Length, studies.Store.Rounds(listed[1].Study).Count);
        studies.Resume(new() { Study = listed[0].Study, MaxRounds = 200 });
        await Waiting.UntilAsync(() => studies.Find(listed[0].Study).Result is not null);
        Solving.Near(2994.355, studies.Find(listed[0].Study).Result!.Is(StudyStatus.Optimal).Objective, 1e-6);
    }

    [Fact]
    public async Task A_record_of_format_1_still_answers_for_its_runs()
    {
        using var folder = new Scratch();
        File.Copy(Path.Combine(Samples, "runs-1.db"), Path.Combine(folder.Path, "runs.db"));
        var (check, site) = (
            Solving.Load(Path.Combine(Samples, "runs-1.yaml")),
            new Embedded.Site { State = folder.Path }
        );
        var result = await Embedded.CouplingStudy.RunAsync(check, site, default);
        Assert.Equal((42, 0), (result.Objective, result.Discipline("a").Runs));
    }

    [LinuxTheory]
    [InlineData("runs-text-1.db", false, false, 2, 0)]
    [InlineData("runs-text-1.db", true, false, 25.5, 1)]
    [InlineData("runs-text-1.db", false, true, 25.5, 1)]
    [InlineData("runs-text-2.db", true, true, 25.5, 0)]
    public async Task A_run_of_format_1_is_made_again_only_by_check_or_for_a_newer_solver(
        string sample,
        bool isCheck,
        bool isSolverNew,
        double expected,
        int runs
    )
    {
        using var folder = new Scratch();
        var told = new List<string>();
        var site = new Embedded.Site
        {
            State = folder.Path,
            ChecksOldRuns = isCheck,
            Tell = told.Add,
        };
        var result = await Embedded.CouplingStudy.RunAsync(WithRecord(folder, sample, isSolverNew), site, default);
        Assert.Equal((expected, runs), (result.Objective, result.Discipline("a").Runs));
        Assert.Equal(
            sample.EndsWith("1.db", StringComparison.Ordinal),
            told.Exists(news => news.Contains("an earlier Parley"))
        );
    }

    [LinuxFact]
    public async Task A_misread_run_of_format_1_is_not_mixed_with_new_ones()
    {
        using var folder = new Scratch();
        var told = new List<string>();
        var result = await WithRecord(folder, "runs-text-1.db", isSolverNew: false)
            .SolveAsync(site: new() { State = folder.Path, Tell = told.Add });
        Assert.Equal(25.5, result.Objective);
        Assert.Contains(told, news => news.Contains("no longer gives what an earlier Parley recorded"));
    }

    [Fact]
    public async Task The_note_of_an_unfinished_solve_of_format_1_is_resumed()
    {
        using var folder = new Scratch();
        Directory.CreateDirectory(Path.Combine(folder.Path, ".parley", "unfinished"));
        File.Copy(
            Path.Combine(Samples, "unfinished-1.json"),
            Path.Combine(folder.Path, ".parley", "unfinished", "old.json")
        );
        File.Copy(Solving.Example("sellar.yaml"), Path.Combine(folder.Path, "sellar.yaml"));
        Assert.Contains(
            "3.18339",
            (await Running.ParleyAsync(folder, "studies", "resume", "old", "--max-rounds", "99")).Output
        );
    }

    /// <summary>A program whose unit the first release read for its value, beside a record of one run.</summary>
    private static Shared.Problems.Problem WithRecord(Scratch folder, string sample, bool isSolverNew)
    {
        foreach (
            var (name, copy) in ((string, string)[])
                [(sample, "runs.db"), ("runs-text.sh", "runs-text.sh"), ("runs-text.yaml", "p.yaml")]
        )
            File.Copy(Path.Combine(Samples, name), Path.Combine(folder.Path, copy));
        folder.WriteScript("solver", "");
        File.SetLastWriteTimeUtc(Path.Combine(folder.Path, "solver"), new DateTime(isSolverNew ? 2100 : 2000, 1, 1));
        return Solving.Load(Path.Combine(folder.Path, "p.yaml"));
    }
}
