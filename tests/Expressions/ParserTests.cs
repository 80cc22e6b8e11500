using CsCheck;
using Parley.Shared.Expressions;

namespace Parley.Tests.Expressions;

public sealed class ParserTests
{
    [Theory]
    [InlineData("-x^2", -9)]
    [InlineData("2^x^2", 512)]
    [InlineData("2**-x", 0.125)]
    [InlineData("12/x/2", 2)]
    [InlineData("1 - x - 1", -3)]
    [InlineData("1.0D+2 + .5 + 1e1 + 2.", 112.5)]
    [InlineData("2 × x − 1·x", 3)]
    [InlineData("min(x, 7, 2) + max(x, 1) + abs(-x)", 8)]
    [InlineData("cos(pi) + log10(1000) + min(x, inf)", 5)]
    [InlineData("x +\n  2", 5)]
    public void Expressions_mean_what_they_do_on_paper(string text, double expected)
    {
        var system = Solving.Parse($"shared: {{x: }}\nminimize: 'x*0 + ({text})'").System;
        Assert.Equal(expected, system.Graph.Evaluate([3])[system.Cost], 12);
    }

    [Theory]
    [InlineData("2 x", 2)]
    [InlineData("(x + 1", 6)]
    [InlineData("x + * 2", 4)]
    [InlineData("sqr(x)", 0)]
    [InlineData("atan2(x)", 0)]
    [InlineData("x <= 2", 2)]
    public void An_error_points_at_its_cause(string text, int offset) =>
        Assert.Equal(offset, Assert.Throws<SyntaxException>(() => ExpressionParser.ParseExpression(text)).Offset);

    [Theory]
    [InlineData("(", ")")]
    [InlineData("sin(", ")")]
    [InlineData("2^", "")]
    public void Deep_nesting_is_refused_before_the_stack_overflows(string open, string close)
    {
        var text =
            $"{string.Concat(Enumerable.Repeat(open, 100_000))}x{string.Concat(Enumerable.Repeat(close, 100_000))}";
        Assert.Contains("200", Assert.Throws<SyntaxException>(() => ExpressionParser.ParseExpression(text)).Message);
    }

    [Fact]
    public void No_text_crashes_the_parser()
    {
        var piece = Gen.OneOf(
            Seeded.Pick(
                "x",
                "1",
                ".",
                "e",
                "1e",
                "D+",
                "-",
                "+",
                "*",
                "**",
                "^",
                "/",
                "(",
                ")",
                ",",
                "<=",
                "=",
                "≥",
                " ",
                "min(",
                "sqrt",
                "\n",
                "\ud835"
            ),
            Gen.Char.Select(c => $"{c}")
        );
        var refused = 0;
        piece
            .Array[0, 12]
            .Select(string.Concat)
            .ForAll(30_000, text =>
            {
                foreach (
                    var parse in (Func<string, object>[])
                        [own => ExpressionParser.ParseExpression(own), own => ExpressionParser.ParseComparison(own)]
                )
                {
                    if (Record.Exception(() => parse(text)) is not { } error)
                        continue;
                    Assert.InRange(Assert.IsType<SyntaxException>(error).Offset, 0, text.Length);
                    refused++;
                }
            });
        Assert.InRange(refused, 1, 59_900);
    }
}
