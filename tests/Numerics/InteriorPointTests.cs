using Parley.Shared.Models;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Tests.Numerics;

public sealed class InteriorPointTests
{
    private static readonly SolveOptions Fine = new(1e-10, 1);

    [Theory]
    [InlineData("x: {start: -1.2}, y: {start: 1}", "100*(y - x^2)^2 + (1 - x)^2", "", 0)]
    [InlineData("x: {start: 2}, y: {start: 2}", "log(1 + x^2) - y", "(1 + x^2)^2 + y^2 == 4", -1.7320508076)]
    [InlineData("x: {start: 2, lower: 2}, y: {start: 2, lower: 0}", "0.01*x^2 + y^2", "x*y >= 25, x^2 + y^2 >= 25", 5)]
    [InlineData("x: {start: 0.96}, y: {start: 0.28}", "2*(x^2 + y^2 - 1) - x", "x^2 + y^2 == 1", -1)]
    [InlineData("x: {start: 3}, y: {start: 1}", "x^2 + y^2", "x + y == 2, 2*x + 2*y == 4, 3*x == 6 - 3*y", 2)]
    [InlineData("x: {start: 10}", "x - log(x)", "", 1)]
    [InlineData("x: {start: 1}, y: {start: 1}", "x^2 + (y^2 - 1)^2", "-1 <= x - y <= -0.5", 0)]
    [InlineData(
        "a: {start: 1, lower: 1, upper: 5}, b: {start: 5, lower: 1, upper: 5}, c: {start: 5, lower: 1, upper: 5}, d: {start: 1, lower: 1, upper: 5}",
        "a*d*(a + b + c) + c",
        "a*b*c*d >= 25, a^2 + b^2 + c^2 + d^2 == 40",
        17.0140173
    )]
    public void Known_optima_are_reached(string variables, string cost, string constraints, double expected)
    {
        var solution = Solve(Program(variables, cost, constraints), Fine);
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Solving.Near(expected, solution.Point.Objective, 1e-7);
    }

    [Fact]
    public void Restoration_solves_the_example_on_which_line_searches_jam()
    {
        // Wächter and Biegler, Failure of global convergence for a class of interior point methods (2000).
        var solution = Solve(
            Program(
                "x: {start: -2}, s: {start: 3, lower: 0}, t: {start: 1, lower: 0}",
                "x",
                "x^2 - s == 1, x - t == 0.5"
            ),
            Fine
        );
        Assert.Equal(SolveStatus.Converged, solution.Status);
        Solving.Near(1, solution.Point.X[0], 1e-7);
    }

    [Fact]
    public void A_start_on_a_saddle_is_left() =>
        Solving.Near(
            0,
            new InteriorPointSolver(Program("x: , y: ", "x^2 + (y^2 - 1)^2", "")).Solve([0, 0], Fine).Point.Objective,
            1e-9
        );

    [Theory]
    [InlineData("x^2", "x^2 + 1 <= 0", "Infeasible")]
    [InlineData("x", "x >= 2, x <= 1", "Infeasible")]
    [InlineData("-x", "x >= 0", "Unbounded")]
    [InlineData("log(-x)", "", "Undefined")]
    public void A_problem_without_a_solution_says_why(string cost, string constraints, string status) =>
        Assert.Equal(status, Solve(Program("x: {start: 1}", cost, constraints), Fine).Status.ToString());

    [Fact]
    public void It_stops_on_the_central_path_at_the_barrier_asked_for()
    {
        // The minimum of x − μ log x − μ log(2 − x).
        var solution = Solve(Program("x: {lower: 0, upper: 2}", "x", ""), new SolveOptions(0.01, 1));
        Solving.Near(1.01 - Math.Sqrt(1.0001), solution.Point.X[0], 1e-7);
    }

    [Fact]
    public void Sensitivities_predict_a_warm_solve_which_is_shorter_than_a_cold_one()
    {
        var (program, options) = (
            Program("x: {start: 9, lower: 0}, y: {start: 9}", "exp(x) + y^4", "x + y^2 == 2"),
            new SolveOptions(1e-4, 1)
        );
        var solver = new InteriorPointSolver(program);
        var first = solver.Solve(program.Start, options);
        var slope = solver.Linearize(first.Point, first.Problem.Scaling, options)!.Step([1]);

        program.RowLower[0] = program.RowUpper[0] += 1e-4;
        var second = solver.Solve(first.Point, first.Problem.Scaling, options);
        Assert.InRange(second.Iterations, 1, 2);
        Assert.True(first.Iterations > 5);
        Solving.Near((second.Point.X[0] - first.Point.X[0]) / 1e-4, slope.X[0], 1e-3);
        Solving.Near((second.Point.Y[0] - first.Point.Y[0]) / 1e-4, slope.Y[0], 1e-3);
    }

    private static ModelProgram Program(string variables, string cost, string constraints) =>
        ModelProgram.Create(
            Solving
                .Parse(
                    $"disciplines:\n d:\n  local: {{{variables}}}\n  minimize: {cost}\n  constraints: [{constraints}]"
                )
                .Disciplines[0]
                .Model!,
            []
        );

    private static Solution Solve(ModelProgram program, SolveOptions options) =>
        new InteriorPointSolver(program).Solve(program.Start, options);
}
