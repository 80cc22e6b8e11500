using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods;

/// <summary>Finds the first targets of a method: the point nearest the start that meets the system's constraints.</summary>
internal static class Projection
{
    public static double[] Of(Attempt attempt, double[] start)
    {
        var system = attempt.System;
        var rows = new double[system.RowCount];
        system.Values(start, out _, rows);
        if (
            Enumerable
                .Range(0, system.Constraints.Length)
                .All(row => system.RowLower[row] < rows[row] && rows[row] < system.RowUpper[row])
        )
            return start;

        var program = new ExtendedProgram(system, 0, 0, SparsePattern.Empty, SparsePattern.Diagonal(system.SharedCount))
        {
            InnerWeight = 0,
        };
        for (var j = 0; j < system.SharedCount; j++)
        {
            program.Curvature[j] = 1 / (system.Size[j] * system.Size[j]);
            program.Center[j] = start[j];
        }

        var (solver, options) = (
            new InteriorPointSolver(program),
            new SolveOptions(1e-3, 1) { Cancellation = attempt.Cancellation }
        );
        var solution = StartingPoint.SolvePersistently(system, start, point => solver.Solve(point, options));
        return solution.Status switch
        {
            SolveStatus.Converged => solution.Variables.ToArray(),
            SolveStatus.Infeasible => throw new Ending(Faults.SystemInfeasible(attempt, solution.Variables.ToArray())),
            _ => throw new Ending(Faults.MasterStalled),
        };
    }
}
