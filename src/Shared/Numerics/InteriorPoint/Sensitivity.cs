namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>How a solution moves with the program's data: one more right-hand side each, and no further evaluation.</summary>
internal sealed class Sensitivity(BarrierProblem problem, Iterate point, NewtonSystem system)
{
    /// <summary>The change of the columns and multipliers per unit added to a row's bounds.</summary>
    public Iterate PerRightSide(int row)
    {
        var rows = new double[problem.RowCount];
        rows[row] = -1;
        return system.Solve(new double[problem.ColumnCount], rows);
    }

    /// <summary>Their change per unit added to the objective's slope in one variable.</summary>
    public Iterate PerSlope(int variable)
    {
        var columns = new double[problem.ColumnCount];
        columns[variable] = 1;
        return system.Solve(columns, new double[problem.RowCount]);
    }

    /// <summary>Their change per unit of μ, if the last rows' bounds and the leading variables' gradient change with it as given.</summary>
    public Iterate PerBarrier(ReadOnlySpan<double> addedToLastRows = default, ReadOnlySpan<double> force = default)
    {
        var (rows, columns) = (new double[problem.RowCount], new double[problem.ColumnCount]);
        if (problem.Program.RoundingRow is var rounding and >= 0)
            rows[rounding] = -problem.RoundingPerBarrier;
        for (var column = 0; column < columns.Length; column++)
            columns[column] = problem.BarrierForce(point, column) + (column < force.Length ? force[column] : 0);
        return system.Solve(columns, Lowered(rows, addedToLastRows));
    }

    /// <summary>The Newton step to the solution, with more added to the last rows' bounds and the leading variables' gradient.</summary>
    public Iterate Step(ReadOnlySpan<double> addedToLastRows, ReadOnlySpan<double> force = default) =>
        system.Direction(Lowered(Vectors.Generate(problem.RowCount, row => problem.Residual(point, row)), addedToLastRows), force);

    private static double[] Lowered(double[] residuals, ReadOnlySpan<double> addedToLastRows)
    {
        for (var k = 0; k < addedToLastRows.Length; k++)
            residuals[residuals.Length - addedToLastRows.Length + k] -= addedToLastRows[k];
        return residuals;
    }
}
