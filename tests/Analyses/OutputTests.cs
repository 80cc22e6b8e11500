using Parley.DisciplineWorker.Analyses.Outputs;
using Parley.Shared.Contract;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

public sealed class OutputTests
{
    private const string Report =
        "S11 MAX\n step 1: STRESS = 1.5\n  node  u   v\n  1  2.0 3.0\n  2  4.0 5.0\n step 2: STRESS =\n 2.5 7\n123.456789.012\n";

    private const string History = "\"Iter\",  \"CD\" ,  \"CL\"\n 0, 0.5, 0.1\n 1, 0.0213, 0.327\n\n";

    [Theory]
    [InlineData("1.0D+05 3.14-114 -Inf", 1e5, 3.14e-114, double.NegativeInfinity)]
    [InlineData("NaN ***** 1.#INF", double.NaN, double.NaN, double.PositiveInfinity)]
    [InlineData("1.234-5.678+9.", 1.234, -5.678, 9.0)]
    [InlineData("1.000E+002.000E-01-3.0E+100", 1.0, 0.2, -3e100)]
    [InlineData("S11=.5, x2 -123.5-100.25", 0.5, -123.5, -100.25)]
    [InlineData("information: nanometres ......7 1.5.25 0.1+101", 7.0, double.NaN, 1e100)]
    [InlineData("1.2-3 -7.-1 2.3+2 1.2+01 -5.8-15", 1.2e-3, -0.7, 230, 12, -5.8e-15)]
    [InlineData("0.125E 03 1.5 x 10^3 2×10**-2 1'234.5 12\u202F500", 125, 1500, 0.02, 1234.5, 12500)]
    public void Numbers_are_read_as_old_programs_print_them(string text, params object[] expected) =>
        Assert.Equal(
            Numbers(expected),
            LineScanner.Scan(text).Where(token => token.IsNumber).Select(token => token.Value)
        );

    [Theory]
    [InlineData(Report, "after: STRESS", 1.5)]
    [InlineData(Report, "after: STRESS, occurrence: -1, size: 2", 2.5, 7)]
    [InlineData(Report, "after: node, row: 2, column: 3", 5)]
    [InlineData(Report, "after: node, column: 2, size: 2", 2, 4)]
    [InlineData(Report, @"regex: 'step (\d+)', size: 2", 1, 2)]
    [InlineData(Report, "row: 8, column: 2, width: 7", 789.012)]
    [InlineData("a title\n\n3.5 4", "", 3.5)]
    [InlineData("MAX STRESS\n NODE 7 25.5", "after: MAX STRESS, column: 2", 25.5)]
    [InlineData("LOADS 1 2\n3 4\nITERATIONS 9", "after: LOADS, size: 4", 1, 2, 3, 4)]
    [InlineData("AT\nx 1.5 2.5\ny 3.5 4.5", "after: x, size: 4", 1.5, 2.5, 3.5, 4.5)]
    [InlineData("U [1. 2.\n 3.]", "after: U, size: 3", 1, 2, 3)]
    [InlineData("U(1) = 2.5 U(2) = 3.5", "after: U, size: 2", 2.5, 3.5)]
    [InlineData("2024-01-05 12:30:45 7.5", "column: 7", 7.5)]
    public void Outputs_are_found_by_label_place_or_pattern(string text, string keys, params object[] expected) =>
        Assert.Equal(Numbers(expected), Printed.Read(text, keys));

    [Theory]
    [InlineData("F (N/mm^2) 25.5")]
    [InlineData("F (kg/m**3) 25.5")]
    [InlineData("F [m s-1] 25.5")]
    [InlineData("F [1/s] = 25.5")]
    [InlineData("F in m^(-1): 25.5")]
    [InlineData("F (10^6 Pa) 25.5")]
    [InlineData("F (at 20 C) 25.5")]
    [InlineData("F(1,2) = 25.5")]
    [InlineData("F-1 frequency 25.5")]
    [InlineData("F at node 7 = 25.5")]
    [InlineData("F of the 2nd 3D case #4 25.5")]
    [InlineData("\e[1mF\e[0m = \e[32;1m25.5\e[0m")]
    [InlineData("F2 = 0.9\nF-max 3\nF/G 4\nDF 5\nF = 25.5")]
    [InlineData("F = np.float64(25.5)")]
    [InlineData("F = USD 25.5")]
    [InlineData("*GET  F  FROM  SORT  ITEM=MAX  VALUE=  25.5")]
    [InlineData("{\"F\": {\"value\": 25.5}}")]
    [InlineData("<F unit=\"kg\">25.5</F>")]
    [InlineData("F at 2.5g = 25.5")]
    [InlineData("F @ 20C: 25.5")]
    [InlineData("F(f) : 0.15\nF : 25.5")]
    [InlineData("| F | 25.5 |")]
    [InlineData("F = (25.5-3j)")]
    [InlineData("F25.5")]
    [InlineData("F = 25.5MPa")]
    [InlineData("F (25.5 MPa)")]
    [InlineData("F =\n\n 25.5")]
    [InlineData("F\n-------\nvalue 25.5")]
    [InlineData("F results\n  peak = 25.5")]
    [InlineData("Computing F ...\nF 25.5")]
    [InlineData("{\"F\": 25.5, \"G\": 3}")]
    public void The_digits_of_a_label_a_unit_or_a_colour_are_no_value(string text) =>
        Assert.Equal([25.5], Printed.Read(text, "after: F"));

    [Theory]
    [InlineData("F = 2,50000000E+01", "after: F", 25)]
    [InlineData("F = -12,75 MPa", "after: F", -12.75)]
    [InlineData("F = 0,125", "after: F", 0.125)]
    [InlineData("F = 1.234,5", "after: F", 1234.5)]
    [InlineData("F = 1,234.5", "after: F", 1234.5)]
    [InlineData("F = 1,234,567", "after: F", 1234567)]
    [InlineData("F = 12,75", @"regex: 'F = (\S+)'", 12.75)]
    [InlineData("1,05999994  1,04499996", "column: 2", 1.04499996)]
    [InlineData("3;12,75;1,125", "column: 3", 1.125)]
    [InlineData("F = 25,000", "after: F, thousands: comma", 25000)]
    [InlineData("F = 25,000", "after: F, decimal: comma", 25)]
    [InlineData("F = 1.234", "after: F, decimal: ','", 1234)]
    [InlineData("F = 1 234 567,5", "after: F, thousands: space", 1234567.5)]
    [InlineData("0,0.5,0.1", "column: 2", 0.5)]
    [InlineData("1,234.5", "column: 2", 234.5)]
    [InlineData("1,2,3", "size: 3", 1, 2, 3)]
    [InlineData("mass,12,75", "after: mass", 12)]
    [InlineData("count,step\n12,75", "row: 2, column: 1", 12)]
    [InlineData("12,75", "column: 1, separator: comma", 12)]
    [InlineData("1,,n/a,4.5", "column: 4, separator: comma", 4.5)]
    public void A_comma_is_read_where_it_can_mean_only_one_thing(string text, string keys, params object[] expected) =>
        Assert.Equal(Numbers(expected), Printed.Read(text, keys));

    [Fact]
    public void Another_output_s_column_shows_that_a_comma_parts_two_numbers()
    {
        var ports = Printed.Ports("f: {after: F}, g: {after: F, column: 2}");
        Assert.Equal([25, 7], ports.SelectMany(port => Printed.Read("F 25,7", port)));
    }

    [Theory]
    [InlineData(History, "row: -1, column: 2", 0.0213)]
    [InlineData(History, "column: CD, row: -1", 0.0213)]
    [InlineData("N CL CD\n1 0.1 9\n2 0.3 0.5\nElapsed time 0.25", "column: CD, row: -1", 0.5)]
    [InlineData("N CL CD\n1 0.1 0.5\nN CM CY\n1 0.3 0.25", "column: CD, row: -1", 0.5)]
    [InlineData("|N|CD|\n+--+\n|1|9|\n|N|CD|\n|2|0.5|\n+--+", "column: CD, row: -1", 0.5)]
    [InlineData("STRESS\n1 9\n2 0.5\n\nMOTION\n1 0.25", "after: STRESS, row: -1, column: 2", 0.5)]
    [InlineData(History, "column: CL, row: 1", 0.1)]
    [InlineData(History, "column: CL, size: 2", 0.1, 0.327)]
    [InlineData("Forces: Cd\nand more\n# Time\tCd\tCl\n1\t0.25\t0.5\n", "column: Cd", 0.25)]
    [InlineData("alpha  CL   CD\n----- ---- ----\n 2.0  0.4  0.01", "column: CD", 0.01)]
    [InlineData("Fall;Last (kN)\nBö;1,5\nLandung;2,25", "column: Last (kN), row: -1", 2.25)]
    public void Rows_count_from_the_end_and_columns_have_headings(string text, string keys, params object[] expected) =>
        Assert.Equal(Numbers(expected), Printed.Read(text, keys));

    [Theory]
    [InlineData(
        "F = 25,000",
        "after: F",
        "may be 25 or 25000; give 'decimal: comma' or 'thousands: comma'\n  line 1: F = 25,000"
    )]
    [InlineData("12,75", "column: 1", "'separator: comma'")]
    [InlineData("1,5\n2,5", "size: 2", "'separator: comma'")]
    [InlineData("F 25 000.5", "after: F", "only a part of '25 000.5'")]
    [InlineData("F 12:30:45", "after: F", "only a part")]
    [InlineData("F 1.234.567", "after: F", "'thousands'")]
    [InlineData("F 1.234-51.2345-4", "after: F, size: 2", "'width'")]
    [InlineData("F 1.5E+", "after: F", "not one number")]
    [InlineData("F node 7 25.5", "after: F", "'7' may be a part of the label")]
    [InlineData("F = N/A\nITERATIONS 25", "after: F", "no number follows")]
    [InlineData("F =\nITERATIONS 25", "after: F", "belongs to 'ITERATIONS'")]
    [InlineData("F\nITERATIONS 25", "after: F", "belongs to 'ITERATIONS'")]
    [InlineData("F =   ITERATIONS = 25", "after: F", "no number follows")]
    [InlineData("F: G: 25", "after: F", "no number follows")]
    [InlineData("F: not converged after 25 steps", "after: F", "no number follows")]
    [InlineData("F = ---\n25 steps", "after: F", "no number follows")]
    [InlineData("F 1 2\nITERATIONS 25", "after: F, size: 3", "belong to 'ITERATIONS'")]
    [InlineData("CL 0.5  F   CM -0.05", "after: F", "no number follows")]
    [InlineData("F: -- (limit 0.5)", "after: F", "no number follows")]
    [InlineData("| F |   | 0.5 |", "after: F", "no number follows")]
    [InlineData("F: ERROR (code 3)", "after: F", "no number follows")]
    [InlineData("F: node 12, value 250", "after: F", "'12' may be a part of the label")]
    [InlineData("F, 0.2% offset: 250.5", "after: F", "'0.2' may be a part of the label")]
    [InlineData("F for set FIX and time 0.1E+01\n\n 1.5E+03", "after: F", "may be a part of the label")]
    [InlineData("F =\n\n 1.0e+03 *\n\n 1.25 2.5", "after: F", "repeats or scales")]
    [InlineData("F = 2*0., 1.5", "after: F, column: 3", "repeats or scales")]
    [InlineData("[1.0 2.0 ... 99.0 100.0]", "size: 3", "a value is missing")]
    [InlineData("1.234;12,5", "column: 1", "may be 1234")]
    [InlineData("a;b\n1.234;12,5", "column: a", "may be 1234")]
    [InlineData("stress 2,5\nmass 3,5", "size: 2", "one number or several")]
    [InlineData("stress -2.5 Pa", @"regex: 'stress.*?([\d.]+) Pa'", "takes only '2.5' of '-2.5'")]
    [InlineData("STRESS\n1 9\nMOTION\n1 0.25", "after: STRESS, row: -1, column: 2", "more rows follow")]
    [InlineData("1 N/A 3.5", "column: 2", "a value is missing")]
    [InlineData("1,,3.5", "column: 2", "a value is missing")]
    [InlineData("NODE 70 1.5", "after: NODE 7", "is not there")]
    [InlineData(Report, "after: STRESS, occurrence: 3", "not there 3 times")]
    [InlineData(Report, "after: node, row: 1, column: 4", "no number is there")]
    [InlineData(History, "after: '\"CD\"'", "give 'column: CD'")]
    [InlineData(History, "column: CD", "several rows")]
    [InlineData(History, "column: CM, row: -1", "no column of numbers is headed 'CM'")]
    [InlineData("a,b,c\n1,2,3\n4,5", "column: b, row: -1", "2 cells")]
    [InlineData("F = 1.5E+03", @"regex: 'F = ([\d.]+)'", "takes only '1.5' of '1.5E+03'")]
    [InlineData("F = 12,75", @"regex: 'F = ([\d.]+)'", "takes only '12' of '12,75'")]
    [InlineData("F = -1.5", @"regex: '(\d\.\d)'", "takes only '1.5' of '-1.5'")]
    [InlineData(
        "the maximum displacement of the structure under the given loading was not found",
        @"regex: '^(\s*\w+)+ = (\S+)'",
        "has no match"
    )]
    [InlineData(
        "the maximum displacement of the structure under the given loading was not found",
        @"regex: '^(\s*\w+)+(?= = )'",
        "backtracking"
    )]
    public void A_value_that_is_missing_or_in_doubt_fails_the_run(string text, string keys, string expected) =>
        Assert.Contains(expected, Assert.Throws<RunException>(() => Printed.Read(text, keys)).Message);

    [LinuxFact]
    public async Task A_value_that_only_other_runs_show_to_be_missing_fails_its_run()
    {
        using var lab = new Lab();
        lab.Folder.Write(
            "code.awk",
            Lab.Reads + """{ if (x[1] < 2) print "F  STEPS 0"; else printf "F %.15g STEPS 0\n", 9 / x[1] }"""
        );
        var problem = lab.Problem(
            "command: [awk, -f, code.awk], inputs: [p], outputs: {f: {after: F}}",
            "minimize: p\n    constraints: [f <= 4]"
        );
        Solving.Near(2.25, (await lab.SolveAsync(problem)).Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Contains("stands elsewhere than in the first run", lab.Told[0]);
    }

    [LinuxFact]
    public async Task A_start_that_later_runs_show_to_be_misread_fails_the_study()
    {
        using var lab = new Lab();
        lab.Folder.Write(
            "code.awk",
            Lab.Reads + """{ if (x[1] == 3) print "F  STEPS 0"; else printf "F %.15g STEPS 0\n", 9 / x[1] }"""
        );
        var result = await lab.SolveAsync(
            lab.Problem("command: [awk, -f, code.awk], inputs: [p], outputs: {f: {after: F}}")
        );
        Assert.Contains("has been misread", result.Is(StudyStatus.Failed).Message);
    }

    [LinuxFact]
    public async Task A_column_that_the_first_release_counted_otherwise_is_warned_of()
    {
        using var lab = new Lab();
        lab.Folder.Write("code.awk", Lab.Reads + """{ printf "F (N/mm^2) 7.5 %.15g\n", 9 / x[1] }""");
        var result = await lab.SolveAsync(
            lab.Problem("command: [awk, -f, code.awk], inputs: [p], outputs: {f: {after: F, column: 2}}")
        );
        Solving.Near(2.25, result.Objective, 1e-6);
        Assert.Single(result.Warnings, warning => warning.Contains("which 'column' does not count"));
    }

    [LinuxFact]
    public async Task Check_shows_the_line_that_each_value_came_from()
    {
        using var lab = new Lab();
        lab.Problem("command: [printf, 'title\\nF (N/mm^2) 25.5\\n'], inputs: [p], outputs: {f: {after: F}}");
        for (var time = 0; time < 2; time++)
            Assert.Matches(
                @"f +25\.5 +2 +F \(N/mm\^2\) 25\.5",
                (await Running.ParleyAsync(lab.Folder, "check", "p.yaml")).Output
            );
    }

    private static double[] Numbers(object[] given) =>
        Array.ConvertAll(given, number => Convert.ToDouble(number, null));
}
