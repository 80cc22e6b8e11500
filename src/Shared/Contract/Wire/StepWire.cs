using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Contract.Wire;

/// <summary>Translates the messages of the Step call.</summary>
internal static class StepWire
{
    public static V1.StepRequest ToWire(this StepRequest own, string discipline) =>
        new()
        {
            Study = own.Study,
            Discipline = discipline,
            Id = own.Order.Id,
            From = own.Order.From,
            Begin = own.Order.Begin?.ToWire(),
            Aim = own.Order.Aim?.ToWire(),
            Move = own.Order.Move?.ToWire(),
            Condense = (V1.Load?)own.Order.Condense ?? V1.Load.Unspecified,
            LeastInfluence = own.Order.LeastInfluence,
        };

    public static StepRequest FromWire(this V1.StepRequest wire) =>
        new(
            wire.Study,
            new BlockOrder(wire.Id, wire.From)
            {
                Begin = wire.Begin?.FromWire(),
                Aim = wire.Aim?.FromWire(),
                Move = wire.Move?.FromWire(),
                Condense = wire.Condense == V1.Load.Unspecified ? null : (Load)wire.Condense,
                LeastInfluence = wire.LeastInfluence,
            }
        );

    public static V1.StepResponse ToWire(this StepReply own) =>
        new()
        {
            Direction = own.Block.Direction?.ToWire(),
            Trial = own.Block.Trial?.ToWire(),
            Point = own.Block.Point?.ToWire(),
            Condensed = own.Block.Condensed?.ToWire(),
            Survey = own.Block.Survey?.ToWire(),
            Verdict = own.Verdict?.ToWire(),
            Evaluations = own.Evaluations,
        };

    public static StepReply FromWire(this V1.StepResponse wire) =>
        new(
            new BlockReply
            {
                Direction = wire.Direction?.FromWire(),
                Trial = wire.Trial?.FromWire(),
                Point = wire.Point?.FromWire(),
                Condensed = wire.Condensed?.FromWire(),
                Survey = wire.Survey?.FromWire(),
            },
            wire.Verdict?.FromWire(),
            wire.Evaluations
        );

    private static V1.Phase ToWire(this Phase own) =>
        new()
        {
            SeeksFeasibility = own.SeeksFeasibility,
            Barrier = own.Barrier,
            ObjectiveScale = own.ObjectiveScale,
            Stiffens = own.Stiffens,
            EstimatesMultipliers = own.EstimatesMultipliers,
            Recall = own.Recall,
        };

    private static Phase FromWire(this V1.Phase wire) =>
        new(wire.SeeksFeasibility, wire.Barrier, wire.ObjectiveScale)
        {
            Stiffens = wire.Stiffens,
            EstimatesMultipliers = wire.EstimatesMultipliers,
            Recall = wire.Recall,
        };

    private static V1.Aim ToWire(this Aim own) =>
        new()
        {
            Barrier = own.Barrier,
            Forces = { own.Forces },
            Targets = { own.Targets },
            Steps = { own.Steps },
            Load = (V1.Load)own.Load,
        };

    private static Aim FromWire(this V1.Aim wire) =>
        new((Load)wire.Load, wire.Barrier, [.. wire.Forces], [.. wire.Targets], [.. wire.Steps]);

    private static V1.Move ToWire(this Move own) =>
        new()
        {
            PrimalLength = own.PrimalLength,
            DualLength = own.DualLength,
            Stiffens = own.Stiffens,
            ObjectiveScale = own.ObjectiveScale,
            Along = (V1.Load)own.Along,
        };

    private static Move FromWire(this V1.Move wire) =>
        new((Load)wire.Along, wire.PrimalLength, wire.DualLength)
        {
            Stiffens = wire.Stiffens,
            ObjectiveScale = wire.ObjectiveScale,
        };

    private static V1.DirectionReport ToWire(this DirectionReport own) =>
        new()
        {
            BoundLimit = own.BoundLimit,
            DualLimit = own.DualLimit,
            Extent = own.Extent,
            Slope = own.Slope,
            Curvature = own.Curvature,
            GrossCurvature = own.GrossCurvature,
            Work = own.Work,
            Misses = { own.Misses },
            Infeasibility = own.Before.Infeasibility,
            Merit = own.Before.Merit,
        };

    private static DirectionReport FromWire(this V1.DirectionReport wire) =>
        new()
        {
            BoundLimit = wire.BoundLimit,
            DualLimit = wire.DualLimit,
            Extent = wire.Extent,
            Slope = wire.Slope,
            Curvature = wire.Curvature,
            GrossCurvature = wire.GrossCurvature,
            Work = wire.Work,
            Misses = [.. wire.Misses],
            Before = new Progress(wire.Infeasibility, wire.Merit),
        };

    private static V1.TrialReport ToWire(this TrialReport own) =>
        new()
        {
            Length = own.Length,
            ResidualWork = own.ResidualWork,
            Infeasibility = own.After.Infeasibility,
            Merit = own.After.Merit,
        };

    private static TrialReport FromWire(this V1.TrialReport wire) =>
        new(wire.Length, new Progress(wire.Infeasibility, wire.Merit), wire.ResidualWork);

    private static V1.PointReport ToWire(this PointReport own) =>
        new()
        {
            Cost = own.Cost,
            CostSlope = own.CostSlope,
            Infeasibility = own.Infeasibility,
            PrimalError = own.PrimalError,
            DualError = own.DualError,
            Complementarity = own.Complementarity,
            BarrierTerms = own.BarrierTerms,
            LeastProduct = own.LeastProduct,
            LargestProduct = own.LargestProduct,
            Violation = own.Violation,
            LargestViolation = own.LargestViolation,
            RoundingWork = own.RoundingWork,
            IsRescaled = own.IsRescaled,
            Remoteness = own.Remoteness,
            Copies = { own.Copies },
            Prices = { own.Prices },
        };

    private static PointReport FromWire(this V1.PointReport wire) =>
        new()
        {
            Cost = wire.Cost,
            CostSlope = wire.CostSlope,
            Infeasibility = wire.Infeasibility,
            PrimalError = wire.PrimalError,
            DualError = wire.DualError,
            Complementarity = wire.Complementarity,
            BarrierTerms = wire.BarrierTerms,
            LeastProduct = wire.LeastProduct,
            LargestProduct = wire.LargestProduct,
            Violation = wire.Violation,
            LargestViolation = wire.LargestViolation,
            RoundingWork = wire.RoundingWork,
            IsRescaled = wire.IsRescaled,
            Remoteness = wire.Remoteness,
            Copies = [.. wire.Copies],
            Prices = [.. wire.Prices],
        };

    private static V1.Condensation ToWire(this Condensation own) =>
        new()
        {
            Concavities = own.Concavities,
            Shift = own.Shift,
            Motion = { own.Motion },
            MotionPerBarrier = { own.MotionPerBarrier },
            Springs = { own.Springs },
            Compliance = { own.Compliance },
        };

    private static Condensation FromWire(this V1.Condensation wire) =>
        new([.. wire.Motion])
        {
            Concavities = wire.Concavities,
            Shift = wire.Shift,
            MotionPerBarrier = [.. wire.MotionPerBarrier],
            Springs = [.. wire.Springs],
            Compliance = [.. wire.Compliance],
        };

    private static V1.Survey ToWire(this Survey own) =>
        new()
        {
            HasFaded = own.HasFaded,
            IsCostFlat = own.IsCostFlat,
            NextMove = own.NextMove,
            Copies = { own.Copies },
        };

    private static Survey FromWire(this V1.Survey wire) =>
        new(wire.HasFaded, wire.IsCostFlat, [.. wire.Copies]) { NextMove = wire.NextMove };
}
