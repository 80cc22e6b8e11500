using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Mco;

/// <summary>Targets, with the slacks and multipliers that the system's constraints have there.</summary>
/// <param name="Point">The system program's variables.</param>
/// <param name="Iterate">The master's solution, measured from these targets.</param>
internal sealed record Position(double[] Point, double[] Multipliers, Iterate Iterate, Scaling Scaling);

/// <summary>A step that the master proposes.</summary>
/// <param name="Gain">How far the model falls along it.</param>
/// <param name="Length">The largest move of a target, in sizes.</param>
/// <param name="Step">The step of the targets, exact to rounding.</param>
/// <param name="End">Where that step ends: the position, but for the last digits.</param>
internal sealed record Proposal(Position Position, double Gain, double Length, double[] Step, double[] End);

/// <summary>
/// The master problem's model: the system's own cost, constraints and barrier exactly, plus the disciplines' optimal values to second
/// order, inside a box-shaped trust region. Solving it costs no round.
/// </summary>
internal sealed class NewtonMaster
{
    /// <summary>No step moves a target by more than this many sizes, unless its size is below one.</summary>
    public const double LargestRadius = 8;

    private const double SmallestRadius = 1e-14;

    /// <summary>The disciplines' curvatures are exact to about this share of the largest, and may look negative below it.</summary>
    private const double Ridge = 1e-14;

    private readonly Attempt _attempt;
    private readonly ExtendedProgram _program;
    private readonly InteriorPointSolver _solver;
    private readonly CurvatureMap _curvatures;
    private readonly int _targets,
        _ownRows;

    public NewtonMaster(Attempt attempt)
    {
        (_attempt, _targets, _ownRows) = (attempt, attempt.System.SharedCount, attempt.System.RowCount);
        _curvatures = new CurvatureMap(_targets, attempt.Targets);
        _program = new ExtendedProgram(
            attempt.System,
            0,
            _targets,
            SparsePattern.Diagonal(_targets),
            _curvatures.Pattern
        );
        _program.RowLower.AsSpan(_ownRows).Fill(-1);
        _program.RowUpper.AsSpan(_ownRows).Fill(1);
        _solver = new InteriorPointSolver(_program);
    }

    /// <summary>A position close to a point that meets the system's constraints, or null if none is found.</summary>
    public Position? Settle(double[] point, Weights weights)
    {
        Pose(point, weights, 1);
        for (var j = 0; j < _targets; j++)
            _program.Curvature[j] = 100 * weights.Penalty / (weights.Sizes[j] * weights.Sizes[j]);
        var solution = _solver.Solve([.. new double[_targets], .. point.AsSpan(_targets)], Options(weights));
        return solution.IsConverged ? PositionOf(solution) : null;
    }

    /// <summary>The position with its barrier fitted to how far it has come, for use with new weights.</summary>
    public Position Refitted(Position position, Weights weights)
    {
        Pose(position.Point, weights, 1);
        return position with
        {
            Scaling = new BarrierProblem(_program, position.Scaling, weights.ObjectiveScale).Outgrown(position.Iterate),
        };
    }

    /// <summary>The system's share of the master's function at a position, and its derivative with respect to the barrier.</summary>
    public (double Value, double PerBarrier) OwnValue(Position position, Weights weights)
    {
        Pose(position.Point, weights, 1);
        var problem = new BarrierProblem(_program, position.Scaling, weights.ObjectiveScale)
        {
            Barrier = weights.Barrier,
        };
        var iterate = position.Iterate.Clone();
        if (_program.RoundingRow >= 0)
            iterate.X[_program.VariableCount - 1] = problem.RightSide(_program.RoundingRow);
        var solution = new Solution(SolveStatus.Converged, problem, iterate, 0);
        return problem.Evaluate(iterate)
            ? (solution.Value(_ownRows), solution.ValuePerBarrier(_ownRows))
            : (double.NaN, double.NaN);
    }

    /// <summary>The model's minimum for a barrier, which may be lower than the state's: the step then follows the central path.</summary>
    public Proposal? Propose(State from, double barrier, double radius)
    {
        // The solver may fail, or stray to a worse minimum of the model. A smaller region cures both.
        for (
            var tries = 0;
            tries < 6 && radius >= SmallestRadius;
            tries++, radius = Math.Min(radius, LargestRadius) / 8
        )
        {
            if (Solve(from, barrier, radius) is { } proposal && proposal.Gain >= -barrier - from.Noise)
                return proposal;
        }

        return null;
    }

    private Proposal? Solve(State from, double barrier, double radius)
    {
        var weights = from.Weights with { Barrier = barrier };
        var before = OwnValue(from.Position, weights).Value;
        Pose(from.Position.Point, weights, radius);
        foreach (var (response, targets) in from.Trial.Responses.Zip(_attempt.Targets))
        {
            for (var k = 0; k < targets.Length; k++)
                _program.Slope[targets[k]] +=
                    response.Gradient[k] + ((barrier - from.Weights.Barrier) * response.GradientPerBarrier[k]);
        }

        _curvatures.Add(i => from.Trial.Responses[i].Hessian, _program.Curvature);
        for (var j = 0; j < _targets; j++)
            _program.Curvature[j] += Ridge * Math.Abs(_program.Curvature[j]);

        var (iterate, scaling) = (from.Position.Iterate, from.Position.Scaling);
        var solution = _solver.Solve(iterate, scaling, Options(weights), _ownRows);
        if (!solution.IsConverged)
            solution = _solver.Solve(iterate.X.AsSpan(0, _program.VariableCount), Options(weights), scaling);
        if (!solution.IsConverged)
            return null;

        var step = Vectors.Generate(_program.VariableCount, j => solution.Point.X[j] + (solution.LastStep?.X[j] ?? 0));
        var length = Vectors.MaxAbs(Vectors.Generate(_targets, j => step[j] / weights.Sizes[j]));
        return new Proposal(
            PositionOf(solution),
            before - solution.Value(_ownRows),
            length,
            step[.._targets],
            _program.InnerPoint(step).ToArray()
        );
    }

    private SolveOptions Options(Weights weights) =>
        new(weights.Barrier, weights.ObjectiveScale) { MaxIterations = 200, Cancellation = _attempt.Cancellation };

    private void Pose(double[] point, Weights weights, double radius)
    {
        _program.MoveOrigin(point.AsSpan(0, _targets));
        Array.Clear(_program.Slope);
        Array.Clear(_program.Curvature);
        for (var j = 0; j < _targets; j++)
        {
            // A start near zero gives a size that may be far too small, so a large radius reaches further there.
            var size = weights.Sizes[j];
            var width = Math.Max(size * Math.Min(radius, LargestRadius), Math.Min(radius * size, 1));
            (_program.Size[j], _program.Coefficients[j]) = (size, 1 / width);
        }
    }

    private Position PositionOf(Solution solution)
    {
        var iterate = solution.Point.Clone();
        var multipliers = Vectors.Generate(_ownRows, row => iterate.Y[row] + (solution.LastStep?.Y[row] ?? 0));
        var point = _program.InnerPoint(iterate.X).ToArray();
        Array.Clear(iterate.X, 0, _targets);
        return new Position(point, multipliers, iterate, solution.Problem.Scaling);
    }
}
