using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Tests.Methods;

/// <summary>An optimum may lie where a distance is zero.</summary>
public sealed class DistanceTests
{
    private const string Shared = "shared: {x: , y: }\n";

    /// <summary>The first site outweighs the pull of the others, so the optimum is on it.</summary>
    private const string Near = "4*sqrt((x - 2)^2 + (y + 1)^2)";
    private const string Far = "sqrt((x - 5)^2 + (y - 3)^2) + sqrt(x^2 + (y + 1)^2)";

    [Theory]
    [InlineData($"minimize: {Near} + {Far}", 7)]
    [InlineData($"minimize: {Far}\ndisciplines: {{a: {{minimize: {Near}}}}}", 7)]
    [InlineData($"minimize: cost + {Far}\ndisciplines: {{a: {{outputs: {{cost: {Near}}}}}}}", 7)]
    [InlineData($"minimize: {Near}", 0)]
    [InlineData("minimize: (3*(x - 2)*(x - 2) + (y + 1)^2/4)^0.5 + x/2", 1)]
    [InlineData("minimize: sqrt((x - 2)^2 + (y + 1)^2)^2", 0)]
    public async Task The_optimum_may_be_at_the_tip(string problem, double objective)
    {
        foreach (var method in (string[])["schur", "mco", "all-at-once", "surrogate"])
        {
            var result = (await Solving.Parse(Shared + problem).SolveAsync(method)).Is(StudyStatus.Optimal);
            Solving.Near(objective, result.Objective, 2e-6);
            Solving.Near(2, result.Shared.Of("x"), 1e-5);
            Solving.Near(-1, result.Shared.Of("y"), 1e-5);
        }
    }

    [Theory]
    [InlineData("minimize: sqrt(x^2 + y^2 + 1)")]
    [InlineData("minimize: 1/sqrt(x^2 + y^2)")]
    [InlineData("minimize: sqrt((x - 9)^2 + y^2)")]
    [InlineData("minimize: x, constraints: ['sqrt(x^2 + y^2) == 1']")]
    public void A_distance_that_cannot_fall_to_zero_stays_as_it_is(string model) =>
        Assert.Equal(2, Compile(model).VariableCount);

    [Fact]
    public void A_distance_does_not_pass_for_zero_because_its_variables_say_so()
    {
        var program = Compile("minimize: sqrt(x^2 + y^2)");
        double[] point = [3, 4, 0, 0, 0];
        var certificate = new Certificate(program, point, point, new double[program.RowCount], 0, []);
        Solving.Near(5, certificate.Gap, 1e-6);
    }

    /// <summary>The lifted problem is stationary at the tip whatever pulls across its direction.</summary>
    [Theory]
    [InlineData(0.5, 0)]
    [InlineData(3, 2)]
    public void The_tip_passes_only_if_the_distance_outweighs_the_pull(double pull, double error)
    {
        var program = Compile($"minimize: sqrt(x^2 + y^2) + {pull}*y");
        var tip = new double[program.VariableCount];
        Solving.Near(error, new Certificate(program, tip, tip, [pull, 0, 0, -1], 0, []).Stationarity, 1e-9);
    }

    private static ModelProgram Compile(string model) =>
        ModelProgram.Create(
            Solving.Parse($"disciplines: {{a: {{local: {{x: {{upper: 5}}, y: }}, {model}}}}}").Disciplines[0].Model!,
            []
        );
}
