namespace Parley.Shared.Contract.Wire;

/// <summary>Translates the messages that only the surrogate method uses.</summary>
internal static class SurrogateWire
{
    public static V1.Trust ToWire(this Trust own) =>
        new()
        {
            Center = own.Center,
            Radius = own.Radius,
            Penalty = own.Penalty,
            IsRefined = own.IsRefined,
        };

    public static Trust FromWire(this V1.Trust wire) => new(wire.Center, wire.Radius, wire.Penalty, wire.IsRefined);

    public static V1.AssessRequest ToWire(this AssessRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Id = own.Id,
            Center = own.Center,
            Kind = (V1.AssessKind)own.Kind,
            Iterate = own.Iterate,
            Shared = { own.Shared },
        };

    public static AssessRequest FromWire(this V1.AssessRequest wire) =>
        new(wire.Study, wire.Id, wire.Center, (AssessKind)wire.Kind)
        {
            Iterate = wire.Iterate,
            Shared = [.. wire.Shared],
        };

    public static V1.AssessResponse ToWire(this Assessment own) =>
        new()
        {
            Verdict = own.Verdict?.ToWire(),
            Center = ToWire(own.Center),
            Candidate = ToWire(own.Candidate),
            Noise = ToWire(own.Noise),
            Length = own.Length,
            Multiplier = own.Multiplier,
            Blur = own.Blur,
            Outputs = { own.Outputs },
            IsEstimated = own.IsEstimated,
            IsContradicted = own.IsContradicted,
            Warnings = { own.Warnings },
        };

    public static Assessment FromWire(this V1.AssessResponse wire) =>
        new()
        {
            Verdict = wire.Verdict?.FromWire(),
            Center = FromWire(wire.Center),
            Candidate = FromWire(wire.Candidate),
            Noise = FromWire(wire.Noise),
            Length = wire.Length,
            Multiplier = wire.Multiplier,
            Blur = wire.Blur,
            Outputs = [.. wire.Outputs],
            IsEstimated = wire.IsEstimated,
            IsContradicted = wire.IsContradicted,
            Warnings = [.. wire.Warnings],
        };

    public static V1.Merit ToWire(this Merit own) =>
        new()
        {
            Cost = own.Cost,
            Infeasibility = own.Infeasibility,
            LargestViolation = own.Largest,
            PricedViolation = own.Priced,
        };

    public static Merit FromWire(this V1.Merit? wire) =>
        new(wire?.Cost ?? double.NaN, wire?.Infeasibility ?? double.NaN)
        {
            Largest = wire?.LargestViolation ?? double.NaN,
            Priced = wire?.PricedViolation ?? double.NaN,
        };
}
