using System.Text;
using CsCheck;
using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Analyses.Json;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

public sealed class JsonExchangeTests
{
    private const string Answer = """{"f": 1, "g": [2, 3]}""";

    private static readonly JsonExchange Exchange = new(
        new AnalysisSpec("code", "", [new("x", null), new("v", 3)], [new("f", null), new("g", 2)])
    );

    [Fact]
    public void Inputs_are_one_line() =>
        Assert.Equal(
            "{\"x\":0.1,\"v\":[1,-2,3E-20]}\n",
            Encoding.UTF8.GetString(Exchange.WriteInputs([0.1, 1, -2, 3e-20]))
        );

    [Theory]
    [InlineData($"banner\n{Answer}\ndone")]
    [InlineData($"50%\r \t{Answer} and more\r\n")]
    [InlineData($"\uFEFF\u00A0{Answer}\u001A")]
    [InlineData($"{{\"f\": 9, \"g\": [9, 9]}}\n{Answer}")]
    [InlineData($"{Answer}\n{{\"level\": \"info\"}}\n{{'f': 9}}\n{{\"f\": 9\nwas {{\"f\": 9, \"g\": [9, 9]}}")]
    [InlineData("{\n  \"f\": [1],\n  \"g\": [[2,], [3e0]],\n}")]
    [InlineData("{\"f\": 9, \"\\u0066\":\u00A01, \"g\": [2, 3], \"error\": \"none\"}")]
    [InlineData("""{"a": {"f": [NaN, -inf, +Infinity, true, null, "}\"\\", {}, []]}, "f": 1, "g": [2, 3]}""")]
    [InlineData("{\"f\": 1, \"g\": [2, 3], \"derivatives\":\n{\"f\":\n{\"x\": 9}}}")]
    public void The_last_object_with_the_outputs_is_read(string text) => Assert.Equal([1, 2, 3], Read(text).Values);

    [Theory]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-32", true)]
    [InlineData("latin1", false)]
    public void Other_encodings_are_read(string name, bool hasMark)
    {
        var encoding = Encoding.GetEncoding(name);
        var text = encoding.GetBytes("at 5 °C\r\n{\"°\": \"é\", \"f\": 1, \"g\": [2, 3]}\r\n");
        Assert.Equal([1, 2, 3], Exchange.Read([.. hasMark ? encoding.Preamble : [], .. text]).Values);
    }

    [Fact]
    public void Every_number_is_read_exactly() =>
        Gen
            .Double.Where(double.IsFinite)
            .Sample(number =>
                Assert.Equal(
                    [number, number, number],
                    Read($"{{\"f\": {number:R}, \"g\": [{number:E16}, {number:E25}]}}").Values
                )
            );

    [Theory]
    [InlineData("", "no JSON object")]
    [InlineData("""{"f": 1 "g": [2, 3]}""", "no JSON object")]
    [InlineData("""{"f": 1, "g": [2 3]}""", "no JSON object")]
    [InlineData("""{"f": 1, "g": [2,, 3]}""", "no JSON object")]
    [InlineData("""{"f": 1.0D+05, "g": [2, 3]}""", "no JSON object")]
    [InlineData("""{"f": 1e, "g": [2, 3]}""", "no JSON object")]
    [InlineData("""{"f": 1,5, "g": [2, 3]}""", "no JSON object")]
    [InlineData("""{"f": 1}""", "'g' is missing")]
    [InlineData("""{"f": 1, "g": [2, 3, 4]}""", "'g' has 3 numbers, not 2")]
    [InlineData("""{"error": "no mesh"}""", "reported an error: no mesh")]
    public void What_is_no_answer_is_refused(string text, string expected) =>
        Assert.Contains(expected, Assert.Throws<RunException>(() => Read(text)).Message);

    [Fact]
    public void An_answer_that_is_cut_short_or_nested_without_end_is_refused()
    {
        const string Whole = """{"f": 1, "s": "a\"b", "g": [2, NaN], "derivatives": {"g": {"x": {"rows": [0]}}}}""";
        for (var length = 0; length < Whole.Length; length++)
            Assert.Throws<RunException>(() => Read(Whole[..length]));
        Assert.Throws<RunException>(() => Read(string.Concat(Enumerable.Repeat("{\"a\": [", 100_000))));
    }

    [Theory]
    [InlineData("[[0, 5, 0], [6, 0, 7]]")]
    [InlineData("[0, 5, 0, 6, 0, 7]")]
    [InlineData("""{"rows": [1, 0, 1], "columns": [2, 1, 0], "values": [7, 5, 6]}""")]
    [InlineData("""{"values": [3, 5, 6, 4], "shape": [2, 3], "rows": [1.0, 0, 1, 1], "columns": [2, 1, 0, 2]}""")]
    public void A_block_is_dense_or_sparse(string block) =>
        Assert.Equal(
            [1, 0, 0, 0, 2, 0, 5, 0, 3, 6, 0, 7],
            SlopesOf($$"""{"g": {"x": [2, 3], "v": {{block}} }, "f": {"x": 1} }""")
        );

    [Fact]
    public void An_empty_sparse_block_is_zero_and_an_output_with_no_entry_is_not_a_number() =>
        Assert.Equal(
            [0, 0, 0, 0, .. Enumerable.Repeat(double.NaN, 8)],
            SlopesOf("""{"f": {"v": {"rows": [], "columns": [], "values": []}}, "other": {"x": 1}}""")
        );

    [Theory]
    [InlineData("[1, 2, 3]", "has 3 numbers, not 6")]
    [InlineData("[1, 2, 3, 4, 5, 6, 7]", "has 7 numbers, not 6")]
    [InlineData("""{"rows": [2], "columns": [0], "values": [1]}""", "has 2 among its 'rows', which count from 0 to 1")]
    [InlineData(
        """{"rows": [0], "columns": [-1], "values": [1]}""",
        "has -1 among its 'columns', which count from 0 to 2"
    )]
    [InlineData(
        """{"rows": [0.5], "columns": [0], "values": [1]}""",
        "has 0.5 among its 'rows', which is no whole number"
    )]
    [InlineData(
        """{"rows": ["0"], "columns": [0], "values": [1]}""",
        "has an entry among its 'rows', which is no whole number"
    )]
    [InlineData("""{"rows": [0, 1], "columns": [0], "values": [1]}""", "has 2 'rows', 1 'columns' and 1 'values'")]
    [InlineData(
        """{"rows": [0], "cols": [0], "values": [1]}""",
        "is an object, so it needs 'rows', 'columns' and 'values'"
    )]
    public void A_block_that_does_not_fit_is_refused(string block, string expected) =>
        Assert.Contains(
            $"the derivative of 'g' by 'v' {expected}",
            Assert.Throws<RunException>(() => SlopesOf($$"""{"g": {"v": {{block}} } }""")).Message
        );

    [Theory]
    [InlineData("""{"f": 1}""", "no object for 'f'")]
    [InlineData("""{"f": {"y": 1}}""", "'y', which is no input")]
    public void An_entry_that_does_not_fit_is_refused(string derivatives, string expected) =>
        Assert.Contains(expected, Assert.Throws<RunException>(() => SlopesOf(derivatives)).Message);

    private static Run Read(string text) => Exchange.Read(Encoding.UTF8.GetBytes(text));

    private static double[] SlopesOf(string derivatives) =>
        Read($$"""{"derivatives": {{derivatives}}, "f": 1, "g": [2, 3]}""").Slopes!;
}
