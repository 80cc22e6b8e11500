using System.Text.Json.Nodes;

namespace Parley.Tests.Analyses;

/// <summary>The record knows which program made its runs.</summary>
public sealed class RecordTests : IDisposable
{
    private const string Curved = "printf \"{\\\"f\\\": %.17g}\", exp(x[1]) - 3 * x[1] + (x[2] + 3)^2 + (x[2] + 3)^4";

    private static readonly double Optimum = 3 - (3 * Math.Log(3));

    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [LinuxTheory]
    [InlineData("command: [env, A=1, solver]")]
    [InlineData("command: [sh, -c, 'cat | solver']")]
    [InlineData("launcher: [env, A=1], command: [solver]")]
    public async Task A_new_solver_on_the_PATH_is_noticed(string keys)
    {
        foreach (var best in (int[])[1, 2])
        {
            Solver(best);
            Solving.Near(best, (await _lab.SolveAsync(OnPath(keys))).Shared.Of("p"), 1e-5);
        }

        Assert.Contains("has changed (bin/solver), so its earlier runs are not used", Assert.Single(_lab.Told));
    }

    [LinuxFact]
    public async Task A_launcher_is_started_and_is_no_part_of_a_run_s_identity()
    {
        Solver(1);
        _lab.Folder.WriteScript("launch", "echo $1 >> $LOG.times; shift; exec \"$@\"");
        var first = (await _lab.SolveAsync(OnPath("launcher: [./launch, --time=90], command: [solver]"))).Discipline(
            "a"
        );
        Assert.Equal(Enumerable.Repeat("--time=90", first.Runs), File.ReadAllLines($"{_lab.LogFile}.times"));
        foreach (var keys in (string[])["launcher: [./launch, --time=300], command: [solver]", "command: [solver]"])
        {
            var again = (await _lab.SolveAsync(OnPath(keys))).Discipline("a");
            Assert.Equal((0, first.Runs), (again.Runs, again.ReusedRuns));
        }
    }

    [LinuxTheory]
    [InlineData("--json")]
    [InlineData("--processes")]
    public async Task The_terminal_says_how_many_results_came_from_the_record(string flag)
    {
        _lab.Json(Curved);
        Assert.DoesNotContain("record", (await Running.ParleyAsync(_lab.Folder, "solve", "p.yaml", flag)).Error);
        Assert.Contains(
            $"no run was started: {_lab.Log.Length} results came from the record",
            (await Running.ParleyAsync(_lab.Folder, "solve", "p.yaml", flag)).Error
        );
    }

    [LinuxTheory]
    [InlineData("--json")]
    [InlineData("--processes")]
    public async Task A_solve_that_is_resumed_after_an_edit_says_so_and_goes_on_from_its_design(string flag)
    {
        _lab.Json(Curved);
        await Running.ParleyAsync(_lab.Folder, "solve", "p.yaml", flag, "--max-runs=18");
        var before = _lab.Log;
        _lab.Json($"{Curved} + 10");
        var resumed = await Running.ResumeAsync(_lab.Folder, "--max-runs=999");
        Assert.Matches(@"^warning: the analysis 'code' of 'a' has changed \(code.awk\).*keep-runs", resumed.Error);
        Solving.Near(Optimum + 10, (double)resumed.Json["objective"]!, 1e-6);
        var firstNew = _lab.Log[before.Length];
        Assert.InRange((double)JsonNode.Parse(firstNew)!["q"]!, -4, -1);
    }

    [LinuxFact]
    public async Task A_change_that_is_declared_harmless_repeats_no_run()
    {
        _lab.Json(Curved);
        await Running.ParleyAsync(_lab.Folder, "solve", "p.yaml", "--max-runs=18");
        Assert.Contains("knows of no change", (await Running.ParleyAsync(_lab.Folder, "keep-runs", "p.yaml")).Output);
        _lab.Json($"# a comment\n{Curved}");
        Assert.Contains(
            "a.code: its runs are kept across the change to code.awk",
            (await Running.ParleyAsync(_lab.Folder, "keep-runs", "p.yaml")).Output
        );
        var resumed = await Running.ResumeAsync(_lab.Folder, "--max-runs=999");
        Solving.Near(Optimum, (double)resumed.Json["objective"]!, 1e-6);
        Assert.DoesNotContain("changed", resumed.Error);
        Assert.Equal(_lab.Log.Distinct(), _lab.Log);

        // The declaration covers that one change.
        _lab.Json($"{Curved} + 10");
        Solving.Near(
            Optimum + 10,
            (double)(await Running.ParleyAsync(_lab.Folder, "solve", "p.yaml", "--json")).Json["objective"]!,
            1e-6
        );
    }

    [LinuxFact]
    public async Task A_change_of_what_is_read_cannot_be_declared_harmless()
    {
        _lab.Problem("command: [echo, F 1 2], inputs: [p], outputs: {f: {after: F}}");
        await Running.ParleyAsync(_lab.Folder, "check", "p.yaml");
        _lab.Problem("command: [echo, F 1 2], inputs: [p], outputs: {f: {after: F, column: 2}}");
        var kept = await Running.ParleyAsync(_lab.Folder, "keep-runs", "p.yaml");
        Assert.Equal((1, true), (kept.Status, kept.Error.Contains("its inputs or outputs have changed")));
    }

    [LinuxFact]
    public async Task A_change_after_the_last_run_is_not_overlooked()
    {
        var problem = _lab.Json(Curved);
        var rounds = (await problem.SolveAsync()).History.Length;
        var result = await Embedded.LocalStudy.SolveAsync(
            problem,
            new(),
            _ =>
            {
                if (--rounds == 0)
                    _lab.Json($"{Curved} + 10");
            },
            _lab.Site
        );
        Assert.True(result.IsSolved, result.Message);
        Solving.Near(Optimum + 10, result.Objective, 1e-6);
    }

    private void Solver(int best)
    {
        Directory.CreateDirectory(Path.Combine(_lab.Folder.Path, "bin"));
        _lab.Folder.WriteScript(
            "bin/solver",
            $"awk '{Lab.Reads}{{ printf \"{{\\\"f\\\": %.17g}}\", (x[1] - {best})^2 }}'"
        );
    }

    private Shared.Problems.Problem OnPath(string keys)
    {
        _lab.Problem($"{keys}, inputs: [p], outputs: [f]");
        var file = Path.Combine(_lab.Folder.Path, "p.yaml");
        File.WriteAllText(
            file,
            File.ReadAllText(file).Replace("LC_ALL: C", $"LC_ALL: C, PATH: '{_lab.Folder.Path}/bin:/usr/bin:/bin'")
        );
        return Solving.Load(file);
    }
}
