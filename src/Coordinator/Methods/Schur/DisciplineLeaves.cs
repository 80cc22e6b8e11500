using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Schur;

/// <summary>The disciplines as the leaves of the interior-point method. A worker may be anyone's program, so each reply is checked.</summary>
internal sealed class DisciplineLeaves(Attempt attempt) : ILeaves
{
    public int[][] Targets => attempt.Targets;

    /// <summary>The verdicts that came with the last round, if any did, and the name of the point that they are of.</summary>
    public (int Id, Verdict[] Verdicts)? Judged { get; private set; }

    /// <summary>The name of the last point that any discipline judged. That is the design which it would save.</summary>
    public int LastJudgedId { get; private set; }

    public async Task<BlockReply[]> AskAsync(BlockOrder[] orders)
    {
        // One round stays in reserve, to judge the design that is held.
        if (attempt.RoundsLeft < 2)
            throw new Ending(Faults.Limit(attempt.Options));
        if (!Array.TrueForAll(orders, IsFinite))
            throw new SingularStepException();
        var replies = await attempt.AskAsync(
            (i, token) => attempt[i].StepAsync(new StepRequest(attempt.Id, orders[i]), token),
            (i, reply) => IsUsable(reply, orders[i], Targets[i].Length),
            "a step's report that is incomplete, of the wrong size, or not finite",
            attempt.Cancellation
        );
        for (var i = 0; i < replies.Length; i++)
            attempt.Evaluations[i] = replies[i].Evaluations;
        if (Array.Exists(replies, reply => reply.Verdict is not null))
        {
            LastJudgedId = orders[0].Move is null ? orders[0].From : orders[0].Id;
            var isComplete = Array.TrueForAll(replies, reply => reply.Verdict is not null);
            Judged = isComplete ? (LastJudgedId, Array.ConvertAll(replies, reply => reply.Verdict!)) : null;
        }

        return Array.ConvertAll(replies, reply => reply.Block);
    }

    private static bool IsFinite(BlockOrder order) =>
        (order.Aim is not { } aim || (Vectors.AllFinite(aim.Forces) && Vectors.AllFinite(aim.Steps)))
        && (order.Move is not { } move || double.IsFinite(move.PrimalLength + move.DualLength));

    private static bool IsUsable(StepReply reply, BlockOrder order, int targets)
    {
        var block = reply.Block;
        var isSurveyDue = order.LeastInfluence > 0 && (order.Move is null || block.Point is not null);
        var hasMatrix = block.Point is not null || order.Condense == Load.FirstMode;
        return (order.Aim is null || IsUsable(block.Direction, targets))
            && (
                block.Point is null
                || (IsUsable(block.Point, targets) && (order.Move is null || block.Trial is not null))
            )
            && (order.Condense is null || block.Condensed?.Motion.Length == targets)
            && (!hasMatrix || HasMatrix(block.Condensed, targets))
            && (block.Point is null || block.Condensed!.IsFinite)
            && (block.Survey is null || block.Survey.Copies.Length == targets)
            && (!isSurveyDue || (block.Survey is not null && reply.Verdict is not null));
    }

    private static bool IsUsable(DirectionReport? direction, int targets) =>
        direction?.Misses.Length == targets
        && !(direction.BoundLimit < 0 || direction.DualLimit is < 0 or > 1 || direction.Extent < 0);

    private static bool IsUsable(PointReport point, int targets) =>
        Replies.Holds(point.Copies, targets)
        && Replies.Holds(point.Prices, targets)
        && double.IsFinite(point.Cost)
        && point is { CostSlope: >= 0, Complementarity: >= 0, BarrierTerms: >= 0, DualError: >= 0 };

    private static bool HasMatrix(Condensation? own, int targets) =>
        own?.Motion.Length == targets
        && own.MotionPerBarrier.Length == targets
        && own.Compliance.Length == Triangles.Length(targets)
        && own.Springs.Length == targets
        && Array.TrueForAll(own.Springs, spring => spring > 0)
        && own.Concavities >= 0
        && own.Concavities <= targets;
}

/// <summary>The Newton step is not finite, so it cannot be sent.</summary>
internal sealed class SingularStepException : Exception;
