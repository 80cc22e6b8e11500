using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>A solved subproblem.</summary>
/// <param name="Estimate">The solution with the multipliers that the response's second derivatives were taken with.</param>
internal sealed record Answer(RespondRequest Request, Solution Solution, Iterate Estimate, Response Response)
{
    /// <summary>Set if this is an iterate of the Schur method, and no solution.</summary>
    public ProbedPoint? Block { get; init; }
}

/// <summary>A discipline's model with a pull towards the targets added. The two forms differ in that pull.</summary>
/// <param name="start">A point at which the model is defined.</param>
internal abstract class Subproblem(ModelProgram model, ExtendedProgram program, double[] start)
{
    /// <summary>A warm start that needs more iterations than this has jammed, and a cold one follows.</summary>
    protected const int WarmIterations = 150;

    /// <summary>A variable lies on a plateau if it changes the cost by less than this share of the objective's scale.</summary>
    private const double PlateauInfluence = 1e-12;

    public abstract int TargetCount { get; }

    public int BarrierTerms => program.BarrierTerms;

    public int Evaluations => model.Evaluations;

    protected double[] Start => start;

    protected ModelProgram Model => model;

    protected ExtendedProgram Program => program;

    protected InteriorPointSolver Solver { get; } = new(program);

    public Answer Solve(RespondRequest request, Answer? from, CancellationToken cancellation)
    {
        var options = Pose(request) with { Cancellation = cancellation };
        var near = from?.Block is null ? start : from.Solution.Variables.ToArray();
        from = from is { Solution.IsConverged: true } ? from : null;
        var isSameFunction = from is not null && from.Request.Penalties.SequenceEqual(request.Penalties);
        var solution = from is null
            ? SolveCold(request, near, options)
            : SolveWarm(from.Solution, isSameFunction, options);
        return Conclude(request, solution, isSameFunction ? from : null, options);
    }

    /// <summary>The variables and multipliers of the team's own program, after the Newton step that follows a step of the targets.</summary>
    public abstract (double[] Point, double[] Multipliers) Carry(Answer answer, double[] step);

    /// <summary>Writes a request's targets and weights into the program.</summary>
    protected abstract SolveOptions Pose(RespondRequest request);

    protected abstract double[] Copies(Solution solution);

    /// <summary>The answer for a converged solution, or null if it has no derivatives.</summary>
    /// <param name="neighbour">An answer for the same penalties.</param>
    protected abstract Answer? Differentiate(
        RespondRequest request,
        Solution solution,
        Answer? neighbour,
        SolveOptions options
    );

    /// <param name="neighbour">An answer for the same penalties.</param>
    protected Answer Conclude(RespondRequest request, Solution solution, Answer? neighbour, SolveOptions options) =>
        (solution.IsConverged ? Differentiate(request, solution, neighbour, options) : null)
        ?? new Answer(
            request,
            solution,
            solution.Point,
            new Response(Status(solution.Status), "", Copies(solution), Evaluations)
        );

    /// <summary>The lower triangle of a matrix that is symmetric but for rounding.</summary>
    protected double[] Triangle(Func<int, double[]> columnOf)
    {
        var triangle = new double[Triangles.Length(TargetCount)];
        for (var j = 0; j < TargetCount; j++)
        {
            var column = columnOf(j);
            for (var i = 0; i < TargetCount; i++)
                triangle[Triangles.Index(i, j)] += i == j ? column[i] : 0.5 * column[i];
        }

        return triangle;
    }

    private static ResponseStatus Status(SolveStatus status) =>
        status switch
        {
            SolveStatus.Infeasible => ResponseStatus.Infeasible,
            SolveStatus.Unbounded => ResponseStatus.Unbounded,
            SolveStatus.Undefined => ResponseStatus.Undefined,
            _ => ResponseStatus.Stalled,
        };

    protected Solution SolveCold(RespondRequest request, double[] near, SolveOptions options)
    {
        var atTargets = Vectors.Generate(start.Length, i =>
            i < model.SharedCount ? Interval.Inside(request.Targets[i], model.Lower[i], model.Upper[i]) : near[i]
        );
        return StartingPoint.SolvePersistently(
            model,
            StartingPoint.IsDefined(model, atTargets) ? atTargets : near,
            point => SolveOffPlateaus(point, options)
        );
    }

    /// <summary>The long first steps of a cold start can overshoot onto a plateau. To sample a simulation there would cost runs.</summary>
    private Solution SolveOffPlateaus(double[] point, SolveOptions options)
    {
        var leastGain = model.Model.Analyses.Length == 0 ? PlateauInfluence * options.ObjectiveScale : 0;
        var solution = Solver.Solve(point, options with { LeastGain = () => leastGain });

        // One discipline's cost may well be flat where the whole objective is not.
        return solution.Status == SolveStatus.Flat ? solution with { Status = SolveStatus.Converged } : solution;
    }

    private Solution SolveWarm(Solution from, bool isSameFunction, SolveOptions options)
    {
        var scaling = isSameFunction ? from.Problem.Scaling : from.Problem.Outgrown(from.Point);
        var solution = Solver.Solve(from.Point, scaling, options with { MaxIterations = WarmIterations });
        return solution.IsConverged || solution.Status == SolveStatus.Unbounded
            ? solution
            : Solver.Solve(from.Variables, options, scaling);
    }
}
