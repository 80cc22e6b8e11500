using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Problems;

public sealed class RepeatTests : IDisposable
{
    private readonly Scratch _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_bad_cell_in_a_vector_is_the_only_error()
    {
        _folder.Write("c.csv", "load\n1\nn/a");
        var path = _folder.Write(
            "p.yaml",
            "disciplines:\n a:\n  repeat: c.csv\n  define:\n   m: load*i for i in 1..2\n  minimize: m[2]"
        );
        Assert.Matches("^[^\n]*c.csv:3[^\n]*$", Assert.Throws<InputException>(() => Solving.Load(path)).Message);
    }

    [Theory]
    [InlineData("name,load\na,0.5\nb,1200.5\n")]
    [InlineData("\uFEFFname,load\r\n\"a, b\",0.5\r\n\"two\r\nlines\",\"1,200.50\"\r\n,\r\n")]
    [InlineData("name;load (kN)\na;0,5\nb;1.200,5")]
    [InlineData("sep=|\nname|load\na|50%\nb|1.2005E+03")]
    [InlineData("Load cases\n\nname\tload\t\na\t$0.50\t\nb\t1 200.5\t")]
    public async Task A_sheet_is_read_as_spreadsheets_save_it(string csv)
    {
        var result = await Load(csv).SolveAsync();
        Assert.Equal(["case[1]", "case[2]"], result.Disciplines.Select(own => own.Name));
        Solving.Near(600.5, result.Is(StudyStatus.Optimal).Shared.Of("x"), 1e-6);
    }

    [Theory]
    [InlineData("name,load\na,1\nb,", "rows.csv:3:2: .*empty")]
    [InlineData("name,load\na,1\nb,#N/A", "rows.csv:3:2: .*not a number")]
    [InlineData("name;load\na;1.200", "thousands separator")]
    [InlineData("name,load\na,1,5", "decimal comma")]
    [InlineData("name,load\na,1\nTotal,1", "totals")]
    [InlineData("name,load\na,1\nb,4\nAverage,2.5", "rows.csv:4:1: .*averages")]
    [InlineData("name,load\na,1\nb,4\nc,5\nMean,3.33\nMax,5", "rows.csv:5:1")]
    [InlineData("name,load\na,1\nb,4\nTotal load,5", "totals")]
    [InlineData("name,load\na,1\nb,4\n,5", "totals")]
    [InlineData("load,load\n1,2", "two columns")]
    [InlineData("name,load", "at least one row")]
    public void A_doubtful_sheet_is_refused(string csv, string expected) =>
        Assert.Matches(expected, Assert.Throws<InputException>(() => Load(csv)).Message);

    [Theory]
    [InlineData("name,load\ngood,3\naverage,2\nbad,1")]
    [InlineData("name,load\ncruise,1\ngust,2\nmax thrust,7")]
    public void A_case_may_have_the_name_of_a_statistic(string csv) => Assert.Equal(3, Load(csv).Disciplines.Length);

    [Fact]
    public void A_bad_cell_in_a_vector_of_constants_is_the_only_error()
    {
        _folder.Write("c.csv", "name,load\na,\nb,2");
        var path = _folder.Write(
            "p.yaml",
            "disciplines:\n a:\n  repeat: c.csv\n  constants:\n   m: load*i for i in 1..3\n  local: {x: {size: 3, start: m}}\n  minimize: m[2] + sum(m)"
        );
        Assert.Matches("^[^\n]*c.csv:2[^\n]*$", Assert.Throws<InputException>(() => Solving.Load(path)).Message);
    }

    [Fact]
    public async Task The_example_agrees_with_all_at_once()
    {
        var problem = Solving.Load(Solving.Example("load-cases/problem.yaml"));
        Solving.Near(
            (await problem.SolveAsync("all-at-once")).Is(StudyStatus.Optimal).Objective,
            (await problem.SolveAsync()).Is(StudyStatus.Optimal).Objective,
            1e-5
        );
    }

    private Problem Load(string csv)
    {
        _folder.Write("rows.csv", csv);
        return Solving.Load(
            _folder.Write("p.yaml", "shared: {x: }\ndisciplines: {case: {repeat: rows.csv, minimize: (x - load)^2}}")
        );
    }
}
