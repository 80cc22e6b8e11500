namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>Gives a point slacks and multipliers that suit its variables and the current barrier.</summary>
internal static class Centering
{
    /// <summary>A centered point at the variables of an evaluated one.</summary>
    public static Iterate At(BarrierProblem problem, Iterate evaluated)
    {
        var point = new Iterate(problem.ColumnCount, problem.RowCount) { Objective = evaluated.Objective };
        evaluated.Rows.CopyTo(point.Rows, 0);
        for (var i = 0; i < problem.Program.VariableCount; i++)
        {
            point.X[i] = evaluated.X[i];
            CenterColumn(problem, point, i);
        }

        for (var row = 0; row < problem.RowCount; row++)
            CenterRow(problem, point, row);
        return point;
    }

    public static void CenterRow(BarrierProblem problem, Iterate point, int row)
    {
        var column = problem.FirstSlack[row];
        var missing = problem.RightSide(row) - point.Rows[row];
        point.Y[row] = 0;
        if (problem.IsInequality(row))
        {
            var share = Math.Clamp(problem.RelativeBarrier, 1e-8, 1e-2);
            var slack = Interval.Pushed(
                problem.Sign[column] * missing,
                0,
                problem.Upper[column],
                problem.Scaling.Row[row],
                share
            );
            point.X[column] = slack;
            CenterColumn(problem, point, column);
            point.Y[row] = problem.Sign[column] * (point.ZLower[column] - point.ZUpper[column]);
            missing -= problem.Sign[column++] * slack;
        }

        if (!problem.IsElastic(row))
        {
            point.Y[row] = problem.SeeksFeasibility ? -missing / problem.Softness(row) : point.Y[row];
            return;
        }

        // The minimum of γ(s + t) − μ log(st) over s − t = missing (Wächter and Biegler 2006, equation 33).
        double penalty = problem.Cost[column],
            barrier = problem.Barrier,
            pull = penalty * Math.Abs(missing);
        var smaller = (barrier + (barrier * barrier / (double.Hypot(barrier, pull) + pull))) / (2 * penalty);
        (point.X[column], point.X[column + 1]) = (smaller + Math.Max(missing, 0), smaller + Math.Max(-missing, 0));
        CenterColumn(problem, point, column);
        CenterColumn(problem, point, column + 1);
        point.Y[row] = 0.5 * (point.ZLower[column] - point.ZLower[column + 1]);
    }

    private static void CenterColumn(BarrierProblem problem, Iterate point, int column)
    {
        point.ZLower[column] = problem.Barrier / (point.X[column] - problem.Lower[column]);
        point.ZUpper[column] = problem.Barrier / (problem.Upper[column] - point.X[column]);
    }
}
