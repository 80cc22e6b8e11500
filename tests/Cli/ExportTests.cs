using System.Text;
using System.Text.Json.Nodes;
using Parley.Benchmarks;
using Parley.Cli.Output;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Cli;

public sealed class ExportTests : IDisposable
{
    private readonly Scratch _folder = new();

    public ExportTests() =>
        _folder.Write(
            "problem.yaml",
            "constants: {k: 1}\nshared: {p: {lower: 0, unit: '=cmd'}}\ndisciplines: {a: {local: {u: }, minimize: p^2 + u^2, constraints: [p + u >= k, u <= 9]}}"
        );

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task A_sweep_gives_a_table_a_CSV_file_and_a_plot()
    {
        var exit = await Running.ParleyAsync(_folder, "sweep", "--vary", "k=0.1:0.5:5", "--csv", "s.csv");
        Assert.Matches(@"0\.3 +optimal +0\.04(5|49999)", exit.Output);
        var rows = File.ReadAllLines(Path.Combine(_folder.Path, "s.csv"));
        Assert.Equal((0, 6, "k,status,objective,rounds,p"), (exit.Status, rows.Length, rows[0]));
        Assert.StartsWith("0.3,optimal,0.04", rows[3]);
        Assert.Single(Directory.GetFiles(Path.Combine(_folder.Path, ".parley", "sweeps"), "*.html"));
    }

    [LinuxFact]
    public async Task A_warm_start_saves_runs()
    {
        var problem = new Hidden().Write(Suite.Find("published/hs71").Read(), _folder.Path);
        var cold = await problem.SolveAsync();
        var warm = (await Sweep.Warmed(problem, cold).SolveAsync()).Is(StudyStatus.Optimal);
        Assert.InRange(warm.Disciplines.Sum(own => own.Runs), 1, cold.Disciplines.Sum(own => own.Runs) - 1);
    }

    [Theory]
    [InlineData("'p' is a variable", "sweep", "--vary", "p=1:2:3")]
    [InlineData("no constant is named 'kk'; did you mean 'k'", "sweep", "--vary", "kk=1:2:3")]
    [InlineData("from 2 to", "sweep", "--vary", "k=1:2:0.5")]
    [InlineData("would overwrite", "solve", "--report", "problem.yaml")]
    [InlineData("there is no folder", "solve", "--design", "gone/d.csv")]
    [InlineData("not valid JSON", "report", "problem.yaml")]
    [InlineData("already there, so nothing was written", "init")]
    public async Task Bad_input_is_refused_before_any_work(string expected, params string[] command)
    {
        var exit = await Running.ParleyAsync(_folder, command);
        Assert.Equal((2, 1), (exit.Status, Directory.GetFileSystemEntries(_folder.Path).Length));
        Assert.Contains(expected, exit.Error);
    }

    [Fact]
    public async Task A_saved_result_exports_what_its_solve_did()
    {
        var solve = await Running.ParleyAsync(
            _folder,
            "solve",
            "--json",
            "--history",
            "h1",
            "--design",
            "d1",
            "--report",
            "r1"
        );
        await Running.ParleyAsync(
            _folder,
            "report",
            _folder.Write("result.json", solve.Output),
            "--history",
            "h2",
            "--design",
            "d2",
            "--out",
            "r2"
        );
        Assert.All("hdr", kind => Assert.Equal(Read($"{kind}1"), Read($"{kind}2")));
        Assert.Matches("^discipline,variable,value,lower,upper,unit\r\n,p,0.[0-9]+,0,,'=cmd\r\na,u,", Read("d1"));
        Assert.Equal(solve.Json["history"]!.AsArray().Count + 2, Read("h1").Split('\n').Length);

        string Read(string name) => File.ReadAllText(Path.Combine(_folder.Path, name));
    }

    [Fact]
    public void Text_stays_text_in_a_spreadsheet() =>
        Assert.Equal(
            "\uFEFFé\r\n'+1,-1,\"'@a,\"\"b\"\"\",\r\n",
            Encoding.UTF8.GetString(
                Csv.Of(
                    ["é"],
                    [
                        ["+1", -1.0, "@a,\"b\"", double.NaN],
                    ]
                )
            )
        );

    [Theory]
    [InlineData("{\"format\": 2}", "from a newer Parley")]
    [InlineData("{\"format\": 1, \"results\": []}", "no known 'status'")]
    [InlineData("{\"format\": 1, \"status\": \"limit\", \"shared\": {\"p\": \"1\"}}", "$.shared.p should be a number")]
    public void A_file_that_is_no_result_is_refused(string text, string expected) =>
        Assert.Contains(
            expected,
            Assert.Throws<InputException>(() => ResultReader.Read(_folder.Write("r.json", text))).Message
        );

    [Theory]
    [InlineData("problem", "{stray: 1}")]
    [InlineData("team", "{discipline: a, stray: 1}")]
    [InlineData("discipline", "disciplines: {a: {stray: 1}}")]
    [InlineData("variable", "shared: {a: {stray: 1}}")]
    [InlineData("analysis", "disciplines: {a: {analyses: {b: {stray: 1}}}}")]
    [InlineData("locator", "disciplines: {a: {analyses: {b: {outputs: {c: {stray: 1}}}}}}")]
    public void The_schema_has_exactly_the_keys_that_the_reader_has(string definition, string text)
    {
        var message = Assert
            .Throws<InputException>(() => DisciplineReader.Read(new("p.yaml", text.Replace("stray", "qqqqqqqqqq")), []))
            .Message;
        var schema = JsonNode.Parse(
            File.ReadAllText(Path.Combine(Suite.Root, "src", "Cli", "Starter", "parley.schema.json"))
        )!;
        Assert.Equal(
            message.Split("the keys here are ")[1].Split('\n')[0].Split(", ").Order(),
            schema["definitions"]![definition]!["properties"]!.AsObject().Select(entry => entry.Key).Order()
        );
    }
}
