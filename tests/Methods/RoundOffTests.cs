using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

public sealed class RoundOffTests
{
    [Theory]
    [InlineData("a + b - c == 0")]
    [InlineData("1e20*(a + b) - 1e20*c <= 0")]
    [InlineData("sin(a + b) - sin(c) == 0")]
    [InlineData("(big + a) - big == a")]
    [InlineData("0.1 + 0.2 - 0.3 == 0")]
    [InlineData("rest == 0")]
    [InlineData("(1e9 + 0.1) - 1e9 == a")]
    [InlineData("sum(0.1 for i in 1..1000) - 100 == 0")]
    [InlineData("x*(a + b - c) == 0")]
    [InlineData("0.1 + 0.2 <= c <= 0.3")]
    public async Task Round_off_among_fixed_numbers_is_no_violation(string constraint)
    {
        foreach (var method in (string[])["schur", "mco", "all-at-once", "surrogate"])
        {
            var result = (await SolveAsync(constraint, method)).Is(StudyStatus.Optimal);
            Assert.Equal(0, result.Violation);
            Solving.Near(2, result.Shared.Of("x"), 1e-5);
        }
    }

    [Theory]
    [InlineData("a + b - c == 1e-14")]
    [InlineData("1e-20*a <= 0")]
    [InlineData("(big + a) - big == a + 1e-5")]
    [InlineData("0.1 + 0.2 - 0.3 >= 1e-14")]
    public async Task A_small_contradiction_is_still_one(string constraint) =>
        (await SolveAsync(constraint, "auto")).Is(StudyStatus.Infeasible);

    private static Task<StudyResult> SolveAsync(string constraint, string method) =>
        Solving
            .Parse(
                $$$"""
                constants: {rest: 0.1 + 0.2 - 0.3}
                shared: {x: }
                minimize: (x - 2)^2
                disciplines:
                  d:
                    local:
                      a: {lower: 0.1, upper: 0.1}
                      b: {lower: 0.2, upper: 0.2}
                      c: {lower: 0.3, upper: 0.3}
                      crossed: {lower: 0.1 + 0.2, upper: 0.3}
                      big: {lower: 1e9, upper: 1e9}
                    constraints:
                      settled: {{{constraint}}}
                """
            )
            .SolveAsync(method);
}
