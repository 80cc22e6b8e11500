using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

public sealed class ResidentTests : IDisposable
{
    private const string Python = "python3";

    private readonly Lab _lab = new();

    private string[] RunFolders => Directory.GetDirectories(Path.Combine(_lab.Site.State!, "runs"));

    public void Dispose() => _lab.Dispose();

    [LinuxFact(Python)]
    public async Task A_study_starts_the_program_once_for_each_slot_and_ends_it()
    {
        var problem = Problem("answer(f=(p - 1)**2 + (q - p - 1)**2 + 5)", "parallel: 2");
        var result = (await _lab.SolveAsync(problem)).Is(StudyStatus.Optimal);
        Solving.Near(5, result.Objective, 1e-6);
        Assert.InRange(_lab.Log.Length, 1, 2);
        Assert.DoesNotContain(_lab.Log, Waiting.IsAlive);
        Assert.Empty(RunFolders);
        Assert.Empty(_lab.Told);
    }

    [LinuxFact(Python)]
    public async Task The_copies_of_a_discipline_share_their_processes()
    {
        var problem = Problem("answer(f=(p - 1)**2 + q**2)", rest: "minimize: f\n    repeat: 3");
        (await _lab.SolveAsync(problem)).Is(StudyStatus.Optimal);
        Assert.Single(_lab.Log);
    }

    [LinuxFact]
    public async Task A_shell_script_gets_its_requests_its_copies_and_its_environment()
    {
        _lab.Folder.Write("offset", "5");
        _lab.Folder.Write(
            "code.sh",
            """while read -r line; do echo "$line" >> $LOG; echo "{\"f\": $(cat offset)}"; done"""
        );
        using var analysis = new SingleAnalysis(
            _lab,
            _lab.Problem(
                "command: [sh, code.sh], resident: true, derivatives: on-request, copy: [offset], inputs: [p, q], outputs: [f]"
            )
        );
        Assert.Equal([5], await analysis.ValuesAsync(0.5));
        await analysis.RunAsync(0.5, values: [5]);
        Assert.Equal(
            [
                """{"inputs": {"p":0.5,"q":1}, "derivatives": false}""",
                """{"inputs": {"p":0.5,"q":1}, "derivatives": true}""",
            ],
            _lab.Log
        );
    }

    [LinuxTheory(Python)]
    [InlineData("print('solving'); answer(); print('done')")]
    [InlineData("print({'f': 9}); print('{\"level\": \"info\"}'); time.sleep(0.1); answer()")]
    [InlineData("print('best so far: {\"f\": 9}'); time.sleep(0.1); answer(); print('was {\"f\": 9}')")]
    [InlineData("print(line); answer()")]
    [InlineData("print('solving...', end=''); answer()")]
    [InlineData("print('50%', end='\\r'); answer(); print('> ', end='')")]
    [InlineData("print(json.dumps({'f': p}), end='')")]
    [InlineData("print('{\"f\":', end=''); time.sleep(0.1); print(p, '}')")]
    [InlineData("print('x' * 3000000); print('y\\n' * 500000, file=sys.stderr); answer(); print('z\\n' * 500000)")]
    [InlineData("answer(); time.sleep(0.2); answer()")]
    [InlineData("answer(error='', inputs=request['inputs'])")]
    public async Task Other_output_is_not_taken_for_an_answer(string statements)
    {
        using var analysis = Start(statements, before: "print('{\"f\": 9}'); print('loading', end='')");
        Assert.Equal([1, 2, 3], await analysis.ValuesAsync(1, 2, 3));
        Assert.Single(_lab.Log);
        Assert.Empty(_lab.Told);
    }

    [LinuxTheory(Python)]
    [InlineData("sys.exit(3)", "exit code 3 before it answered")]
    [InlineData("os.system('sleep 600 &'); os._exit(3)", "exit code 3 before it answered")]
    [InlineData("os.close(1); time.sleep(600)", "closed its output")]
    [InlineData("print('{\"f\": 2', end=''); os._exit(0)", "no whole JSON object")]
    [InlineData("print('{\"f\": oops}')", "no whole JSON object")]
    [InlineData("print(json.dumps({'f': p}, indent=2))", "no whole JSON object")]
    [InlineData("print('{\"g\": 2}')", "'f' is missing")]
    [InlineData("answer(f=[1, 2])", "'f' has 2 numbers, not 1")]
    [InlineData("answer(derivatives={'f': {'r': 1}})", "'r', which is no input")]
    [InlineData("print('no luck')", "no JSON object, and waited for more input")]
    [InlineData("pass", "no JSON object, and waited for more input")]
    [InlineData("print('tried {\"f\": 9}'); print('no luck')", "no JSON object")]
    [InlineData("answer(f=9); time.sleep(0.3); answer()", "two different answers")]
    [InlineData("print('{\"f\": 9}{\"f\": 2}')", "two different answers")]
    [InlineData("answer(inputs={'p': 1})", "other 'inputs'")]
    public async Task A_program_that_does_not_answer_fails_one_run_and_is_started_again(
        string statements,
        string expected
    )
    {
        using var analysis = Start(AtTwo($"print('trouble', file=sys.stderr); {statements}"));
        Assert.Equal([1, null, 3], await analysis.ValuesAsync(1, 2, 3));
        Assert.Matches($"(?s){expected}.*folder is kept.*trouble", RepeatedFailure());
        Assert.Equal(3, _lab.Log.Length);
        Assert.False(Waiting.IsAlive(_lab.Log[0]));

        analysis.Dispose();
        Assert.Equal(
            [true, true],
            RunFolders.Select(folder => File.ReadAllText(Path.Combine(folder, "parley.stdin")).Contains("\"p\":2"))
        );
    }

    [LinuxTheory(Python)]
    [InlineData("print('{\"error\": \"no \\\\\"mesh\\\\\"\"}')", "reported an error: no \"mesh\"")]
    [InlineData("answer(error='diverged')", "reported an error: diverged")]
    [InlineData("answer(f=float('nan'))", "'f' is not a finite number")]
    public async Task An_error_fails_its_run_and_keeps_the_program(string statements, string expected)
    {
        using var analysis = Start(AtTwo($"print('trouble'); {statements}"));
        Assert.Equal([1, null, 3], await analysis.ValuesAsync(1, 2, 3));
        Assert.Matches($"(?s){expected}.*trouble", RepeatedFailure());
        Assert.Single(_lab.Log);
    }

    [LinuxTheory(Python)]
    [InlineData("time.sleep(600); answer()")]
    [InlineData("any(print('flood') for _ in iter(int, 1))")]
    public async Task A_time_out_ends_the_program(string statements)
    {
        using var analysis = Start(AtTwo(statements), "timeout: 3");
        Assert.Equal([1, null, 3], await analysis.ValuesAsync(1, 2, 3));
        Assert.Contains("time-out of 3 s", RepeatedFailure());
        Assert.False(Waiting.IsAlive(_lab.Log[0]));
    }

    [LinuxFact(Python)]
    public async Task A_cancelled_run_ends_the_program_and_is_no_failure()
    {
        using var analysis = Start(AtTwo("log('busy'); time.sleep(600)"));
        using var stop = new CancellationTokenSource();
        var run = analysis.RunAsync(2, cancellation: stop.Token);
        await Waiting.UntilAsync(() => _lab.Log.Contains("busy"));
        Assert.Equal(1, analysis.Account.RunsInFlight);

        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run);
        Assert.False(Waiting.IsAlive(_lab.Log[0]));
        Assert.Equal([3], await analysis.ValuesAsync(3));
        Assert.Equal(0, analysis.Account.RunsInFlight);
        Assert.Empty(_lab.Told);
    }

    [LinuxFact(Python)]
    public async Task A_late_answer_during_the_next_run_fails_that_run_and_its_repeat_counts()
    {
        const string Late = "def late():\n    until('go'); answer(f=1); open(LOG + '.late', 'w')";
        using var analysis = Start(
            AtTwo("open(LOG + '.go', 'w'); until('late'); answer()")
                + "; p == 1 and threading.Thread(target=late).start()",
            before: Late
        );
        Assert.Equal([1, 2, 3], await analysis.ValuesAsync(1, 2, 3));
        Assert.Contains("two different answers", Assert.Single(_lab.Told));
    }

    [LinuxFact(Python)]
    public async Task Parallel_runs_of_a_program_that_repeats_itself_each_get_their_own_answer()
    {
        using var analysis = Start("answer(); time.sleep(p % 4 / 1000); answer()", "parallel: 4");
        var points = Enumerable.Range(0, 400).Select(k => (double)k).ToArray();
        var runs = await Task.WhenAll(points.Select(p => analysis.RunAsync(p)));
        Assert.Equal(points, runs.Select(run => run!.Values[0]));
        Assert.Equal((400, 0, 4), (analysis.Account.Runs, analysis.Account.RunsInFlight, _lab.Log.Length));
    }

    [LinuxFact(Python)]
    public async Task A_program_that_stays_away_from_its_input_is_heard_to_its_end()
    {
        using var analysis = Start(AtTwo("answer(f=9); time.sleep(6); answer()"));
        Assert.Equal([null, 3], await analysis.ValuesAsync(2, 3));
        Assert.Contains("two different answers", Assert.Single(_lab.Told));
    }

    [LinuxFact(Python)]
    public async Task A_program_that_neither_answers_nor_ends_with_its_input_fails()
    {
        using var analysis = Start("print('no luck')\ntime.sleep(600)");
        Assert.Equal([null], await analysis.ValuesAsync(1));
        Assert.Contains("waited for more input", Assert.Single(_lab.Told));
    }

    [LinuxFact(Python)]
    public async Task A_request_and_an_answer_may_be_longer_than_a_pipe()
    {
        _lab.Folder.Write(
            "code.py",
            """
            import json, sys
            while start := sys.stdin.read(1):
                print('x' * 200000)
                print(json.dumps({'f': json.loads(start + sys.stdin.readline())['inputs']['v']}))
            """
        );
        var spec = new AnalysisSpec("code", _lab.Folder.Path, [new("v", 50_000)], [new("f", 50_000)])
        {
            Command = [Python, "code.py"],
            IsResident = true,
        };
        using var host = new RunHost(_lab.Site.State, _lab.Told.Add);
        foreach (var divisor in (double[])[3, 7])
        {
            var inputs = Enumerable.Range(0, spec.InputCount).Select(k => k / divisor).ToArray();
            var run = await host.RunnerOf(spec).RunAsync(new(inputs, null, new("study", "a", new())), default);
            Assert.Equal(inputs, run!.Values);
        }
    }

    [LinuxFact(Python)]
    public async Task The_end_of_the_host_ends_a_run_that_is_going()
    {
        using var analysis = Start("log('busy'); time.sleep(600)");
        var run = analysis.RunAsync(1);
        await Waiting.UntilAsync(() => _lab.Log.Contains("busy"));
        analysis.Dispose();
        Assert.False(Waiting.IsAlive(_lab.Log[0]));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => run);
    }

    [LinuxFact(Python)]
    public async Task An_answer_between_runs_restarts_the_program()
    {
        const string Late = "def late():\n    until('go'); answer(f=9); log('late')";
        using var analysis = Start("answer(); p == 1 and threading.Thread(target=late).start()", before: Late);
        Assert.Equal([1], await analysis.ValuesAsync(1));
        _lab.Folder.Write("log.go", "");
        await Waiting.UntilAsync(() => _lab.Log.Contains("late"));
        Assert.Equal([2], await analysis.ValuesAsync(2));
        Assert.Contains("an answer between runs", Assert.Single(_lab.Told));
    }

    [LinuxTheory(Python)]
    [InlineData("answer(); sys.exit(1)", "")]
    [InlineData("answer()", "threading.Thread(target=lambda: (until('go'), os._exit(1))).start()")]
    public async Task A_program_that_died_while_idle_fails_no_run(string statements, string before)
    {
        using var analysis = Start(
            statements,
            before: before.Length > 0 ? $"os.path.exists(LOG + '.go') or {before}" : ""
        );
        Assert.Equal([1], await analysis.ValuesAsync(1));
        _lab.Folder.Write("log.go", "");
        await Waiting.UntilAsync(() => !Waiting.IsAlive(_lab.Log[0]));
        Assert.Equal([2, 3], await analysis.ValuesAsync(2, 3));
        Assert.Equal(3, analysis.Account.Runs);
        Assert.Empty(_lab.Told);
    }

    [LinuxFact(Python)]
    public async Task A_program_that_dies_before_it_reads_its_request_fails_no_run()
    {
        using var analysis = Start("answer(); select.select([0], [], []); sys.exit(1)");
        Assert.Equal([1, 2, 3], await analysis.ValuesAsync(1, 2, 3));
        Assert.Empty(_lab.Told);
    }

    [LinuxFact(Python)]
    public async Task A_program_that_cannot_start_fails_with_its_output()
    {
        using var analysis = Start("answer()", before: "import no_such_module");
        Assert.Equal([null], await analysis.ValuesAsync(1));
        Assert.Matches("(?s)exit code 1.*no_such_module", Assert.Single(_lab.Told));
    }

    [LinuxFact(Python)]
    public async Task A_program_that_does_not_flush_is_answered_and_its_team_is_told()
    {
        using var analysis = Start("answer()", before: "sys.stdout = open(1, 'w')");
        Assert.Equal([1, 2], await analysis.ValuesAsync(1, 2));
        Assert.Contains("flush each answer", Assert.Single(_lab.Told));
    }

    [LinuxFact(Python)]
    public async Task A_program_with_an_event_loop_serves_and_does_not_hang_on_a_bad_answer()
    {
        using var analysis = Start(AtTwo("print('{oops')") + "\n    select.select([0], [], [])");
        Assert.Equal([1, 1.5, null, 3], await analysis.ValuesAsync(1, 1.5, 2, 3));
        Assert.Contains("no whole JSON object", RepeatedFailure());
        Assert.Equal(3, _lab.Log.Length);
    }

    [LinuxFact(Python)]
    public async Task A_slow_program_behind_a_forwarder_is_not_taken_to_be_waiting()
    {
        Problem("print('was {\"f\": 9}'); time.sleep(0.7); answer()");
        using var analysis = new SingleAnalysis(
            _lab,
            _lab.Problem("command: [sh, -c, 'cat | python3 $0', code.py], resident: true, inputs: [p, q], outputs: [f]")
        );
        Assert.Equal([1, 2], await analysis.ValuesAsync(1, 2));
        Assert.Single(_lab.Log);
    }

    [LinuxFact(Python)]
    public async Task A_change_of_its_files_restarts_the_program()
    {
        var parts = Directory.CreateDirectory(Path.Combine(_lab.Folder.Path, "parts")).FullName;
        var before = $"offset = sum(float(open(f'{parts}/' + name).read()) for name in os.listdir('{parts}'))";
        _lab.Folder.Write("parts/a", "10");
        using var analysis = Start("answer(f=p + offset)", "depends: [parts]", before);
        Assert.Equal([11, 12], await analysis.ValuesAsync(1, 2));

        _lab.Folder.Write("parts/a", "100");
        Assert.Equal([101], await analysis.ValuesAsync(1));
        File.Delete(Path.Combine(parts, "a"));
        Assert.Equal([1], await analysis.ValuesAsync(1));
        Problem("answer(f=-p)", "depends: [parts]", before);
        Assert.Equal([-1], await analysis.ValuesAsync(1));
        Assert.Equal(4, _lab.Log.Length);
        Assert.Single(_lab.Log, Waiting.IsAlive);
    }

    [LinuxFact(Python)]
    public async Task The_end_of_the_host_closes_the_input_and_ends_what_lingers()
    {
        const string Lingers = "log('closed'); log(subprocess.Popen(['sleep', '600']).pid); time.sleep(600)";
        using (var analysis = Start($"answer()\n{Lingers}"))
            await analysis.RunAsync(1);
        Assert.Equal("closed", _lab.Log[1]);
        await Waiting.UntilAsync(() => !Waiting.IsAlive(_lab.Log[0]) && !Waiting.IsAlive(_lab.Log[2]));
    }

    [Theory]
    [InlineData("command: [sh], resident: often, outputs: [f]", "'resident' is true or false")]
    [InlineData("command: [sh], resident: true, outputs: [f], stdin: p.yaml", "'stdin' cannot go with 'resident'")]
    [InlineData("command: [sh], resident: true, outputs: [f], templates: {a: p.yaml}", "'templates' cannot go with")]
    [InlineData("command: [sh], resident: true, outputs: [f], exit_codes: [1]", "'exit_codes' cannot go with")]
    [InlineData("command: [sh], resident: true, outputs: {f: {after: F}}", "its 'outputs' are a list")]
    [InlineData(
        "philote: 'http://localhost:1', resident: true, outputs: [f]",
        "'resident' serves only an analysis with 'command'"
    )]
    [InlineData("command: [sh], derivatives: sometimes, outputs: [f]", "true, false or on-request")]
    [InlineData("command: [sh], derivatives: on-request, outputs: {f: {after: F}}", "needs 'outputs' as a list")]
    public void Keys_that_do_not_fit_are_refused(string keys, string expected) =>
        Assert.Contains(expected, Assert.Throws<InputException>(() => _lab.Problem(keys)).Message);

    private static string AtTwo(string statements) => $"if p == 2: {statements}\n    else: answer()";

    private SingleAnalysis Start(string statements, string keys = "", string before = "") =>
        new(_lab, Problem(statements, keys, before));

    /// <summary>A program that logs its process id, and runs the statements for each request. Its usual answer is p.</summary>
    private Problem Problem(string statements, string keys = "", string before = "", string rest = "minimize: f")
    {
        _lab.Folder.Write(
            "code.py",
            $$"""
            import json, os, select, subprocess, sys, threading, time
            LOG = os.environ['LOG']
            def log(text):
                with open(LOG, 'a') as file: file.write(f'{text}\n')
            def until(name):
                while not os.path.exists(f'{LOG}.{name}'): time.sleep(0.01)
            def answer(**keys):
                print(json.dumps({'f': p, **keys}))
            log(os.getpid())
            {{before}}
            for line in sys.stdin:
                request = json.loads(line)
                p, q = request['inputs']['p'], request['inputs']['q']
                {{statements}}
            """
        );
        return _lab.Problem($"command: [python3, code.py], resident: true, inputs: [p, q], outputs: [f], {keys}", rest);
    }

    /// <summary>A program's first failure is repeated, in case it was a short outage. This is what was said of the first try.</summary>
    private string RepeatedFailure()
    {
        Assert.Equal(2, _lab.Told.Count);
        return _lab.Told.First();
    }
}
