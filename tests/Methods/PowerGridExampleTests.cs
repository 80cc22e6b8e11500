using System.Diagnostics;
using Parley.Shared.Contract;

namespace Parley.Tests.Methods;

/// <summary>
/// The expected values are SLSQP's, on the undecomposed network in its admittance-matrix form. Prices are central differences of
/// that optimum by a bus's demand.
/// </summary>
public sealed class PowerGridExampleTests : IDisposable
{
    private const string Python = "/usr/bin/python3";
    private const double LeastCost = 12134.72146;
    private const double CostTolerance = 1e-6;
    private const double PriceTolerance = 1e-4;

    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(1);
    private static readonly string Network = File.ReadAllText(Solving.Example("power-grid/case12.m"));

    private readonly Scratch _folder = new();

    public void Dispose() => _folder.Dispose();

    [LinuxFact(Python)]
    public async Task The_price_of_a_tie_line_is_the_marginal_price_at_its_metered_bus()
    {
        var result = await SolveAsync(Network, regions: 3);

        Solving.Near(LeastCost, result.Objective, CostTolerance);
        AssertPrice("p_103_201", "region1", "region2", 47.55868);
        AssertPrice("p_104_301", "region1", "region3", 32.31596);
        AssertPrice("p_304_204", "region3", "region2", 44.58893);
        AssertPrice("q_104_301", "region1", "region3", 0.43841);

        void AssertPrice(string delivery, string sender, string receiver, double price)
        {
            Solving.Near(price, result.Discipline(sender).Prices.Of(delivery), PriceTolerance);
            Solving.Near(-price, result.Discipline(receiver).Prices.Of(delivery), PriceTolerance);
        }
    }

    [LinuxTheory(Python)]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(5)]
    public async Task The_optimum_does_not_depend_on_the_regions(int regions)
    {
        var result = await SolveAsync(Network, regions);

        Assert.Equal(regions, result.Disciplines.Length);
        Solving.Near(LeastCost, result.Objective, CostTolerance);
    }

    [LinuxTheory(Python)]
    [InlineData("\n", "\r\n")]
    [InlineData(";\n", "\n")]
    [InlineData("0.006  0.050", "6e-3, ... ohms ]\n .05,")]
    [InlineData("mpc.baseMVA = 100;", "mpc.baseMVA=100\n%{\nmpc.baseMVA = 1;\n%}")]
    [InlineData("mpc.gen = [", "mpc.bus_name = {'50% [A'; 'O''Hare'};\nmpc.gen = [")]
    [InlineData("-360   360", "0 0")]
    [InlineData("0.10     0 ", "0.10 Inf ")]
    public async Task Another_spelling_gives_the_same_problem(string original, string replacement)
    {
        Assert.Contains(original, Network);
        await SplitAsync(Network, regions: 1);
        var region = Path.Combine(_folder.Path, "region1.yaml");
        var expected = await File.ReadAllTextAsync(region);

        var exit = await SplitAsync(Network.Replace(original, replacement), regions: 1);

        Assert.True(exit.Status == 0, exit.Error);
        Assert.Equal(expected, await File.ReadAllTextAsync(region));
    }

    [LinuxTheory(Python)]
    [InlineData("'2'", "'1'", "case.m:5: only version 2")]
    [InlineData("mpc.gencost", "mpc.costs", "case.m: mpc.gencost is missing")]
    [InlineData("= 100;", "= 100; mpc.bus(:, 3) = 0;", "case.m:6: expected data")]
    [InlineData("= 100;", "= 100; mpc.dcline = [101 201];", "case.m:6: DC lines are not supported")]
    [InlineData("connected\n];", "connected", "case.m:9: this '[' is never closed")]
    [InlineData("102   1    20", "102   1    2O", "case.m:11: expected a number, not '2O'")]
    [InlineData("102   1    20", "102   1    NaN", "case.m:11: PD cannot be nan")]
    [InlineData("102   1    20", "102   1    20,5", "case.m:11: this row of mpc.bus has 14 columns")]
    [InlineData("102   1    20", "101   1    20", "case.m:11: bus 101 is already on line 10")]
    [InlineData("399   4", "399   1", "case.m:22: no generator reaches the load at bus 399")]
    [InlineData("250   20", "10   20", "case.m:29: PMIN is 20, above PMAX of 10")]
    [InlineData("101  102  0 ", "101  105  0 ", "case.m:36: T_BUS is 105, which is not in mpc.bus")]
    [InlineData("0      0.030", "0      0", "case.m:36: BR_R and BR_X are both zero")]
    [InlineData("220  6640", "220  4000", "case.m:62: a piecewise-linear cost must be convex")]
    public async Task A_bad_case_is_refused_with_its_line_and_cause(string original, string replacement, string message)
    {
        var exit = await SplitAsync(Network.Replace(original, replacement), regions: 3);

        Assert.Equal(2, exit.Status);
        Assert.StartsWith(message, exit.Error);
    }

    [LinuxTheory(Python)]
    [InlineData(0)]
    [InlineData(13)]
    public async Task An_impossible_number_of_regions_is_refused(int regions)
    {
        var exit = await SplitAsync(Network, regions);

        Assert.Equal(2, exit.Status);
        Assert.Contains("must be from 1 (its islands) to 12", exit.Error);
    }

    private async Task<StudyResult> SolveAsync(string network, int regions)
    {
        var exit = await SplitAsync(network, regions);
        Assert.True(exit.Status == 0, exit.Error);
        var problem = Solving.Load(Path.Combine(_folder.Path, "problem.yaml"));
        return (await problem.SolveAsync()).Is(StudyStatus.Optimal);
    }

    private async Task<Exit> SplitAsync(string network, int regions)
    {
        _folder.Write("case.m", network);
        string[] arguments = ["-B", Solving.Example("power-grid/split.py"), "case.m", $"{regions}", "."];
        var start = new ProcessStartInfo(Python, arguments)
        {
            WorkingDirectory = _folder.Path,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        using var process = Process.Start(start)!;
        var output = process.StandardOutput.ReadToEndAsync();
        var error = process.StandardError.ReadToEndAsync();
        await process.WaitForExitAsync().WaitAsync(Limit);
        return new Exit(process.ExitCode, await output, await error);
    }
}
