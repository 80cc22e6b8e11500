using Parley.Shared.Models;

namespace Parley.Shared.Contract.Wire;

/// <summary>Translates between the records of <see cref="IDiscipline"/> and the messages of <c>discipline.proto</c>.</summary>
internal static class DisciplineWire
{
    public static V1.DescribeResponse ToWire(this Description own) =>
        new()
        {
            Name = own.Name,
            Shared = { own.Shared },
            Units = { own.Units },
            Outputs = { own.Outputs },
            RunsPerPoint = own.RunsPerPoint,
            Capabilities = { own.Capabilities.Select(capability => (V1.Capability)capability) },
        };

    public static Description FromWire(this V1.DescribeResponse wire) =>
        new(
            wire.Name,
            [.. wire.Shared],
            [.. wire.Shared.Select((_, k) => k < wire.Units.Count ? wire.Units[k] : "")],
            [.. wire.Outputs]
        )
        {
            RunsPerPoint = Math.Max(0, wire.RunsPerPoint),
            Capabilities = [.. wire.Capabilities.Select(capability => (Capability)capability)],
        };

    public static V1.AnalyzeRequest ToWire(this AnalyzeRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Shared = { own.Shared },
            Units = { own.Units },
            IsFree = { own.IsFree },
        };

    public static AnalyzeRequest FromWire(this V1.AnalyzeRequest wire) =>
        new([.. wire.Shared], [.. wire.Units]) { IsFree = [.. wire.IsFree] };

    public static V1.OpenRequest ToWire(this OpenRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Shared =
            {
                own.Shared.Select(variable => new V1.SharedVariable
                {
                    Name = variable.Name,
                    Start = variable.Start,
                    Lower = variable.Lower,
                    Upper = variable.Upper,
                    Size = variable.Size,
                    Unit = variable.Unit ?? "",
                }),
            },
            Draw = own.Draw is { } draw
                ? new V1.Draw
                {
                    Seed = draw.Seed,
                    Index = draw.Index,
                    Count = draw.Count,
                }
                : null,
            Form = (V1.SubproblemForm)own.Form,
            Trust = own.Trust?.ToWire(),
            Continues = own.Continues,
            MeasuresNoise = own.MeasuresNoise,
        };

    public static OpenRequest FromWire(this V1.OpenRequest wire) =>
        new(
            wire.Study,
            [
                .. wire.Shared.Select(given => new Variable(given.Name)
                {
                    GivenStart = given.Start,
                    Lower = given.Lower,
                    Upper = given.Upper,
                    Scale = given.Size,
                    Unit = given.Unit,
                }),
            ],
            wire.Draw is { } draw ? new Draw(draw.Seed, draw.Index, draw.Count) : null
        )
        {
            Form = (SubproblemForm)wire.Form,
            Trust = wire.Trust?.FromWire(),
            Continues = wire.Continues,
            MeasuresNoise = wire.MeasuresNoise,
        };

    public static V1.OpenResponse ToWire(this Opening own) =>
        new()
        {
            Status = (V1.ResponseStatus)own.Status,
            Message = own.Message,
            BarrierTerms = own.BarrierTerms,
            AtStart = own.AtStart.ToWire(),
            HasCost = own.HasCost,
            IsConvex = own.IsConvex,
        };

    public static Opening FromWire(this V1.OpenResponse wire) =>
        new((ResponseStatus)wire.Status, wire.Message, wire.BarrierTerms, wire.AtStart.FromWire())
        {
            HasCost = wire.HasCost,
            IsConvex = wire.IsConvex,
        };

    public static V1.RespondRequest ToWire(this RespondRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Id = own.Id,
            StartFrom = own.StartFrom,
            Keep = { own.Keep },
            Targets = { own.Targets },
            Penalties = { own.Penalties },
            Barrier = own.Barrier,
            ObjectiveScale = own.ObjectiveScale,
            Curvature = (V1.Curvature)own.Curvature,
            Advance = own.Advance?.ToWire(),
            LeastShift = own.LeastShift,
        };

    public static RespondRequest FromWire(this V1.RespondRequest wire) =>
        new(wire.Study, wire.Id, [.. wire.Targets], [.. wire.Penalties], wire.Barrier, wire.ObjectiveScale)
        {
            StartFrom = wire.StartFrom,
            Keep = [.. wire.Keep],
            Curvature = (Curvature)wire.Curvature,
            Advance = wire.Advance?.FromWire(),
            LeastShift = wire.LeastShift,
        };

    public static V1.RespondResponse ToWire(this Response own) =>
        new()
        {
            Status = (V1.ResponseStatus)own.Status,
            Message = own.Message,
            Copies = { own.Copies },
            Evaluations = own.Evaluations,
            Value = own.Value,
            Gradient = { own.Gradient },
            Hessian = { own.Hessian },
            ValuePerBarrier = own.ValuePerBarrier,
            GradientPerBarrier = { own.GradientPerBarrier },
            Iterate = own.Iterate?.ToWire(),
            Cost = own.Cost,
            CostSlope = own.CostSlope,
        };

    public static Response FromWire(this V1.RespondResponse wire) =>
        new((ResponseStatus)wire.Status, wire.Message, [.. wire.Copies], wire.Evaluations)
        {
            Value = wire.Value,
            Gradient = [.. wire.Gradient],
            Hessian = [.. wire.Hessian],
            ValuePerBarrier = wire.ValuePerBarrier,
            GradientPerBarrier = [.. wire.GradientPerBarrier],
            Iterate = wire.Iterate?.FromWire(),
            Cost = wire.Cost,
            CostSlope = wire.CostSlope,
        };

    public static V1.VerifyRequest ToWire(this VerifyRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Response = own.Response,
            Targets = { own.Targets },
            Step = { own.Step },
            Prices = own.Prices is null ? null : new V1.Prices { Values = { own.Prices } },
            Advance = own.Advance?.ToWire(),
        };

    public static VerifyRequest FromWire(this V1.VerifyRequest wire) =>
        new(wire.Study, wire.Response, [.. wire.Targets], [.. wire.Step])
        {
            Prices = wire.Prices?.Values.ToArray(),
            Advance = wire.Advance?.FromWire(),
        };

    public static V1.Verdict ToWire(this Verdict own) =>
        new()
        {
            Cost = own.Cost,
            CostSlope = own.CostSlope,
            Violation = own.Violation,
            Stationarity = own.Stationarity,
            Gap = own.Gap,
            Copies = { own.Copies },
            Prices = { own.Prices },
            Evaluations = own.Evaluations,
            SlopeError = own.SlopeError,
            Local = own.Local?.ToWire(),
            PriceDirections = { own.PriceDirections.Select(PriceWire.ToWire) },
        };

    /// <summary>A verdict that is missing passes no test.</summary>
    public static Verdict FromWire(this V1.Verdict? wire) =>
        wire is null
            ? new(double.NaN, 0, double.NaN, double.NaN, double.NaN, [], [], 0)
            : new(
                wire.Cost,
                wire.CostSlope,
                wire.Violation,
                wire.Stationarity,
                wire.Gap,
                [.. wire.Copies],
                [.. wire.Prices],
                wire.Evaluations
            )
            {
                SlopeError = wire.SlopeError,
                Local = wire.Local?.FromWire(),
                PriceDirections = [.. wire.PriceDirections.Select(PriceWire.FromWire)],
            };
}
