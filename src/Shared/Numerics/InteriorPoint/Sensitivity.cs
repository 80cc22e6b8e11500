namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// How a solution moves with the program's data: one more right-hand side each, and no further evaluation. Only the columns and the
/// rows' multipliers are given. The data that change are the bounds of the last rows, and the gradient of the leading variables.
/// </summary>
internal sealed class Sensitivity(BarrierProblem problem, Iterate point, NewtonSystem system)
{
    /// <summary>The change of the last rows' multipliers per unit added to a row's bounds.</summary>
    public double[] LastMultipliersPerRightSide(int row, int count) => system.LastMultipliersPerRightSide(row, count);

    /// <summary>The change per unit added to the objective's slope in one variable.</summary>
    public Iterate PerSlope(int variable)
    {
        var columns = new double[problem.ColumnCount];
        columns[variable] = 1;
        return system.Solve(columns, new double[problem.RowCount]);
    }

    /// <summary>The Newton step to the solution, after the data have changed as given.</summary>
    public Iterate Step(ReadOnlySpan<double> addedToLastRows, ReadOnlySpan<double> force = default) =>
        Solve(isPerBarrier: false, addedToLastRows, force);

    /// <summary>The Newton step with the data as they are. This one alone has the changes of the bounds' multipliers too.</summary>
    public Iterate WholeStep() => NewtonSystem.WithBoundSteps(problem, point, Step([]));

    /// <summary>The change per unit of μ, if the data change with it as given.</summary>
    public Iterate PerBarrier(ReadOnlySpan<double> addedToLastRows, ReadOnlySpan<double> force = default) =>
        Solve(isPerBarrier: true, addedToLastRows, force);

    /// <summary>What a step, or a change of μ, does to the last rows' multipliers when the data stay.</summary>
    public double[] LastMultipliers(bool isPerBarrier, int count)
    {
        using Rented columns = new(problem.ColumnCount),
            rows = new(problem.RowCount);
        Fill(isPerBarrier, columns.Span, rows.Span);
        return system.SolveLast(columns.Span, rows.Span, count);
    }

    private Iterate Solve(bool isPerBarrier, ReadOnlySpan<double> addedToLastRows, ReadOnlySpan<double> force)
    {
        using Rented columns = new(problem.ColumnCount),
            rows = new(problem.RowCount);
        Fill(isPerBarrier, columns.Span, rows.Span);
        for (var i = 0; i < force.Length; i++)
            columns.Span[i] += force[i];
        for (var k = 0; k < addedToLastRows.Length; k++)
            rows.Span[problem.RowCount - addedToLastRows.Length + k] -= addedToLastRows[k];
        return system.Solve(columns.Span, rows.Span);
    }

    /// <summary>The residuals, or their derivatives with respect to μ.</summary>
    private void Fill(bool isPerBarrier, Span<double> columns, Span<double> rows)
    {
        var rounding = problem.Program.RoundingRow;
        for (var row = 0; row < rows.Length; row++)
            rows[row] =
                !isPerBarrier ? problem.Residual(point, row)
                : row == rounding ? -problem.RoundingPerBarrier
                : 0;
        if (!isPerBarrier)
            system.DualResidual(problem, point, columns);
        for (var column = 0; isPerBarrier && column < columns.Length; column++)
            columns[column] = problem.BarrierForce(point, column);
    }
}
