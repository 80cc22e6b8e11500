using System.Text;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

public sealed class TextTests
{
    private const string Report =
        "S11 MAX\n step 1: STRESS = 1.5\n  node  u   v\n  1  2.0 3.0\n  2  4.0 5.0\n step 2: STRESS =\n 2.5 7\n123.456789.012\n";

    [Theory]
    [InlineData("1.0D+05 3.14-114 -Inf", 1e5, 3.14e-114, double.NegativeInfinity)]
    [InlineData("NaN ***** 1.#INF", double.NaN, double.NaN, double.PositiveInfinity)]
    [InlineData("1.234-5.678+9.", 1.234, -5.678, 9.0)]
    [InlineData("1.000E+002.000E-01-3.0E+100", 1.0, 0.2, -3e100)]
    [InlineData("S11=.5, x2 -123.5-100.25", 0.5, -123.5, -100.25)]
    [InlineData("information: nanometres ......7 1.5.25 0.1+101", 7.0, double.NaN, 1e100)]
    public void Numbers_are_read_as_old_programs_print_them(string text, params double[] expected) =>
        Assert.Equal(expected, NumberScanner.Numbers(text));

    [Theory]
    [InlineData("F10.4", 3.14159, "    3.1416")]
    [InlineData("F5.4", 0.5, ".5000")]
    [InlineData("f6.0", -12.4, "  -12.")]
    [InlineData("E12.4", 1234.56, "  0.1235E+04")]
    [InlineData("D12.4", -0.001, " -0.1000D-02")]
    [InlineData("E11.3", 1e-120, "  0.100-119")]
    [InlineData("ES12.3", 0.0, "   0.000E+00")]
    [InlineData("G12.4", 12.5, "   12.50    ")]
    [InlineData("I4", 17.2, "  17")]
    [InlineData("%.3e", 1234.56, "1.235e+03")]
    [InlineData("%+08.2f", 3.14159, "+0003.14")]
    [InlineData("%-6g", 0.25, "0.25  ")]
    [InlineData("%g", 1e-5, "1e-05")]
    [InlineData("F6.3", -12.5, null)]
    [InlineData("%4.1f", 100.0, null)]
    public void Formats_write_what_Fortran_and_C_write(string format, double value, string? expected) =>
        Assert.Equal(expected, NumberFormat.Parse(format)!.Write(value));

    [Fact]
    public void A_template_keeps_its_bytes_and_its_numbers_round_trip()
    {
        var template = new Template(
            "t",
            [0xE9, .. "{{ w }}\r\n{{v:F4.1}} {{v[2]}}"u8],
            [new Port("w", null), new Port("v", 2)],
            new ErrorList()
        );
        Assert.Equal(
            "é0.30000000000000004\r\n 1.0-2.5 -2.5",
            Encoding.Latin1.GetString(template.Fill([0.1 + 0.2, 1, -2.5]))
        );
        Assert.Contains(
            "overflows the field F4.1",
            Assert.Throws<RunException>(() => template.Fill([0, 100, 0])).Message
        );
    }

    [Fact]
    public void Outputs_are_found_by_anchor_place_or_pattern()
    {
        Assert.Equal([1.5], new Locator { After = "STRESS" }.Find(Report, 1));
        Assert.Equal([2.5, 7], new Locator { After = "STRESS", Occurrence = -1 }.Find(Report, 2));
        Assert.Equal(
            [5],
            new Locator
            {
                After = "node",
                Row = 2,
                Column = 3,
            }.Find(Report, 1)
        );
        Assert.Equal([2, 4], new Locator { After = "node", Column = 2 }.Find(Report, 2));
        Assert.Equal([1, 2], new Locator { Pattern = @"step (\d+)" }.Find(Report, 2));
        Assert.Equal(
            [789.012],
            new Locator
            {
                Row = 8,
                Column = 2,
                Width = 7,
            }.Find(Report, 1)
        );
        Assert.Empty(
            new Locator
            {
                After = "node",
                Row = 1,
                Column = 4,
            }.Find(Report, 1)
        );
        Assert.Throws<RunException>(() => new Locator { After = "STRESS", Occurrence = 3 }.Find(Report, 1));
    }

    [Theory]
    [InlineData("inputs: [p], outputs: [f]", "needs either 'command' or 'philote'")]
    [InlineData("command: python3 a.py, outputs: [f]", "no shell splits it")]
    [InlineData("command: [x], inputs: [pp], outputs: [f]", "did you mean 'p'")]
    [InlineData("command: [x], inputs: [f], outputs: [f]", "needs its own output")]
    [InlineData("command: [x], outputs: [f], timeout: -1", "'timeout' must be above 0")]
    [InlineData("command: [x], outputs: {f: {regex: '('}}", "Not enough )")]
    [InlineData("command: [x], outputs: [f], templates: {../in: t.tpl}", "inside the run's own folder")]
    [InlineData("command: [x], outputs: [f], copy: [mesh]", "there is no 'mesh'")]
    [InlineData("command: [x], inputs: [p], outputs: [f], stdin: t.tpl", "t.tpl:2:3: 'q' is not among")]
    [InlineData("command: [x], inputs: [p, q], outputs: [f], stdin: t.tpl", "'F8' is not a format")]
    public void A_bad_analysis_is_refused_with_its_place(string keys, string expected)
    {
        using var lab = new Lab();
        lab.Folder.Write("t.tpl", "{{p}}\n  {{q:F8}}");
        Assert.Contains(expected, Assert.Throws<InputException>(() => lab.Problem(keys)).Message);
    }
}
