namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>How a solution moves with the program's data: one more right-hand side each, and no further evaluation.</summary>
internal sealed class Sensitivity(BarrierProblem problem, Iterate point, NewtonSystem system)
{
    public BarrierProblem Problem => problem;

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

    /// <summary>Their change per unit of μ.</summary>
    public Iterate PerBarrier()
    {
        var rows = new double[problem.RowCount];
        if (problem.Program.RoundingRow is var rounding and >= 0)
            rows[rounding] = -problem.RoundingPerBarrier;
        return system.Solve(Vectors.Generate(problem.ColumnCount, column => problem.BarrierForce(point, column)), rows);
    }

    /// <summary>The Newton step to the solution for the current data, with more added to the bounds of the last rows.</summary>
    public Iterate Step(ReadOnlySpan<double> addedToLastRows)
    {
        var rows = Vectors.Generate(problem.RowCount, row => problem.Residual(point, row));
        for (var k = 0; k < addedToLastRows.Length; k++)
            rows[rows.Length - addedToLastRows.Length + k] -= addedToLastRows[k];
        return system.Direction(rows);
    }
}
