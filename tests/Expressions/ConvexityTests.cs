using Parley.Shared.Models;

namespace Parley.Tests.Expressions;

public sealed class ConvexityTests
{
    [Theory]
    [InlineData("x^2 + y^2 + x*y <= 1", true)]
    [InlineData("(x - y)^2 + exp(x) - 2*log(p) <= 1", true)]
    [InlineData("x^2 - 2*x*y + y^2 + abs(x) <= 1", true)]
    [InlineData("3/p + p^3 + p^-0.5 + x^4 + 2^x <= 9", true)]
    [InlineData("sqrt(p) + min(x, y) >= max(x, y^2)", true)]
    [InlineData("2*x + y/3 == p", true)]
    [InlineData("x^2 + y^2 + 2.001*x*y <= 1", false)]
    [InlineData("x*y <= 1", false)]
    [InlineData("x^2 >= 1", false)]
    [InlineData("x^2 == y", false)]
    [InlineData("x^3 <= 1", false)]
    [InlineData("1/x <= 1", false)]
    [InlineData("x^-2 <= 1", false)]
    [InlineData("(x^2 - 1)^2 <= 0.5", false)]
    [InlineData("exp(-x^2) <= 0.5", false)]
    [InlineData("-3/p <= x", false)]
    [InlineData("abs(x) >= 1", false)]
    [InlineData("sqrt(abs(x)) <= y", false)]
    [InlineData("sin(x) <= 0", false)]
    public void A_constraint_is_proved_convex_only_if_it_is(string constraint, bool expected)
    {
        var problem = Solving.Parse(
            $"minimize: 0\ndisciplines: {{a: {{local: {{x: , y: , p: {{lower: 0}}}}, constraints: ['{constraint}']}}}}"
        );
        Assert.Equal(expected, ModelProgram.Create(problem.Disciplines[0].Model!, []).IsConvex);
    }
}
