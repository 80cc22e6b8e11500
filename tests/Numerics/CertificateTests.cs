using Parley.Shared.Models;

namespace Parley.Tests.Numerics;

public sealed class CertificateTests
{
    [Fact]
    public void A_steep_slope_does_not_hide_a_violation() =>
        Assert.InRange(Judge("local: {p: , q: }, constraints: [p*q >= 2]", [1e-30, 1e15], [0]).Violation, 1, 2);

    [Fact]
    public void A_tiny_start_does_not_hide_a_slope() =>
        Assert.InRange(Judge("local: {p: {start: 1e-9}}, minimize: (p - 5)^2", [2e-9], []).Stationarity, 9, 10);

    [Fact]
    public void A_multiplier_of_the_wrong_sign_or_on_a_loose_constraint_fails()
    {
        Assert.Equal(1, Judge("local: {p: }, minimize: p, constraints: [p <= 1]", [1], [-1]).Stationarity);
        Assert.Equal(0.5, Judge("local: {p: }, minimize: -p, constraints: [p <= 1]", [0.5], [1]).Gap);
    }

    private static Certificate Judge(string discipline, double[] point, double[] multipliers) =>
        new(
            ModelProgram.Create(
                Solving.Parse($"minimize: 0\ndisciplines: {{a: {{{discipline}}}}}").Disciplines[0].Model!,
                []
            ),
            point,
            point,
            multipliers,
            0,
            []
        );
}
