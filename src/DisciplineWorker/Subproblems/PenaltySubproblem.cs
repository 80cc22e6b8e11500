using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>A solved subproblem.</summary>
/// <param name="Estimate">The solution with the multipliers that the response's second derivatives were taken with.</param>
internal sealed record Answer(RespondRequest Request, Solution Solution, Iterate Estimate, Response Response);

/// <summary>
/// The subproblem of modified collaborative optimization (DeMiguel and Murray 2000, section 6.4.1), with the discipline's own cost:
/// g(z, μ) = min f + γ Σ(s + t) − μ Σ log(slacks) subject to the discipline's constraints and x + s − t = z.
/// </summary>
internal sealed class PenaltySubproblem
{
    private readonly ModelProgram _model;
    private readonly ExtendedProgram _program;
    private readonly InteriorPointSolver _solver;
    private readonly double[] _start;
    private readonly int _targets, _firstCopyRow;

    public PenaltySubproblem(ModelProgram model, double[] start)
    {
        (_model, _start, _targets, _firstCopyRow) = (model, start, model.SharedCount, model.RowCount);
        _program = new ExtendedProgram(model, 0, _targets, SparsePattern.Diagonal(_targets), SparsePattern.Empty);
        _program.RowPenalty.AsSpan(_firstCopyRow).Fill(1);
        _solver = new InteriorPointSolver(_program);
    }

    public int BarrierTerms => _program.BarrierTerms;

    public Answer Solve(RespondRequest request, Answer? from, CancellationToken cancellation)
    {
        var options = Pose(request) with { Cancellation = cancellation };
        from = from is { Solution.IsConverged: true } ? from : null;
        var isSameFunction = from is not null && from.Request.Penalties.SequenceEqual(request.Penalties);
        var solution = from is null ? SolveCold(request, options) : SolveWarm(from.Solution, isSameFunction, options);
        var copies = solution.Point.X[.._targets];
        if (!solution.IsConverged)
            return new Answer(request, solution, solution.Point, new Response(Status(solution.Status), "", copies, _model.Evaluations));

        var estimate = request.Curvature != Curvature.PrimalDual ? solution.Point
            : isSameFunction ? WithPredictedMultipliers(solution, from!, options)
            : WithoutPrices(solution);
        var response = new Response(ResponseStatus.Solved, "", copies, _model.Evaluations)
        {
            Value = solution.Value(_program.RowCount),
            ValuePerBarrier = solution.ValuePerBarrier(_program.RowCount),
            Gradient = Slopes(solution.Point, solution.LastStep),
            Cost = solution.Point.Objective,
            CostSlope = _model.CostSlope(solution.Variables),
        };
        if (request.Curvature != Curvature.None)
        {
            response = _solver.Linearize(estimate, solution.Problem.Scaling, options) is { } sensitivity
                ? response with
                {
                    Gradient = Slopes(estimate, sensitivity.Step([])),
                    Hessian = Hessian(sensitivity),
                    GradientPerBarrier = Slopes(sensitivity.PerBarrier()),
                }
                : new Response(ResponseStatus.Stalled, "", copies, _model.Evaluations);
        }

        return new Answer(request, solution, estimate, response);
    }

    /// <summary>The model's variables and multipliers after the Newton step that follows a step of the targets.</summary>
    public (double[] Point, double[] Multipliers) Carry(Answer answer, double[] step)
    {
        var from = answer.Solution.Point;
        var (point, multipliers) = (from.X[.._model.VariableCount], from.Y[.._firstCopyRow]);
        if (step.Length == 0 || _solver.Linearize(answer.Estimate, answer.Solution.Problem.Scaling, Pose(answer.Request)) is not { } sensitivity)
            return (point, multipliers);

        var change = sensitivity.Step(step);
        return (
            Vectors.Generate(point.Length, i => Interval.Inside(point[i] + change.X[i], _model.Lower[i], _model.Upper[i])),
            Vectors.Generate(multipliers.Length, row => answer.Estimate.Y[row] + change.Y[row]));
    }

    private static ResponseStatus Status(SolveStatus status) => status switch
    {
        SolveStatus.Infeasible => ResponseStatus.Infeasible,
        SolveStatus.Unbounded => ResponseStatus.Unbounded,
        SolveStatus.Undefined => ResponseStatus.Undefined,
        _ => ResponseStatus.Stalled,
    };

    private SolveOptions Pose(RespondRequest request)
    {
        request.Targets.CopyTo(_program.RowLower, _firstCopyRow);
        request.Targets.CopyTo(_program.RowUpper, _firstCopyRow);
        request.Penalties.CopyTo(_program.RowPenalty, _firstCopyRow);
        return new SolveOptions(request.Barrier, request.ObjectiveScale);
    }

    private Solution SolveCold(RespondRequest request, SolveOptions options)
    {
        double[] atTargets = [.. request.Targets, .. _start.AsSpan(_targets)];
        for (var i = 0; i < _targets; i++)
            atTargets[i] = Interval.Inside(atTargets[i], _model.Lower[i], _model.Upper[i]);
        var start = StartingPoint.IsDefined(_model, atTargets) ? atTargets : _start;
        return StartingPoint.SolvePersistently(_model, start, point => _solver.Solve(point, options));
    }

    private Solution SolveWarm(Solution from, bool isSameFunction, SolveOptions options)
    {
        var scaling = isSameFunction ? from.Problem.Scaling : from.Problem.Outgrown(from.Point);
        var solution = _solver.Solve(from.Point, scaling, options with { MaxIterations = 150 });
        return solution.IsConverged || solution.Status == SolveStatus.Unbounded
            ? solution
            : _solver.Solve(from.Variables, options, scaling);
    }

    /// <summary>
    /// Just outside the narrow valley of g, the exact Hessian is nearly zero and Newton's step overshoots without limit. With the
    /// multipliers that held inside the valley, the step leads back to its floor. The two agree as the steps shrink.
    /// </summary>
    private Iterate WithPredictedMultipliers(Solution solution, Answer from, SolveOptions options)
    {
        if (_solver.Linearize(from.Estimate, from.Solution.Problem.Scaling, options) is not { } sensitivity)
            return solution.Point;
        var (step, old, problem, point) = (sensitivity.Step([]), from.Estimate, solution.Problem, solution.Point.Clone());
        if (!Vectors.AllFinite(step.Y) || !Vectors.AllFinite(step.X))
            return solution.Point;
        for (var i = 0; i < point.X.Length; i++)
        {
            var largest = problem.Cost[i] > 0 ? 2 * problem.Cost[i] : double.PositiveInfinity;
            point.ZLower[i] = Math.Max(point.ZLower[i], Math.Min(old.ZLower[i] + step.ZLower[i], largest));
            point.ZUpper[i] = Math.Max(point.ZUpper[i], old.ZUpper[i] + step.ZUpper[i]);
        }

        for (var row = 0; row < _firstCopyRow; row++)
        {
            var predicted = old.Y[row] + step.Y[row];
            point.Y[row] = problem.IsInequality(row) && predicted * point.Y[row] < 0 ? 0 : predicted;
        }

        return point;
    }

    /// <summary>With nothing to predict from, expects no price. Newton's step then leads to the copies, and not far beyond them.</summary>
    private static Iterate WithoutPrices(Solution solution)
    {
        var point = solution.Point.Clone();
        for (var i = 0; i < point.X.Length; i++)
            point.ZLower[i] = Math.Max(point.ZLower[i], solution.Problem.Cost[i]);
        return point;
    }

    /// <summary>∇g is minus the multipliers of x + s − t = z (section 6.2.2), and it changes as they do.</summary>
    private double[] Slopes(Iterate point, Iterate? step = null) =>
        Vectors.Generate(_targets, j => -(point.Y[_firstCopyRow + j] + (step?.Y[_firstCopyRow + j] ?? 0)));

    private double[] Hessian(Sensitivity sensitivity)
    {
        var hessian = new double[_targets * (_targets + 1) / 2];
        for (var j = 0; j < _targets; j++)
        {
            var column = Slopes(sensitivity.PerRightSide(_firstCopyRow + j));
            for (var i = 0; i < _targets; i++)
                hessian[(Math.Max(i, j) * (Math.Max(i, j) + 1) / 2) + Math.Min(i, j)] += i == j ? column[i] : 0.5 * column[i];
        }

        return hessian;
    }
}
