using System.Text;
using Parley.Cli.Output;
using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Tests.Cli;

public sealed class VectorTableTests : IDisposable
{
    private readonly Scratch _folder = new();

    public VectorTableTests() => _folder.Write("problem.yaml", WideProblem.Text);

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData("x[10] x[9] y x[11]", "x[9..11]|y")]
    [InlineData("x[1] x[2] x[4] x[7] x[8]", "x[1..2, 4, 7..8]")]
    [InlineData("x[1] x[3] x[5] x[7] x[9]", "x[1, 3, ..., 9]")]
    [InlineData("c[-1] c[0] d[1]", "c[-1..0]|d[1]")]
    [InlineData("c[1,1] c[1,2] c[2,1]", "c[1,1 ... 2,1]")]
    [InlineData("x[1]_>=_0 x[2]_>=_0 x[3]_<=_1 x[4]_<=_2", "x[1..2] >= 0|x[3..4] <= its bound")]
    [InlineData("load_[kN] load_[MN] [1] [2] a[1]b a[2]b", "load [kN]|load [MN]|[1]|[2]|a[1]b|a[2]b")]
    public void Elements_are_named_as_one(string names, string expected) =>
        Assert.Equal(expected.Split('|'), ValueGroup.Names(names.Split(' ').Select(name => name.Replace('_', ' '))));

    [Fact]
    public async Task A_solve_sums_up_long_vectors_and_its_files_have_every_element()
    {
        var exit = await Running.ParleyAsync(_folder, "solve", "--design", "d.csv", "--values", "v.csv");
        Assert.All(
            [
                @"load\[1\.\.120\] +shared +0\.27\d+ to 2\.9\d+ +N/m +120 values, 6\d at a bound",
                @"span +shared +5 +m\n",
                @"skin\[1\.\.120\] +beam +0\.8 to 1\.6\d+ +mm +120 values, 64 at a bound",
                @"slope\[6\] +beam +-0\.279",
                @"strength\[1\.\.120\] +beam +\S+ to 0\.786\d+ +120 values, 56 at a bound",
                @"skin\[57\.\.120\] >= 0\.8 +beam +0\.2 +64 values",
                @"load\[1\.\.120\] +air +-0\.33\d+ to \S+ +N/m +120 values",
            ],
            row => Assert.Matches(row, exit.Output)
        );
        Assert.InRange(exit.Output.Split('\n').Length, 1, 50);

        Assert.Matches(@"\nbeam,skin\[120\],0\.8\d*,0\.8,124,mm\r\nbeam,sag,[^,]+,0,,m\r\n", Read("d.csv"));
        var rows = Read("v.csv").Split("\r\n");
        Assert.Equal("discipline,kind,name,value", rows[0]);
        Assert.Equal(120 + 12 + 1, rows.Count(row => row.StartsWith("beam,margin,", StringComparison.Ordinal)));
        Assert.Equal(120, rows.Count(row => row.StartsWith("air,price,", StringComparison.Ordinal)));

        string Read(string name) => File.ReadAllText(Path.Combine(_folder.Path, name));
    }

    [Fact]
    public async Task Check_gives_a_shared_vector_one_row() =>
        Assert.Matches(
            @"\nload\[1\.\.120\] +1 +N/m +air, beam\nspan ",
            (await Running.ParleyAsync(_folder, "check")).Output
        );

    [Fact]
    public void Many_derivatives_are_summed_up_by_block_after_the_worst_of_each()
    {
        var outputs = Elements("load", 300).Append("lift").ToArray();
        var inputs = Elements("bend", 300).Append("speed").ToArray();
        var derivatives =
            from output in outputs
            from input in inputs
            let error = input != "speed" ? 0
            : output == "lift" ? 0.5
            : output == "load[7]" ? 9
            : 2
            select new DerivativeTrial(output, input, 1, 1 + error, error == 0);
        AnalysisTrial[] trials =
        [
            new("a.code", [.. outputs.Select((name, k) => new NamedValue(name, k))], [.. derivatives]),
        ];

        var table = AnalysisTable.Of(trials);
        Assert.Matches(@"a\.code +load\[1\.\.300\] +0 to 299 +300 values", table);
        Assert.Matches(@"Difference\nload\[7\] +speed +1 +10 +DIFFERS\nlift +speed +1 +1\.5 +DIFFERS\n", table);
        Assert.Contains("and 281 more", table);
        Assert.Matches(@"error\na\.code +load +speed +300 +1\.0e0 +9\.0e0 +300 DIFFER\n", table);
        Assert.Matches(@"a\.code +load +bend +90000 +1\.0e0 +0 +all agree", table);
        Assert.Contains("\r\na.code,lift,speed,1,1.5,no\r\n", Encoding.UTF8.GetString(Csv.Derivatives(trials)));

        static IEnumerable<string> Elements(string name, int size) =>
            Enumerable.Range(1, size).Select(k => $"{name}[{k}]");
    }

    [Fact]
    public void Outputs_that_are_shared_are_shown_once()
    {
        var local = new LocalDesign([], []) { Outputs = [new("mass", 3), new("stress", 0.5)] };
        var result = new StudyResult("p", "mco", StudyStatus.Optimal, "")
        {
            Disciplines = [new("a", local, [], 1) { Outputs = ["mass"] }],
        };
        Assert.EndsWith("Output  Of  Value\nstress  a     0.5\n", ResultTable.Of(result));
    }

    [Fact]
    public void Bounds_that_are_too_few_for_their_vector_are_taken_as_none()
    {
        var table = new RangeTable([], [new VectorRange("x", [], [1, 2], "m")]);
        Assert.Equal(
            new VariableRange("x[3]", double.NegativeInfinity, double.PositiveInfinity, "m"),
            table.Of("x[3]")
        );
    }
}
