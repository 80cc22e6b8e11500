using System.Text;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

public sealed class TextTests
{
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
            Encoding.Latin1.GetString(template.Fill([0.1 + 0.2, 1, -2.5], _ => true))
        );
        Assert.Contains(
            "overflows the field F4.1",
            Assert.Throws<RunException>(() => template.Fill([0, 100, 0], _ => true)).Message
        );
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
