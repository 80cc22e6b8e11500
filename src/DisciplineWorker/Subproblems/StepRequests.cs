using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>Refuses orders of the Schur method that break the contract, before they reach the numerics.</summary>
internal static class StepRequests
{
    public static void Check(BlockOrder order, int targets)
    {
        Requests.Require(order.Id > order.From && order.From >= 0, "'id' must be larger than 'from'");
        Requests.Require(IsSize(order.LeastInfluence), "'least_influence' must not be negative");
        var newPoints =
            (order.Begin is null ? 0 : 1)
            + (order.Aim?.Load == Load.Multipliers ? 1 : 0)
            + (order.Move is null ? 0 : 1);
        Requests.Require(
            newPoints + (order.Condense is null ? 0 : 1) <= 1 && (order.Begin is null || order.Aim is null),
            "'begin' stands alone, and only one of 'move', 'condense' and an aim for the multipliers may be given"
        );
        Requests.Require(
            order.Condense is null or Load.Correction or Load.FirstMode or Load.Mode or Load.Softest,
            "'condense' must be a correction, a mode or the softest direction"
        );
        Requests.Require(
            (order.Aim?.Load, order.Condense) is not ((Load.Newton, Load.Mode) or (Load.Mode, Load.Correction)),
            "'condense' must go on from the load of the aim"
        );
        if (order.Begin is { } phase)
            Requests.Require(
                Requests.IsPositive(phase.Barrier) && Requests.IsPositive(phase.ObjectiveScale) && IsSize(phase.Recall),
                "'begin' needs a positive barrier and objective scale, and a 'recall' that is not negative"
            );
        if (order.Aim is { } aim)
            Check(aim, targets);
        if (order.Move is { } move)
            Check(move);
    }

    private static void Check(Aim aim, int targets)
    {
        Requests.Require(Enum.IsDefined(aim.Load), "'load' is unknown to this worker");
        Requests.Require(Requests.IsPositive(aim.Barrier), "'barrier' must be positive and finite");
        Requests.CheckVector(aim.Forces, targets, "forces");
        Requests.CheckVector(aim.Targets, targets, "targets");
        Requests.CheckVector(aim.Steps, targets, "steps");
    }

    private static void Check(Move move)
    {
        var isLengthValid = move.Along.IsNewtonStep()
            ? move.PrimalLength is >= 0 and <= 1
            : double.IsFinite(move.PrimalLength);
        Requests.Require(
            isLengthValid && move.DualLength is >= 0 and <= 1,
            "the lengths of a Newton step lie between 0 and 1"
        );
        Requests.Require(IsSize(move.ObjectiveScale), "'objective_scale' must not be negative");
    }

    private static bool IsSize(double value) => value is >= 0 and < double.PositiveInfinity;
}
