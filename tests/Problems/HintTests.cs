using System.Text;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Problems;

/// <summary>An error leads to the right model and the right line.</summary>
public sealed class HintTests
{
    [Theory]
    [InlineData("sign(x)", "write x/abs(x)")]
    [InlineData("sind(x)", "write sin(x*pi/180)")]
    [InlineData("log2(x)", "write log(x)/log(2)")]
    [InlineData("pow(x, 2)", "write x^y")]
    [InlineData("if(x > 1, x, 0)", "min, max and abs")]
    [InlineData("(x > 1)*x", "min, max and abs")]
    [InlineData("(x >= 1)*x", "min, max and abs")]
    [InlineData("e^x", "write exp(x)")]
    [InlineData("sqtr(x)", "did you mean 'sqrt'?")]
    [InlineData("coth(x)", "the functions are exp, log")]
    public void A_function_that_is_missing_gets_its_equivalent_and_no_lookalike(string expression, string expected) =>
        Assert.Contains(expected, Error($"shared: {{x: }}\nminimize: {expression}"));

    [Theory]
    [InlineData("shared:\n  x: {start: 2}\n\tw: {start: 2}\nminimize: x", "p.yaml:3:1")]
    [InlineData("shared:\n  x: {start: 2}\n\n  # two\n\tw:\nminimize: x", "p.yaml:5:1")]
    [InlineData("shared:\n  x:\n    start: 2\n\tlower: 0\nminimize: x", "p.yaml:4:1")]
    public void A_tab_is_reported_where_it_stands(string text, string expected) =>
        Assert.Matches($"^{expected}: .*not tabs", Error(text));

    [Theory]
    [InlineData("\u00B5", "\u03BC")]
    [InlineData("e\u0301p", "\u00E9p")]
    [InlineData("\u00E9p", "e\u0301p")]
    [InlineData("\u2126", "\u03A9")]
    [InlineData("fin", "\uFB01n")]
    public async Task A_name_may_be_spelled_in_any_way_that_looks_the_same(string declared, string written)
    {
        var result = await Solving.Parse($"shared: {{{declared}: }}\nminimize: ({written} - 3)^2").SolveAsync();
        Solving.Near(3, result.Is(StudyStatus.Optimal).Shared.Of(declared), 1e-6);
    }

    [Fact]
    public void Two_lookalikes_that_are_both_declared_stay_two() =>
        Assert.Equal(
            5,
            Solving.Parse("constants: {\u00B5: 2, \u03BC: 3, both: \u00B5 + \u03BC}\nminimize: 0").Constants["both"]
        );

    [Fact]
    public async Task A_CSV_file_carries_no_control_characters()
    {
        var result = await Solving.Parse("shared: {x: {unit: \"m\\e[31m\\x9b\"}}\nminimize: x^2").SolveAsync();
        Assert.EndsWith(",m [31m \r\n", Encoding.UTF8.GetString(Parley.Cli.Output.Csv.Design(result)));
    }

    private static string Error(string text) => Assert.Throws<InputException>(() => Solving.Parse(text)).Message;
}
