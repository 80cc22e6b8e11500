using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Leaves a stationary point that is not a minimum. Shifted Newton steps vanish there, so the way down is found by inverse
/// iteration on the shifted matrix.
/// </summary>
internal static class SaddleEscape
{
    private const int Iterations = 30;

    /// <summary>Scaled curvature above minus this may be rounding.</summary>
    private const double Flat = 1e-9;

    /// <summary>A differentiated point along a direction of negative curvature, or null if there is none.</summary>
    public static Iterate? From(BarrierProblem problem, NewtonSystem system, Iterate point, double rowShift)
    {
        if (system.Shift <= Flat)
            return null;

        // Inverse iteration is fast only if the shift barely exceeds the lowest eigenvalue.
        var shift = system.Shift;
        while (shift > Flat && system.Factor(shift / 2, rowShift) == new Inertia(problem.RowCount, 0))
            shift /= 2;
        system.Factor(shift, rowShift);
        var direction = LowestMode(problem, system);
        var curvature = system.Curvature(direction);
        if (!(curvature < -Flat * problem.ObjectiveScale))
            return null;

        var before = problem.Merit(point);
        var longest = 0.25 * Stepping.PrimalLimit(problem, point, direction);
        for (var length = longest; length > 1e-3 * longest; length /= 4)
        {
            if (Stepping.Advance(problem, point, direction, length, 0) is not { } trial)
                continue;
            var lagrangian = problem.Merit(trial);
            for (var row = 0; row < problem.RowCount; row++)
                lagrangian += point.Y[row] * (problem.Residual(trial, row) - problem.Residual(point, row));
            if (lagrangian < before + (0.05 * curvature * length * length) && system.Differentiate(trial))
                return trial;
        }

        system.Differentiate(point);
        return null;
    }

    private static Iterate LowestMode(BarrierProblem problem, NewtonSystem system)
    {
        var sizes = problem.Scaling.Variable;
        var direction = new Iterate(problem.ColumnCount, problem.RowCount);
        for (var i = 0; i < sizes.Length; i++)
            direction.X[i] = sizes[i] * (Vectors.Scatter(i) - 0.3);
        for (var iteration = 0; iteration < Iterations; iteration++)
        {
            var force = new double[problem.ColumnCount];
            for (var i = 0; i < sizes.Length; i++)
                force[i] = -direction.X[i] / (sizes[i] * sizes[i]);
            direction = system.Solve(force, new double[problem.RowCount]);
            var norm = double.Epsilon;
            for (var i = 0; i < sizes.Length; i++)
                norm = Math.Max(norm, Math.Abs(direction.X[i]) / sizes[i]);
            for (var i = 0; i < direction.X.Length; i++)
                direction.X[i] /= norm;
        }

        Array.Clear(direction.Y);
        return direction;
    }
}
