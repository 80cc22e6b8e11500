using Parley.Coordinator.Methods.Mco;
using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// Has the workers pose their local models as ordinary ones, and solves those by mco. It needs only the calls of the first
/// release, and serves a study in which a worker offers no others. That takes several times the rounds, and knows no subspaces.
/// </summary>
internal sealed class PosedModelSolver(Attempt attempt) : IModelSolver
{
    private const int MostRounds = 300;

    /// <summary>A solution that disagrees or violates by more than this is none.</summary>
    private const double Feasibility = 1e-4;

    /// <summary>After a step longer than this, in sizes, the models are solved again from the other side of the centre.</summary>
    private const double LongStep = 0.3;

    public Task OpenAsync() => attempt.OpenAsync(SubproblemForm.Surrogate);

    /// <summary>
    /// The models are not convex, and mco begins far inside the region, so a long step may have crossed a ridge into a worse
    /// valley. The workers hold only the last solution, so the first is found once more if it is the better.
    /// </summary>
    public async Task<Step?> SolveAsync(double[] center, Trust trust, double scale)
    {
        var first = await SolveFromAsync(center, center, trust);
        if (first is not { Length: > LongStep, Predicted.Infeasibility: < 1e-6 } || trust.Center == 0)
            return first;
        var system = attempt.System;
        var otherSide = center.Select(
            (value, j) => Math.Clamp(value - (0.5 * (first.Point[j] - value)), system.Lower[j], system.Upper[j])
        );
        var second = await SolveFromAsync(center, [.. otherSide], trust);
        var gain = first.Gain(trust.Penalty);
        return second?.Gain(trust.Penalty) >= gain - (1e-6 * (Math.Abs(gain) + scale))
            ? second
            : await SolveFromAsync(center, center, trust);
    }

    public async Task<RunCandidate> RunAsync(Step step, int center)
    {
        var id = attempt.OwnRounds;
        var assessments = await attempt.AssessAsync(center, AssessKind.Run, attempt.Cancellation);
        return new RunCandidate(
            id,
            step.Point,
            assessments.Aggregate(SystemMerit(step.Point), (sum, own) => sum + own.Candidate)
        );
    }

    private Merit SystemMerit(double[] point) => new(attempt.System.ExactValues(point)[attempt.System.Model.Cost], 0);

    private async Task<Step?> SolveFromAsync(double[] center, double[] start, Trust trust)
    {
        Outcome outcome;
        try
        {
            outcome = await new ModifiedCollaborativeOptimization(
                attempt.Modelled(start, trust, IModelSolver.Accuracy, MostRounds)
            ).SolveAsync();
        }
        catch (Ending ending)
        {
            outcome = ending.Outcome;
        }

        if (outcome.Status == StudyStatus.Unbounded)
            throw new Ending(outcome with { Design = null });
        if (attempt.RoundsLeft < 4)
            throw new Ending(Faults.Limit(attempt.Options));
        if (outcome.Design is not { Disagreement: <= Feasibility, Violation: <= Feasibility } solution)
            return null;

        var assessments = await attempt.AssessAsync(trust.Center, AssessKind.Predict, attempt.Cancellation);
        var sharedCount = attempt.System.SharedCount;
        double[] judged = [.. center[..sharedCount], .. solution.Point[sharedCount..]];
        var design = attempt.Judge(
            judged,
            judged,
            solution.Multipliers,
            Array.ConvertAll(assessments, own => own.Verdict!)
        );
        var system = new Assessment { Center = SystemMerit(center), Candidate = SystemMerit(solution.Point) };
        return new Step(attempt, design, solution.Point, [system, .. assessments]);
    }
}
