using Parley.Benchmarks;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Tests.Methods;

/// <summary>The <c>suite</c> benchmark must catch a result that says more than is true.</summary>
public sealed class SuiteCheckTests
{
    private const double Optimum = 2;

    private static readonly Problem Problem = Solving.Parse(
        """
        shared: {x: {start: 3}}
        minimize: x^2
        disciplines: {a: {local: {y: {start: 3}}, minimize: y^2, constraints: [x + y >= 2]}}
        """
    );

    [Fact]
    public async Task A_true_result_is_solved() =>
        Assert.Equal(Finding.Solved, SuiteRun.Judge(Problem, await Problem.SolveAsync(), Optimum));

    [Theory]
    [InlineData(0.5, 1.25)]
    [InlineData(1.5, Optimum)]
    public async Task A_design_that_is_infeasible_or_lacks_its_objective_is_a_false_verdict(double x, double objective)
    {
        var result = await Problem.SolveAsync() with { Shared = [new NamedValue("x", x)], Objective = objective };
        Assert.Equal(Finding.FalseVerdict, SuiteRun.Judge(Problem, result, Optimum));
    }

    [Theory]
    [InlineData(StudyStatus.Infeasible, true)]
    [InlineData(StudyStatus.Unbounded, true)]
    [InlineData(StudyStatus.Stalled, false)]
    internal async Task A_status_is_false_if_it_denies_a_known_optimum(StudyStatus status, bool isFalse)
    {
        var result = await Problem.SolveAsync() with { Status = status };
        Assert.Equal(isFalse ? Finding.FalseVerdict : Finding.Unsolved, SuiteRun.Judge(Problem, result, Optimum));
    }
}
