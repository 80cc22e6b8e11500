using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods;

/// <summary>The solution of a master made of cuts.</summary>
/// <param name="Gain">How far the model there lies below the centre's value, without the proximal term.</param>
/// <param name="Slack">How much further the exact minimum may lie below that.</param>
/// <param name="Shares">Each cut's multiplier. A discipline's add up to one.</param>
/// <param name="Prices">For each discipline, its cuts' gradients weighed by those shares.</param>
internal sealed record CutStep(
    double[] Point,
    double[] Multipliers,
    double Gain,
    double Slack,
    double[] Shares,
    double[][] Prices
)
{
    /// <summary>Whether the box holds the step back.</summary>
    public bool IsBoxed { get; init; }

    /// <summary>Counts, for each cut, the masters in a row that gave it no share.</summary>
    public void Age(IReadOnlyList<Cut> cuts)
    {
        for (var k = 0; k < Shares.Length; k++)
            cuts[k].Idle = Shares[k] < 1e-4 ? cuts[k].Idle + 1 : 0;
    }
}

/// <summary>
/// Minimizes F + Σy subject to the system's constraints and y ≥ each cut (DeMiguel and Murray 2000, equation 10). Benders adds a box,
/// and the bundle method a proximal term. Everything is measured from a centre, which keeps the digits of a small gap.
/// </summary>
internal sealed class CutMaster(Attempt attempt, Trial center, Weights weights)
{
    /// <summary>How far a target may move towards a side on which it has no bound, in sizes.</summary>
    public double Box { get; init; } = 10;

    /// <summary>u: the cost of a step is ½u times its squared length in sizes.</summary>
    public double Proximity { get; init; }

    /// <summary>How far a cut lies below its discipline's value at the centre. For a convex problem that is never negative.</summary>
    public double Error(Cut cut) => Cut.Penalized(center, cut.Discipline, weights) - cut.At(center.Point);

    /// <param name="error">How far to put each cut below the centre's value.</param>
    /// <param name="tolerance">The error that the study's objective may have.</param>
    public CutStep? Solve(IReadOnlyList<Cut> cuts, Func<Cut, double> error, double tolerance)
    {
        var (system, accuracy) = (attempt.System, Math.Max(0.05 * tolerance, 1e-13 * weights.Penalty));
        var program = Pose(cuts, error);
        var (solver, terms) = (new InteriorPointSolver(program), Math.Max(1, program.BarrierTerms));
        var options = new SolveOptions(accuracy / terms, weights.ObjectiveScale)
        {
            Cancellation = attempt.Cancellation,
        };
        double[] start =
        [
            .. new double[system.SharedCount],
            .. center.Point[system.SharedCount..],
            .. Vectors.Filled(center.Responses.Length, weights.Scale),
        ];
        var solution = solver.Solve(start, options);
        if (!solution.IsConverged)
            solution = solver.Solve(start, options with { FirstBarrier = 1e-4 * weights.ObjectiveScale });
        if (!solution.IsConverged)
            return null;

        var (x, point) = (solution.Point.X, program.InnerPoint(solution.Point.X).ToArray());
        system.Values(center.Point, out var before, new double[system.RowCount]);
        var multipliers = Vectors.Generate(program.RowCount, row =>
            solution.Point.Y[row] + (solution.LastStep?.Y[row] ?? 0)
        );
        var shares = Array.ConvertAll(multipliers[system.RowCount..], multiplier => -multiplier);

        // Multiplier times residual corrects the minimum for what the solver left of the rows.
        var correction = Enumerable
            .Range(0, program.RowCount)
            .Sum(row => multipliers[row] * solution.Problem.Residual(solution.Point, row));
        var proximal = program.AddedCost(solution.Variables) - x[system.VariableCount..program.VariableCount].Sum();
        var gain = before - (solution.Point.Objective + correction - proximal);
        return new CutStep(
            point,
            multipliers[..system.RowCount],
            gain,
            (2 * accuracy) + (1e-10 * Math.Abs(gain)),
            shares,
            Prices(cuts, shares)
        )
        {
            IsBoxed = Enumerable
                .Range(0, system.SharedCount)
                .Any(j =>
                    double.IsInfinity(x[j] < 0 ? system.Lower[j] : system.Upper[j]) && Math.Abs(x[j]) > 0.9 * Reach(j)
                ),
        };
    }

    // A start near zero gives a size that may be far too small.
    private double Reach(int target) => Box * Math.Max(weights.Sizes[target], Box > 10 ? 1 : 0);

    private ExtendedProgram Pose(IReadOnlyList<Cut> cuts, Func<Cut, double> error)
    {
        var (system, firstValue) = (attempt.System, attempt.System.VariableCount);
        var pattern = new SparsePattern(
            [.. cuts.SelectMany((cut, row) => Enumerable.Repeat(row, cut.Targets.Length + 1))],
            [.. cuts.SelectMany(cut => cut.Targets.Append(firstValue + cut.Discipline))]
        );
        var program = new ExtendedProgram(
            system,
            center.Responses.Length,
            cuts.Count,
            pattern,
            SparsePattern.Diagonal(system.SharedCount)
        );
        program.MoveOrigin(center.Point.AsSpan(0, system.SharedCount));
        cuts.SelectMany(cut => cut.Gradient.Select(slope => -slope).Append(1))
            .ToArray()
            .CopyTo(program.Coefficients, 0);
        for (var k = 0; k < cuts.Count; k++)
            (program.RowLower[system.RowCount + k], program.RowUpper[system.RowCount + k]) = (
                -error(cuts[k]),
                double.PositiveInfinity
            );
        program.Slope.AsSpan(firstValue).Fill(1);
        program.Size.AsSpan(firstValue).Fill(weights.ObjectiveScale);
        for (var j = 0; j < system.SharedCount; j++)
        {
            var size = program.Size[j] = weights.Sizes[j];
            program.Curvature[j] = Proximity / (size * size);
            program.Lower[j] = double.IsFinite(system.Lower[j]) ? program.Lower[j] : -Reach(j);
            program.Upper[j] = double.IsFinite(system.Upper[j]) ? program.Upper[j] : Reach(j);
        }

        return program;
    }

    private double[][] Prices(IReadOnlyList<Cut> cuts, double[] shares)
    {
        var prices = Array.ConvertAll(attempt.Targets, targets => new double[targets.Length]);
        foreach (var (cut, share) in cuts.Zip(shares))
        {
            for (var k = 0; k < cut.Gradient.Length; k++)
                prices[cut.Discipline][k] += share * cut.Gradient[k];
        }

        return prices;
    }
}
