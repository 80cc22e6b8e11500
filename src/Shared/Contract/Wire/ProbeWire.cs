namespace Parley.Shared.Contract.Wire;

/// <summary>Translates the messages by which coordinators of the first release run the Schur method.</summary>
internal static class ProbeWire
{
    public static V1.Advance ToWire(this Advance own) =>
        new()
        {
            Barrier = own.Barrier,
            PrimalLength = own.PrimalLength,
            DualLength = own.DualLength,
        };

    public static Advance FromWire(this V1.Advance wire) => new(wire.Barrier, wire.PrimalLength, wire.DualLength);

    public static V1.IterateReport ToWire(this IterateReport own) =>
        new()
        {
            InfeasibilityBefore = own.Report.Before.Infeasibility,
            MeritBefore = own.Report.Before.Merit,
            Infeasibility = own.Report.After.Infeasibility,
            Merit = own.Report.After.Merit,
            Slope = own.Report.Slope,
            PrimalError = own.Report.PrimalError,
            DualError = own.Report.DualError,
            Complementarity = own.Report.Complementarity,
            Shift = own.Report.Shift,
            IsRescaled = own.Report.IsRescaled,
            Prices = { own.Prices },
        };

    public static IterateReport FromWire(this V1.IterateReport wire) =>
        new(
            new StepReport(
                new(wire.InfeasibilityBefore, wire.MeritBefore),
                new(wire.Infeasibility, wire.Merit),
                wire.Slope
            )
            {
                PrimalError = wire.PrimalError,
                DualError = wire.DualError,
                Complementarity = wire.Complementarity,
                Shift = wire.Shift,
                IsRescaled = wire.IsRescaled,
            },
            [.. wire.Prices]
        );

    public static V1.ProbeRequest ToWire(this ProbeRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Response = own.Response,
            Step = { own.Step },
            StepPerBarrier = { own.StepPerBarrier },
            Barriers = { own.Barriers },
        };

    public static ProbeRequest FromWire(this V1.ProbeRequest wire) =>
        new(wire.Study, wire.Response, [.. wire.Step], [.. wire.StepPerBarrier], [.. wire.Barriers]);

    public static V1.ProbeResponse ToWire(this Reach[] own) =>
        new()
        {
            Reaches =
            {
                own.Select(reach => new V1.Reach
                {
                    PrimalLimit = reach.PrimalLimit,
                    DualLimit = reach.DualLimit,
                    PerPrimal = reach.PerPrimal,
                    PerDual = reach.PerDual,
                    PerBoth = reach.PerBoth,
                }),
            },
        };

    public static Reach[] FromWire(this V1.ProbeResponse wire) =>
        [
            .. wire.Reaches.Select(reach => new Reach(
                reach.PrimalLimit,
                reach.DualLimit,
                reach.PerPrimal,
                reach.PerDual,
                reach.PerBoth
            )),
        ];
}
