using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>The penalty subproblem as a coordinator of the first release uses it for the Schur method: not solved, but moved by one Newton step at a time.</summary>
internal sealed partial class PenaltySubproblem
{
    private ProbedBlock? _block;

    private ProbedBlock Block => _block ??= new ProbedBlock(Program, Solver.System);

    /// <summary>Takes the step that a request asks for, and answers with the Schur complement at its end.</summary>
    public Answer Step(RespondRequest request, Answer? from)
    {
        if (
            from is not null
            && (from.Block is null || (request.Advance!.PrimalLength > 0 && from.Block.Direction is null))
        )
            throw new RequestException("'start_from' must name an iterate that has been probed");
        var options = Pose(from?.Request ?? request);
        var at = from is null
            ? Block.Start(Start, options)
            : Block.Step(
                from.Block!,
                request.Advance! with
                {
                    Barrier = request.Barrier,
                },
                request.ObjectiveScale,
                () => Pose(request),
                request.LeastShift
            );
        if (at is null || Block.Factor(at) is not { } sensitivity)
            return new Answer(
                request,
                from?.Solution ?? Unsolved(),
                from?.Estimate ?? Unsolved().Point,
                new Response(ResponseStatus.Undefined, "", request.Targets, Evaluations)
            );

        var solution = new Solution(SolveStatus.Limit, at.Problem, at.Point, 0);
        var response = Linearized(
            sensitivity,
            at.Point,
            new Response(ResponseStatus.Solved, "", Copies(solution), Evaluations)
            {
                Cost = at.Point.Objective,
                CostSlope = Model.CostSlope(solution.Variables),
                Iterate = new IterateReport(at.Report with { DualError = Block.DualError(at, []) }, Slopes(at.Point)),
            }
        );
        var isFinite =
            Vectors.AllFinite(response.Hessian)
            && Vectors.AllFinite(response.Gradient)
            && Vectors.AllFinite(response.GradientPerBarrier);
        return new Answer(
            request,
            solution,
            at.Point,
            isFinite ? response : new Response(ResponseStatus.Stalled, "", request.Targets, Evaluations)
        )
        {
            Block = at,
        };

        Solution Unsolved()
        {
            var point = new Iterate(Start.Length, Program.RowCount);
            Start.CopyTo(point.X, 0);
            return new Solution(SolveStatus.Undefined, new BarrierProblem(Program, Scaling.Unit(Program), 1), point, 0);
        }
    }

    /// <summary>Completes the Newton step from the targets' part of it, and says how far it reaches for each barrier.</summary>
    public Reach[] Probe(ProbeRequest request, Answer from)
    {
        Pose(from.Request);
        if (from.Block is not { } at || Block.Factor(at) is not { } sensitivity)
            throw new RequestException("'response' must name an iterate");
        at.Direction = (sensitivity.Step(request.Step), sensitivity.PerBarrier(request.StepPerBarrier));
        return Array.ConvertAll(request.Barriers, barrier => ProbedBlock.Probe(at, barrier));
    }

    /// <summary>The variables and multipliers of the team's own program at the end of a probed step.</summary>
    public (double[] Point, double[] Multipliers) Carry(Answer answer, Advance advance)
    {
        var (point, multipliers) = answer.Block is { Direction: not null } at
            ? ProbedBlock.End(at, advance)
            : throw new RequestException("'response' must name an iterate that has been probed");
        return (point, multipliers[..FirstCopyRow]);
    }
}
