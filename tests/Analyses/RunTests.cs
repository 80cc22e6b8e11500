using System.Text.Json.Nodes;
using Parley.Shared.Contract;

namespace Parley.Tests.Analyses;

public sealed class RunTests : IDisposable
{
    private const string Bowl = "f = (x[1] - 1)^2 + (x[2] - x[1] - 1)^2 + 5; ";
    private const string Prints = "printf \"banner\\n{\\\"f\\\": %.17g}\\n\", f";

    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [LinuxFact]
    public async Task No_point_is_run_twice_until_the_script_changes()
    {
        var first = (await _lab.SolveAsync(_lab.Json(Bowl + Prints, "parallel: 3"))).Is(StudyStatus.Optimal);
        Assert.Equal(("surrogate", _lab.Log.Length), (first.Method, first.Discipline("a").Runs));
        Assert.Equal(_lab.Log.Distinct(), _lab.Log);

        var second = await _lab.SolveAsync(_lab.Json(Bowl + Prints));
        Assert.Equal(
            (first.Objective, 0, first.Discipline("a").Runs),
            (second.Objective, second.Discipline("a").Runs, _lab.Log.Length)
        );
        Solving.Near(6, (await _lab.SolveAsync(_lab.Json($"{Bowl}f++; {Prints}"))).Objective, 1e-6);
        Assert.Empty(Directory.GetDirectories(Path.Combine(_lab.Site.State!, "runs")));
    }

    [LinuxFact]
    public async Task A_data_file_among_the_arguments_is_part_of_the_program_and_a_log_is_not()
    {
        _lab.Folder.Write(
            "code.sh",
            $"echo >> \"$2\"; awk -v c=$(cat \"$1\") '{Lab.Reads}{{ {Bowl}f += c; {Prints} }}'"
        );
        foreach (
            var (data, expected, isRun) in ((string, int, bool)[])[("1", 6, true), ("1", 6, false), ("10", 15, true)]
        )
        {
            _lab.Folder.Write("data.txt", data);
            var result = await _lab.SolveAsync(
                _lab.Problem(
                    $"command: [sh, code.sh, data.txt, {_lab.Folder.Path}/count], inputs: [p, q], outputs: [f]"
                )
            );
            Solving.Near(expected, result.Objective, 1e-6);
            Assert.Equal((isRun, 0), (result.Discipline("a").Runs > 0, result.Warnings.Length));
        }
    }

    [LinuxFact]
    public async Task A_budget_ends_the_study_with_its_best_design_and_nothing_is_lost()
    {
        var problem = _lab.Json(Bowl + Prints);
        var cut = (await _lab.SolveAsync(problem, options: new() { MaxRuns = 5 })).Is(StudyStatus.Limit);
        Assert.Equal((5, 5), (cut.Discipline("a").Runs, _lab.Log.Length));
        Assert.InRange(cut.Objective, 5, 17);
        (await _lab.SolveAsync(problem)).Is(StudyStatus.Optimal);
        Assert.Equal(_lab.Log.Distinct(), _lab.Log);
    }

    [LinuxFact]
    public async Task A_worker_keeps_to_its_teams_own_budget()
    {
        var problem = _lab.Json(Bowl + Prints);
        using var worker = new Running(
            _lab.Folder,
            "parley",
            ["worker", "p.yaml", "--max-runs=4", "--listen=http://127.0.0.1:0"]
        );
        var address = new Uri(await worker.AddressAsync());
        var result = (await Cluster.Through(problem, _ => address).SolveAsync(options: new() { MaxRuns = 99 })).Is(
            StudyStatus.Limit
        );
        Assert.Equal((4, 4), (result.Discipline("a").Runs, _lab.Log.Length));
    }

    [LinuxTheory]
    [InlineData("print \"secret trouble\"; exit 3", "exit code 3")]
    [InlineData("print \"secret trouble\"; print \"{\\\"f\\\": NaN}\"", "'f' is not a finite number")]
    [InlineData("print \"secret trouble\"; print \"{\\\"g\\\": 1}\"", "'f' is missing")]
    [InlineData("print \"secret trouble\"", "no JSON object")]
    public async Task A_failure_is_shown_to_the_team_alone_and_is_not_replayed(string statements, string expected)
    {
        await using var cluster = new Cluster();
        var problem = await cluster.ServeAsync(_lab.Json(statements), reveals: false);
        using var tap = new Wiretap(cluster.Workers["a"]);
        Assert.Contains(
            "simulation of the discipline 'a' failed",
            (await Cluster.Through(problem, _ => tap.Address).SolveAsync()).Is(StudyStatus.Failed).Message
        );
        Assert.False(tap.Heard("secret"u8) || tap.Heard("code"u8));
        Assert.Matches($"(?s){expected}.*secret trouble", cluster.Told[0]);
        Assert.Contains(
            "secret trouble",
            File.ReadAllText(
                Path.Combine(Directory.GetDirectories(Path.Combine(cluster.Data.Path, "runs"))[0], "parley.stdout")
            )
        );

        var runs = _lab.Log.Length;
        await problem.SolveAsync();
        Assert.Equal(2 * runs, _lab.Log.Length);
    }

    [LinuxTheory]
    [InlineData("surrogate")]
    [InlineData("schur")]
    [InlineData("mco")]
    public async Task A_crash_at_a_trial_point_makes_the_method_step_back(string method)
    {
        var result = await _lab.SolveAsync(
            _lab.Json(
                $"if ((getline seen < (ENVIRON[\"LOG\"] \".once\")) <= 0 && x[1] < 2.5) {{ print > (ENVIRON[\"LOG\"] \".once\"); exit 1 }} {Bowl}{Prints}"
            ),
            method
        );
        Solving.Near(5, result.Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Single(_lab.Told);
    }

    [LinuxTheory]
    [InlineData("surrogate")]
    [InlineData("schur")]
    [InlineData("mco")]
    public async Task A_start_that_crashed_can_be_stepped_back_to(string method)
    {
        var crashes =
            "if (x[1] == 3 && x[2] == 1) exit 1; if ((getline seen < (ENVIRON[\"LOG\"] \".once\")) <= 0 && x[1] < 2.9) { print > (ENVIRON[\"LOG\"] \".once\"); exit 1 }";
        Solving.Near(
            5,
            (await _lab.SolveAsync(_lab.Json($"{crashes} {Bowl}{Prints}"), method)).Is(StudyStatus.Optimal).Objective,
            1e-6
        );
        Assert.Equal(2, _lab.Told.Count);
    }

    [Theory]
    [InlineData("[f]")]
    [InlineData("[{f: {size: 2}}]")]
    [InlineData("{f: {after: F}}")]
    public void An_output_that_is_read_elsewhere_must_be_shared(string outputs) =>
        Assert.Contains(
            "an analysis of 'a' computes it",
            Assert
                .Throws<Shared.Problems.InputException>(() =>
                    _lab.Problem($"command: [sh], inputs: [p], outputs: {outputs}", "minimize: q\n  b: {minimize: f}")
                )
                .Message
        );

    [LinuxFact]
    public async Task A_time_out_ends_the_whole_process_tree()
    {
        _lab.Folder.Write(
            "code.sh",
            "(setsid sh -c 'trap \"\" TERM; echo $$ >> $LOG; exec sleep 600' &); sleep 600 & echo $! >> $LOG; wait"
        );
        (await _lab.SolveAsync(_lab.Problem("command: [sh, code.sh], inputs: [], outputs: [f], timeout: 1"))).Is(
            StudyStatus.Failed
        );
        Assert.Contains("time-out of 1 s", _lab.Told[0]);
        Assert.Equal(2, _lab.Log.Length);
        await Waiting.UntilAsync(() => _lab.Log.All(id => !Waiting.IsAlive(id)));
    }

    [LinuxFact]
    public async Task Templates_copies_exit_codes_and_retries_serve_a_program_that_cannot_be_changed()
    {
        _lab.Folder.Write("deck.tpl", "{{p:F8.3}}\n");
        _lab.Folder.Write("keys.tpl", "{{twice}}\n");
        _lab.Folder.Write("offset", "5\n");
        _lab.Folder.Write(
            "code.sh",
            """
            [ -e $LOG ] || { touch $LOG; exit 9; }
            read twice; read p < in/deck
            awk -v p=$p -v q=$twice -v c=$(cat offset) 'BEGIN { printf "PARTS %.9E %.9E\n", (p - 1)^2, (q/2 - 2)^2 + c }' | sed 's/E\([-+]\)/D\1/g' > out
            exit 4
            """
        );
        var problem = _lab.Problem(
            "command: [sh, code.sh], inputs: {p: p, twice: 2*q}, templates: {in/deck: deck.tpl}, stdin: keys.tpl, copy: [offset], exit_codes: [0, 4], retries: 1, "
                + "outputs: {f: {file: out, after: PARTS, size: 2}}",
            "minimize: sum(f)"
        );
        var result = await _lab.SolveAsync(problem);
        Assert.True(result.IsSolved, result.Message);
        Solving.Near(5, result.Objective, 1e-5);
        Assert.Contains("exit code 9", Assert.Single(_lab.Told));
    }

    [LinuxTheory]
    [InlineData("copy: [out]", "stale")]
    [InlineData("", "wrote no file 'out'")]
    public async Task An_output_that_the_run_did_not_write_is_a_failure(string keys, string expected)
    {
        _lab.Folder.Write("out", "F 1");
        (
            await _lab.SolveAsync(
                _lab.Problem($"command: [sh, -c, ':'], inputs: [p], outputs: {{f: {{file: out, after: F}}}}, {keys}")
            )
        ).Is(StudyStatus.Failed);
        Assert.Contains(expected, _lab.Told[0]);
    }

    [LinuxTheory]
    [InlineData(17)]
    [InlineData(4)]
    public async Task Differences_stay_inside_the_bounds(int digits)
    {
        var result = await _lab.SolveAsync(_lab.Json($"printf \"{{\\\"f\\\": %.{digits}g}}\", 20 - x[1] + x[2]"));
        Solving.Near(11, result.Objective, 1e-3);
        Assert.All(_lab.Log.Select(line => JsonNode.Parse(line)!), run =>
            Assert.True((double)run["p"]! is >= 0 and <= 4 && (double)run["q"]! is >= -5 and <= 5)
        );
    }

    [LinuxFact]
    public async Task A_slope_that_the_digits_hide_is_not_taken_for_an_optimum() =>
        Assert.Contains(
            "too few digits",
            (await _lab.SolveAsync(_lab.Json("printf \"{\\\"f\\\": %.6g}\", 1234560 + x[1] / 10")))
                .Is(StudyStatus.Stalled)
                .Message
        );

    [LinuxFact]
    public async Task A_round_constant_is_not_taken_for_noise()
    {
        _lab.Json($"{Bowl}printf \"{{\\\"f\\\": %.17g, \\\"c\\\": 100}}\", f");
        var result = await _lab.SolveAsync(
            _lab.Problem("command: [awk, -f, code.awk], inputs: [p, q], outputs: [f, c]", "minimize: f + c")
        );
        Solving.Near(105, result.Is(StudyStatus.Optimal).Objective, 1e-8);
    }

    [LinuxTheory]
    [InlineData(2, 0, "agrees")]
    [InlineData(3, 1, "DIFFERS")]
    public async Task Supplied_derivatives_are_used_and_checked(int factor, int status, string expected)
    {
        var problem = _lab.Json(
            $$"""printf "{\"f\": %.17g, \"derivatives\": {\"f\": {\"p\": %.17g, \"q\": %.17g} } }", (x[1] - 1)^2 + x[2]^2, {{factor}} * (x[1] - 1), 2 * x[2]"""
        );
        var check = await Running.ParleyAsync(_lab.Folder, "check", "p.yaml");
        Assert.Equal(status, check.Status);
        Assert.Matches($"f +p +{2 * factor} +[34].*{expected}", check.Output);
        var result = await _lab.SolveAsync(problem);
        Assert.InRange(result.Discipline("a").Runs, 1, result.Discipline("a").Evaluations);
    }

    [LinuxFact]
    public async Task Chained_analyses_mix_with_expressions_and_compute_a_shared_variable()
    {
        _lab.Folder.Write("square.awk", Lab.Reads + "{ printf \"{\\\"y\\\": %.17g}\", x[1]^2 + x[2]^2 }");
        _lab.Folder.Write("grow.awk", Lab.Reads + "{ printf \"{\\\"total\\\": %.17g}\", exp(x[1]) }");
        var problem = Solving.Load(
            _lab.Folder.Write(
                "p.yaml",
                $$"""
                shared: {total: , v: {size: 2, start: 1} }
                minimize: total
                constraints: ["v[1] + v[2] >= 1"]
                disciplines:
                  a:
                    define: {half: y/2}
                    analyses:
                      second: {command: [awk, -f, grow.awk], inputs: [half], outputs: [total], env: &env {LOG: {{_lab.LogFile}}, LC_ALL: C} }
                      first: {command: [awk, -f, square.awk], inputs: [v], outputs: [y], env: *env}
                """
            )
        );
        Solving.Near(Math.Exp(0.25), (await _lab.SolveAsync(problem)).Is(StudyStatus.Optimal).Objective, 1e-6);
    }
}
