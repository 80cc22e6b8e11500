using Parley.Benchmarks;

namespace Parley.Tests.Cli;

public sealed class CommandTests : IDisposable
{
    private static readonly string Sellar = Solving.Example("sellar.yaml");

    private readonly Scratch _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Solve_prints_the_closing_table_and_keeps_the_result()
    {
        var exit = await Running.ParleyAsync(_folder, "solve", Sellar, "--method", "mco");
        Assert.Equal(0, exit.Status);
        Assert.All(
            [@"Objective +3\.18339", @"z1 +shared +1\.9776", "z2 >= 0 +system", "limit +d1", @"y1 +d2 +-?0\.\d+"],
            row => Assert.Matches(row, exit.Output)
        );
        Assert.Contains(
            "3.18339",
            File.ReadAllText(Assert.Single(Directory.GetFiles(Path.Combine(_folder.Path, ".parley", "results"))))
        );
    }

    [Fact]
    public async Task With_no_options_solve_says_which_method_it_chose() =>
        Assert.Matches(
            @"(?s)rounds of schur.*Objective +3\.18339",
            (await Running.ParleyAsync(_folder, "solve", Sellar)).Output
        );

    [Fact]
    public async Task Options_reach_the_study()
    {
        var exit = await Running.ParleyAsync(
            _folder,
            "solve",
            Sellar,
            "--json",
            "--set",
            "damping=0",
            "--tol",
            "1e-8",
            "--method",
            "mco",
            "--state",
            "kept"
        );
        Assert.Equal((0, "optimal"), (exit.Status, (string?)exit.Json["status"]));
        Solving.Near(Math.Sqrt(3.16), (double)exit.Json["shared"]!["z1"]!, 1e-7);
        Assert.True(Directory.Exists(Path.Combine(_folder.Path, "kept")));
    }

    [Fact]
    public async Task Any_other_status_exits_with_1_and_still_prints_the_result()
    {
        var exit = await Running.ParleyAsync(_folder, "solve", Suite.Find("awkward/teams_disagree").Path, "--json");
        Assert.Equal((1, "infeasible"), (exit.Status, (string?)exit.Json["status"]));
    }

    [Fact]
    public async Task A_result_that_cannot_be_kept_is_still_printed()
    {
        var exit = await Running.ParleyAsync(_folder, "solve", Sellar, "--state", _folder.Write("file", ""));
        Assert.Contains("3.18339", exit.Output);
        Assert.Contains("could not be saved", exit.Error);
    }

    [Theory]
    [InlineData("solve gone.yaml", "gone.yaml: no such file")]
    [InlineData("solve bad.yaml", "bad.yaml:2:11: unknown name 'y'")]
    [InlineData("check bad.yaml", "bad.yaml:2:11")]
    [InlineData("solve good.yaml --tol 0,1", "decimal point")]
    [InlineData("solve good.yaml --tol 0", "tolerance")]
    [InlineData("solve good.yaml --max-rounds many", "many")]
    [InlineData("solve good.yaml --set x", "NAME=VALUE")]
    [InlineData("solve good.yaml --frobnicate", "--frobnicate")]
    [InlineData("solve good.yaml --coordinator somewhere", "an address")]
    [InlineData("solve good.yaml --coordinator http://127.0.0.1:9", "parley worker good.yaml --discipline a")]
    [InlineData("solve good.yaml --starts 0", "starts")]
    [InlineData("solve good.yaml --method mdf", "no discipline has 'outputs'")]
    [InlineData("solve good.yaml --method idf --processes", "leave out --processes")]
    [InlineData("worker good.yaml --discipline b", "only of a")]
    [InlineData("worker good.yaml --listen http://0.0.0.0:0", "--insecure")]
    [InlineData("coordinator --worker a=nowhere", "an address")]
    public async Task Bad_input_exits_with_2_and_names_the_cause(string arguments, string expected)
    {
        _folder.Write("bad.yaml", "shared: {x: }\nminimize: y");
        _folder.Write("good.yaml", "shared: {x: }\ndisciplines: {a: {minimize: x^2}}");
        var exit = await Running.ParleyAsync(_folder, arguments.Split(' '));
        Assert.Equal((2, ""), (exit.Status, exit.Output));
        Assert.Contains(expected, exit.Error);
        Assert.DoesNotContain("   at ", exit.Error);
    }

    [Fact]
    public async Task Compare_runs_every_method_that_applies_and_says_why_not_the_others()
    {
        var path = Solving.Example("speed-reducer/problem.yaml");
        var (table, json) = (
            await Running.ParleyAsync(_folder, "compare", path),
            (await Running.ParleyAsync(_folder, "compare", path, "--json")).Json
        );
        Assert.Equal(0, table.Status);
        Assert.Matches(@"mco +optimal +2994\.355 +\S+ +\d+ +\d+ +\d+ +\d", table.Output);
        Assert.Contains("mdf does not apply", table.Output);

        var rows = json["results"]!.AsArray().ToDictionary(row => (string)row!["method"]!);
        Assert.Superset(
            new HashSet<string> { "mco", "mco-bundle", "benders", "co", "co-alt", "all-at-once", "idf" },
            rows.Keys.ToHashSet()
        );
        Assert.All(rows.Values, row => Solving.Near(2994.355, (double)row!["objective"]!, 1e-2));
        Assert.True((long)rows["mco"]!["bytes"]! > 1000 && (long)rows["idf"]!["bytes"]! == 0);
    }

    [Fact]
    public async Task Analyze_converges_the_couplings_and_leaves_the_design_alone()
    {
        var exit = await Running.ParleyAsync(_folder, "analyze", Sellar, "--json");
        Assert.Equal(
            (0, "converged", 5),
            (exit.Status, (string?)exit.Json["status"], (double)exit.Json["shared"]!["z1"]!)
        );
        Solving.Near(25.58830237, (double)exit.Json["shared"]!["y1"]!, 1e-9);
        Solving.Near(12.05848815, (double)exit.Json["shared"]!["y2"]!, 1e-9);
    }

    [Fact]
    public async Task Check_shows_who_shares_what()
    {
        var exit = await Running.ParleyAsync(_folder, "check", Sellar);
        Assert.Equal(0, exit.Status);
        Assert.Matches("y1 +1 +d1 +system, d2", exit.Output);
    }

    [Fact]
    public async Task Check_names_every_worker_that_cannot_be_reached()
    {
        Dictionary<string, Uri> gone;
        await using (var cluster = new Cluster())
        {
            await cluster.ServeAsync(Solving.Load(Sellar));
            gone = cluster.Workers;
        }

        var path = _folder.Write(
            "p.yaml",
            $"minimize: 0\ndisciplines: {{d1: {{worker: '{gone["d1"]}'}}, d2: {{worker: '{gone["d2"]}'}}}}"
        );
        var exit = await Running.ParleyAsync(_folder, "check", path);
        Assert.Equal(1, exit.Status);
        Assert.All(gone, worker => Assert.Contains($"'{worker.Key}' at http://{worker.Value.Authority}", exit.Error));
    }
}
