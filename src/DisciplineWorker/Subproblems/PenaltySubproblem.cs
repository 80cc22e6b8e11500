using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>
/// The subproblem of modified collaborative optimization (DeMiguel and Murray 2000, section 6.4.1), with the discipline's own cost:
/// g(z, μ) = min f + γ Σ(s + t) − μ Σ log(slacks) subject to the discipline's constraints and x + s − t = z.
/// </summary>
internal sealed partial class PenaltySubproblem(ModelProgram model, double[] start)
    : Subproblem(model, WithCopyRows(model), start)
{
    public override int TargetCount => Model.SharedCount;

    private int FirstCopyRow => Model.RowCount;

    /// <summary>The model's own logarithms, and those of s and t.</summary>
    public static int BarrierTermsOf(ModelProgram model) => model.BarrierTerms + (2 * model.SharedCount);

    /// <summary>Solves from an iterate of the Schur method, with its multipliers unless they are those of restoration.</summary>
    public Answer SolveFrom(BlockPoint iterate, RespondRequest request, CancellationToken cancellation)
    {
        var options = Pose(request) with { Cancellation = cancellation };
        var variables = iterate.Point.X[..Model.VariableCount];
        var solution = iterate.Problem.SeeksFeasibility ? null : SolveWithMultipliers(iterate.Point, options);
        if (solution?.IsConverged != true)
            solution = SolveCold(request, variables, options);
        return Conclude(request, solution, null, options);
    }

    public override (double[] Point, double[] Multipliers) Carry(Answer answer, double[] step)
    {
        var from = answer.Solution.Point;
        var (point, multipliers) = (from.X[..Model.VariableCount], from.Y[..FirstCopyRow]);
        if (
            step.Length == 0
            || Solver.Linearize(answer.Estimate, answer.Solution.Problem.Scaling, Pose(answer.Request))
                is not { } sensitivity
        )
            return (point, multipliers);

        var change = sensitivity.Step(step);
        return (
            Vectors.Generate(point.Length, i =>
                Interval.Inside(point[i] + change.X[i], Model.Lower[i], Model.Upper[i])
            ),
            Vectors.Generate(multipliers.Length, row => answer.Estimate.Y[row] + change.Y[row])
        );
    }

    protected override SolveOptions Pose(RespondRequest request)
    {
        request.Targets.CopyTo(Program.RowLower, FirstCopyRow);
        request.Targets.CopyTo(Program.RowUpper, FirstCopyRow);
        request.Penalties.CopyTo(Program.RowPenalty, FirstCopyRow);
        return new SolveOptions(request.Barrier, request.ObjectiveScale);
    }

    protected override double[] Copies(Solution solution) => solution.Point.X[..TargetCount];

    protected override Answer? Differentiate(
        RespondRequest request,
        Solution solution,
        Answer? neighbour,
        SolveOptions options
    )
    {
        var response = new Response(ResponseStatus.Solved, "", Copies(solution), Evaluations)
        {
            Value = solution.Value(Program.RowCount),
            ValuePerBarrier = solution.ValuePerBarrier(Program.RowCount),
            Gradient = Slopes(solution.Point, solution.LastStep),
            Cost = solution.Point.Objective,
            CostSlope = Model.CostSlope(solution.Variables),
        };
        if (request.Curvature == Curvature.None)
            return new Answer(request, solution, solution.Point, response);

        var estimate =
            request.Curvature == Curvature.Exact ? solution.Point
            : neighbour is null ? WithoutPrices(solution)
            : WithPredictedMultipliers(solution, neighbour, options);
        return Solver.Linearize(estimate, solution.Problem.Scaling, options) is { } sensitivity
            ? new Answer(request, solution, estimate, Linearized(sensitivity, estimate, response))
            : null;
    }

    /// <param name="own">A point of the model's barrier problem, whose columns and rows lead the subproblem's.</param>
    private Solution SolveWithMultipliers(Iterate own, SolveOptions options)
    {
        var scaling = BlockPoint.First(Program, Solver.System, own.X[..Model.VariableCount]).Problem.Scaling;
        var warm = new Iterate(own.X.Length + (2 * TargetCount), Program.RowCount);
        own.X.CopyTo(warm.X, 0);
        own.Y.CopyTo(warm.Y, 0);
        own.ZLower.CopyTo(warm.ZLower, 0);
        own.ZUpper.CopyTo(warm.ZUpper, 0);
        return Solver.Solve(warm, scaling, options with { MaxIterations = WarmIterations }, FirstCopyRow);
    }

    /// <summary>Adds how the multipliers of the targets change with them and with the barrier: the Schur complement of the block.</summary>
    private Response Linearized(Sensitivity sensitivity, Iterate point, Response response) =>
        response with
        {
            Gradient =
            [
                .. sensitivity
                    .LastMultipliers(isPerBarrier: false, TargetCount)
                    .Select((change, j) => -(point.Y[FirstCopyRow + j] + change)),
            ],
            Hessian = Triangle(j =>
                Array.ConvertAll(sensitivity.LastMultipliersPerRightSide(FirstCopyRow + j, TargetCount), y => -y)
            ),
            GradientPerBarrier = Array.ConvertAll(sensitivity.LastMultipliers(isPerBarrier: true, TargetCount), y =>
                -y
            ),
        };

    private static ExtendedProgram WithCopyRows(ModelProgram model)
    {
        var program = new ExtendedProgram(
            model,
            0,
            model.SharedCount,
            SparsePattern.Diagonal(model.SharedCount),
            SparsePattern.Empty
        );
        program.RowPenalty.AsSpan(model.RowCount).Fill(1);
        return program;
    }

    /// <summary>
    /// Just outside the narrow valley of g, the exact Hessian is nearly zero and Newton's step overshoots without limit. With the
    /// multipliers that held inside the valley, the step leads back to its floor. The two agree as the steps shrink.
    /// </summary>
    private Iterate WithPredictedMultipliers(Solution solution, Answer from, SolveOptions options)
    {
        if (Solver.Linearize(from.Estimate, from.Solution.Problem.Scaling, options) is not { } sensitivity)
            return solution.Point;
        var (step, old, problem, point) = (
            sensitivity.WholeStep(),
            from.Estimate,
            solution.Problem,
            solution.Point.Clone()
        );
        if (!Vectors.AllFinite(step.Y) || !Vectors.AllFinite(step.X))
            return solution.Point;
        for (var i = 0; i < point.X.Length; i++)
        {
            var largest = problem.Cost[i] > 0 ? 2 * problem.Cost[i] : double.PositiveInfinity;
            point.ZLower[i] = Math.Max(point.ZLower[i], Math.Min(old.ZLower[i] + step.ZLower[i], largest));
            point.ZUpper[i] = Math.Max(point.ZUpper[i], old.ZUpper[i] + step.ZUpper[i]);
        }

        for (var row = 0; row < FirstCopyRow; row++)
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
        Vectors.Generate(TargetCount, j => -(point.Y[FirstCopyRow + j] + (step?.Y[FirstCopyRow + j] ?? 0)));
}
