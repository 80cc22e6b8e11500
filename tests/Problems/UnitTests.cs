using System.Text.Json.Nodes;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Models.Measures;
using Parley.Shared.Problems;

namespace Parley.Tests.Problems;

public sealed class UnitTests
{
    [Theory]
    [InlineData("ft", "m", 0.3048, 0)]
    [InlineData("feet", "metres", 0.3048, 0)]
    [InlineData("degC", "K", 1, 273.15)]
    [InlineData("MPa", "mPa", 1e9, 0)]
    [InlineData("ft^2", "m²", 0.09290304, 0)]
    [InlineData("lbf", "N", 4.4482216, 0)]
    [InlineData("kN*m", "N m", 1000, 0)]
    [InlineData("deg", "rad", Math.PI / 180, 0)]
    [InlineData("widgets", "widgets", 1, 0)]
    [InlineData("h", "s", 3600, 0)]
    [InlineData("psi", "lbf/ft**2", 144, 0)]
    [InlineData("psf", "Pa", 47.880259, 0)]
    [InlineData("hp", "kW", 0.74569987, 0)]
    [InlineData("um", "µm", 1, 0)]
    [InlineData("Btu/(h*ft*degF)", "W/(m*K)", 1.7307347, 0)]
    [InlineData("W/m K", "W/m/K", 1, 0)]
    [InlineData("kJ/kg*K", "J/kg·K", 1000, 0)]
    [InlineData("1/deg", "1/rad", 180 / Math.PI, 0)]
    [InlineData("%", "1", 0.01, 0)]
    [InlineData("delta_degF", "K", 5.0 / 9, 0)]
    [InlineData("degC", "degF", 1.8, 32)]
    [InlineData("kt", "m/s", 1852.0 / 3600, 0)]
    [InlineData("kt", "kg", 1e6, 0)]
    [InlineData("rpm", "Hz", 1.0 / 60, 0)]
    [InlineData("Hz", "rad/s", 2 * Math.PI, 0)]
    [InlineData("lbm/h/lbf", "mg/(N*s)", 28.3254504, 0)]
    [InlineData("slug/ft3", "kg m-3", 515.378818, 0)]
    [InlineData("ft-lbf", "N.m", 1.35581795, 0)]
    [InlineData("ksi*inch**0.5", "MPa*m^(1/2)", 1.09884349, 0)]
    [InlineData("feet/hour", "m s⁻¹", 0.3048 / 3600, 0)]
    [InlineData("lb/in^2", "psi", 1, 0)]
    [InlineData("1/kPa", "1/Pa", 1e-3, 0)]
    [InlineData("drag_count", "unitless", 1e-4, 0)]
    public void Units_convert(string from, string to, double factor, double offset)
    {
        var conversion = Units.Between(from, to, out var fault) ?? throw new InvalidOperationException(fault);
        Assert.Equal(1, conversion.Factor / factor, 1e-7);
        Assert.Equal(offset, conversion.Offset, 1e-9);
    }

    [Theory]
    [InlineData("h", "m", "h measures Duration, and m measures Length")]
    [InlineData("m*s", "ms", "m*s measures m*s")]
    [InlineData("m*m", "mm", "m*m measures Area")]
    [InlineData("gal", "L", "'gal' has two meanings; write galUS or galUK")]
    [InlineData("cwt", "kg", "'cwt' has two meanings")]
    [InlineData("lb", "N", "lb is a mass, and lbf a force")]
    [InlineData("delta_degC", "degC", "a difference of temperatures")]
    [InlineData("deg", "1", "deg measures Angle")]
    [InlineData("kgs/s", "kg/s", "'kgs' is not a unit that Parley can convert; did you mean 'kg'?")]
    [InlineData("kg/(m", "kg/m", "write one as in")]
    [InlineData("0*m", "m", "not a unit")]
    public void A_unit_that_does_not_fit_or_has_two_meanings_is_refused(string from, string to, string expected)
    {
        Assert.Null(Units.Between(from, to, out var fault));
        Assert.Contains(expected, fault);
    }

    [Fact]
    public void Every_symbol_has_a_meaning_and_takes_part_in_products() =>
        Assert.All(UnitSymbols.All.Where(symbol => symbol != "-" && UnitSymbols.Choices(symbol).Length == 0), symbol =>
            Assert.Equal(1000, Units.Between($"km*{symbol}^2/s", $"{symbol}*m/s*{symbol}", out _)!.Value.Factor, 1e-9)
        );

    [Theory]
    [InlineData("schur")]
    [InlineData("mco")]
    [InlineData("surrogate")]
    public async Task A_team_works_in_its_own_units_and_the_study_in_the_problems(string method)
    {
        await using var cluster = new Cluster();
        cluster.Data.Write(
            "a.yaml",
            "discipline: a\nshared: {span: ft, mass: lb}\noutputs: {mass: 2*span}\nminimize: 5*span\nconstraints: [span >= 10]"
        );
        var problem = Solving.Load(
            cluster.Data.Write(
                "p.yaml",
                "shared: {span: {start: 9, unit: m}, mass: {unit: kg}}\nminimize: 0\ndisciplines: {a: {file: a.yaml}}"
            )
        );
        var result = (await (await cluster.ServeAsync(problem)).SolveAsync(method)).Is(StudyStatus.Optimal);
        Solving.Near(3.048, result.Shared.Of("span"), 1e-6);
        Solving.Near(20 * 0.45359237, result.Shared.Of("mass"), 1e-6);
        Solving.Near(
            10,
            (double)
                JsonNode.Parse(File.ReadAllText(Directory.GetFiles(Path.Combine(cluster.Data.Path, "a"))[0]))![
                    "shared"
                ]!["span"]!,
            1e-6
        );

        var held = problem with { Shared = [problem.Shared[0] with { Lower = 6 }, problem.Shared[1]] };
        Solving.Near(5 / 0.3048, (await held.SolveAsync(method)).Discipline("a").Prices.Of("span"), 1e-5);
    }

    [Theory]
    [InlineData(
        "{unit: m}",
        "s",
        "'b' takes 'span' in s, but the problem shares it in m: m measures Length, and s measures Duration"
    )]
    [InlineData("{unit: m}", "cubits", "'cubits' is not a unit")]
    [InlineData("", "m", "'b' takes 'span' in m, but 'a' takes it in ft; give it a 'unit'")]
    public async Task Units_that_do_not_fit_are_refused_with_both_sides(string shared, string unit, string expected)
    {
        using var folder = new Scratch();
        folder.Write("a.yaml", "discipline: a\nshared: {span: ft}\nminimize: span^2");
        folder.Write("b.yaml", $"discipline: b\nshared: {{span: {unit}}}\nminimize: span^2");
        var problem = Solving.Load(
            folder.Write(
                "p.yaml",
                $"shared: {{span: {shared}}}\ndisciplines: {{a: {{file: a.yaml}}, b: {{file: b.yaml}}}}"
            )
        );
        Assert.Contains(expected, (await Assert.ThrowsAsync<InputException>(() => problem.SolveAsync())).Message);
    }
}
