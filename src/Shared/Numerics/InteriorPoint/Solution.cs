namespace Parley.Shared.Numerics.InteriorPoint;

internal enum SolveStatus
{
    /// <summary>The barrier problem is solved at the barrier that was asked for.</summary>
    Converged,

    /// <summary>The point is a local minimum of the violation, which is not zero.</summary>
    Infeasible,

    /// <summary>The objective falls without limit over feasible points.</summary>
    Unbounded,

    /// <summary>The functions or their derivatives are undefined at the start.</summary>
    Undefined,

    /// <summary>No further progress was possible.</summary>
    Stalled,

    /// <summary>The iterations ran out.</summary>
    Limit,

    /// <summary>A variable grows without limit, and the objective does not fall with it.</summary>
    Diverged,

    /// <summary>The point is stationary, but the objective is so flat around it that this proves nothing.</summary>
    Flat,
}

/// <param name="Barrier">The value of μ at which to stop, in the objective's units.</param>
/// <param name="ObjectiveScale">A typical change of the objective.</param>
internal sealed record SolveOptions(double Barrier, double ObjectiveScale)
{
    public int MaxIterations { get; init; } = 500;

    /// <summary>The squared Newton decrement, relative to μ, at which to stop.</summary>
    public double Accuracy { get; init; } = 1e-10;

    /// <summary>The barrier to begin a cold start with, if not a tenth of the objective's scale.</summary>
    public double? FirstBarrier { get; init; }

    /// <summary>Takes the place of the barrier at which to stop.</summary>
    public IGoal? Goal { get; init; }

    /// <summary>Whether the program is proved convex, so that a stationary point is a minimum.</summary>
    public bool IsConvex { get; init; }

    /// <summary>The least change of the objective that matters. If it is positive, a solution is tested for lying on a plateau.</summary>
    public Func<double> LeastGain { get; init; } = () => 0;

    /// <summary>Is shown each point that a step leads to.</summary>
    public Action<BarrierProblem, Iterate>? OnStep { get; init; }

    public CancellationToken Cancellation { get; init; }
}

/// <summary>Where a solve ended, and why.</summary>
internal sealed record Solution(SolveStatus Status, BarrierProblem Problem, Iterate Point, int Iterations)
{
    /// <summary>
    /// The Newton step that convergence made needless. Where curvature is large, multipliers are exact to rounding only with it.
    /// </summary>
    public Iterate? LastStep { get; init; }

    public bool IsConverged => Status == SolveStatus.Converged;

    public ReadOnlySpan<double> Variables => Point.X.AsSpan(0, Problem.Program.VariableCount);

    /// <summary>
    /// The optimal value with penalties and barrier, counting only the leading rows. Adding multiplier times residual makes its
    /// error second order in the point's.
    /// </summary>
    public double Value(int rows)
    {
        var columns = Problem.FirstSlack[rows];
        var value =
            Point.Objective
            + (Problem.Barrier * Problem.BarrierSum(Point, columns))
            + Vectors.Dot(Problem.Cost.AsSpan(0, columns), Point.X);
        for (var row = 0; row < rows; row++)
            value += Point.Y[row] * (Problem.Residual(Point, row) + (0.5 * Problem.Softness(row) * Point.Y[row]));
        return value;
    }

    /// <summary>The derivative of <see cref="Value"/> with respect to μ.</summary>
    public double ValuePerBarrier(int rows)
    {
        var rounding = Problem.Program.RoundingRow;
        return Problem.BarrierSum(Point, Problem.FirstSlack[rows])
            - (rounding < 0 ? 0 : Point.Y[rounding] * Problem.RoundingPerBarrier);
    }
}
