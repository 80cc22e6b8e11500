using System.Globalization;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Analyses;

/// <summary>What a program is given: its templates, its folder and its signals.</summary>
public sealed class RunFolderTests : IDisposable
{
    private const string Text = "outputs: {f: {after: F}}";

    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData("{p} {{q}}", "stdin: t.tpl")]
    [InlineData("", "templates: {in: t.tpl}")]
    public void An_input_that_reaches_no_template_is_an_error(string template, string keys)
    {
        _lab.Folder.Write("t.tpl", template);
        Assert.Contains(
            "the input 'p' stands in no template; write {{p}}",
            Assert.Throws<InputException>(() => _lab.Problem($"command: [x], inputs: [p, q], {keys}, {Text}")).Message
        );
    }

    [Fact]
    public void A_program_that_also_reads_JSON_needs_no_place_and_an_element_without_one_is_named()
    {
        _lab.Folder.Write("t.tpl", "{{v[1]}}");
        const string Keys = "command: [x], inputs: {v: [p, q]}, templates: {in: t.tpl}";
        Assert.Empty(_lab.Problem($"{Keys}, outputs: [f]").Warnings);
        Assert.EndsWith("no template writes v[2]", Assert.Single(_lab.Problem($"{Keys}, {Text}").Warnings));
    }

    [LinuxFact]
    public async Task A_number_that_can_vary_has_a_point_and_a_count_has_none()
    {
        _lab.Folder.Write("t.tpl", "{{p}} {{n}} {{tiny}}\n");
        var problem = _lab.Problem(
            $"command: [sh, -c, 'cat >> $LOG; echo F 1'], inputs: {{p: p, n: 20, tiny: 1e-7}}, stdin: t.tpl, {Text}"
        );
        await _lab.SolveAsync(problem, options: new() { MaxRuns = 1 });
        Assert.Equal(["3.0 20 1.0E-07"], _lab.Log);
    }

    [LinuxFact]
    public async Task One_coarse_field_does_not_round_the_others()
    {
        _lab.Folder.Write("t.tpl", "$ about {{p:F3.0}}\n{{p:E20.12}}\n");
        _lab.Folder.Write("code.awk", """NR == 2 { printf "F %.12f\n", 100 / $1 }""");
        var problem = _lab.Problem(
            $"command: [awk, -f, code.awk], inputs: [p], stdin: t.tpl, {Text}",
            "minimize: p\n    constraints: [f <= 41]"
        );
        Solving.Near(100.0 / 41, (await _lab.SolveAsync(problem)).Is(StudyStatus.Optimal).Objective, 1e-6);
    }

    [LinuxTheory]
    [InlineData("[./case/run]", "[case]", "case/deck")]
    [InlineData("[sh, case/run]", "[case]", "case/deck")]
    [InlineData("[case/run]", "[case/run]", "deck")]
    [InlineData("[./run]", "[case/run]", "deck")]
    public async Task A_script_that_is_copied_runs_as_its_copy(string command, string copy, string deck)
    {
        var source = Directory.CreateDirectory(Path.Combine(_lab.Folder.Path, "case"));
        _lab.Folder.WriteScript(
            "case/run",
            """cd "${0%/*}" || exit; awk '{ printf "F %.15g\n", ($1 - 1)^2 }' deck | tee log"""
        );
        _lab.Folder.Write("case/deck", "3\n");
        _lab.Folder.Write("t.tpl", "{{p}}\n");
        var result = await _lab.SolveAsync(
            _lab.Problem($"command: {command}, copy: {copy}, inputs: [p], templates: {{{deck}: t.tpl}}, {Text}")
        );
        Solving.Near(1, result.Is(StudyStatus.Optimal).Shared.Of("p"), 1e-5);
        Assert.Equal(["deck", "run"], source.GetFiles().Select(file => file.Name).Order());
    }

    [LinuxFact("python3")]
    public async Task Python_leaves_no_cache_in_the_user_s_folder()
    {
        _lab.Folder.Write("lib.py", "T = 2");
        _lab.Folder.Write("code.py", "import lib\nprint('F', lib.T)");
        _lab.Folder.Write(
            "p.yaml",
            """
            disciplines:
              a: {analyses: {code: {command: [python3, code.py], outputs: {f: {after: F}}}}, minimize: f}
            """
        );
        Assert.Equal(0, (await Running.ParleyAsync(_lab.Folder, "check", "p.yaml")).Status);
        Assert.False(Directory.Exists(Path.Combine(_lab.Folder.Path, "__pycache__")));
    }

    [LinuxTheory]
    [InlineData("yes still going", "256 MB on its standard output")]
    [InlineData("yes still going >&2", "1024 MB on its standard error")]
    public async Task A_program_that_prints_without_end_is_stopped(string script, string expected)
    {
        using var analysis = new SingleAnalysis(
            _lab,
            _lab.Problem($"command: [sh, -c, '{script}'], inputs: [p, q], {Text}")
        );
        Assert.Null(await analysis.RunAsync(1));
        Assert.Contains($"'code' of 'a' failed: it printed more than the limit of {expected}", _lab.Told[0]);
    }

    [LinuxFact]
    public async Task A_program_does_not_inherit_an_ignored_SIGPIPE()
    {
        const int SigPipe = 13;
        using var analysis = new SingleAnalysis(
            _lab,
            _lab.Problem($"command: [sh, -c, 'grep SigIgn /proc/self/status > $LOG; echo F 1'], inputs: [p, q], {Text}")
        );
        Assert.NotNull(await analysis.RunAsync(1));
        var ignored = long.Parse(_lab.Log[0].Split('\t')[1], NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        Assert.Equal(0, ignored & (1 << (SigPipe - 1)));
    }
}
