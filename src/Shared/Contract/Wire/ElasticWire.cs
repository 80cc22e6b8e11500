namespace Parley.Shared.Contract.Wire;

/// <summary>Translates the messages of <c>Linearize</c> and <c>Iterate</c>.</summary>
internal static class ElasticWire
{
    public static V1.LinearizeRequest ToWire(this LinearizeRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Center = own.Center,
            IsRefined = own.IsRefined,
            Sizes = { own.Sizes },
            Subspaces = { own.Subspaces.Select(ToWire) },
            Deferred = { own.Deferred },
            WantsSlopes = own.WantsSlopes,
        };

    public static LinearizeRequest FromWire(this V1.LinearizeRequest wire) =>
        new(wire.Study, wire.Center, wire.IsRefined, [.. wire.Sizes])
        {
            Subspaces = [.. wire.Subspaces.Select(FromWire)],
            Deferred = [.. wire.Deferred],
            WantsSlopes = wire.WantsSlopes,
        };

    public static V1.LinearizeResponse ToWire(this Linearization own) =>
        new()
        {
            Opening = own.Opening?.ToWire(),
            Sizes = { own.Sizes },
            Outputs = { own.Outputs },
            Reaches = { own.Reaches },
            Errors = { own.Errors },
            Slopes = { own.Slopes },
            LocalRank = own.LocalRank,
        };

    public static Linearization FromWire(this V1.LinearizeResponse wire) =>
        new([.. wire.Sizes], [.. wire.Outputs], [.. wire.Reaches], [.. wire.Errors])
        {
            Opening = wire.Opening?.FromWire(),
            Slopes = [.. wire.Slopes],
            LocalRank = wire.LocalRank,
        };

    public static V1.IterateRequest ToWire(this IterateRequest own, string discipline) =>
        new()
        {
            Discipline = discipline,
            Study = own.Study,
            Id = own.Id,
            Start = own.Start is null ? null : ToWire(own.Start),
            Step = { own.Step },
            Barrier = own.Barrier,
            WantsAssessment = own.WantsAssessment,
        };

    public static IterateRequest FromWire(this V1.IterateRequest wire) =>
        new(wire.Study, wire.Id, wire.Barrier)
        {
            Start = wire.Start is null ? null : FromWire(wire.Start),
            Step = [.. wire.Step],
            WantsAssessment = wire.WantsAssessment,
        };

    public static V1.IterateResponse ToWire(this ModelIterate own) =>
        new()
        {
            IsDefined = own.IsDefined,
            Copies = { own.Copies },
            Gradient = { own.Gradient },
            GradientPerBarrier = { own.GradientPerBarrier },
            Hessian = { own.Hessian },
            Prices = { own.Prices },
            Complementarity = own.Complementarity,
            BarrierTerms = own.BarrierTerms,
            PrimalError = own.PrimalError,
            DualError = own.DualError,
            StepShare = own.StepShare,
            Center = own.Center.ToWire(),
            Candidate = own.Candidate.ToWire(),
            Length = own.Length,
            Assessment = own.Assessment?.ToWire(),
            Sizes = { own.Sizes },
        };

    public static ModelIterate FromWire(this V1.IterateResponse wire) =>
        new()
        {
            IsDefined = wire.IsDefined,
            Copies = [.. wire.Copies],
            Gradient = [.. wire.Gradient],
            GradientPerBarrier = [.. wire.GradientPerBarrier],
            Hessian = [.. wire.Hessian],
            Prices = [.. wire.Prices],
            Complementarity = wire.Complementarity,
            BarrierTerms = wire.BarrierTerms,
            PrimalError = wire.PrimalError,
            DualError = wire.DualError,
            StepShare = wire.StepShare,
            Center = wire.Center.FromWire(),
            Candidate = wire.Candidate.FromWire(),
            Length = wire.Length,
            Assessment = wire.Assessment?.FromWire(),
            Sizes = [.. wire.Sizes],
        };

    private static V1.Subspace ToWire(Subspace own) =>
        new() { Shared = { own.Shared }, Moves = { own.Moves.SelectMany(move => move) } };

    private static Subspace FromWire(V1.Subspace wire) =>
        new([.. wire.Shared], [.. wire.Moves.Chunk(Math.Max(1, wire.Shared.Count))]);

    private static V1.SolveStart ToWire(SolveStart own) =>
        new()
        {
            Trust = own.Trust.ToWire(),
            Sizes = { own.Sizes },
            ObjectiveScale = own.ObjectiveScale,
            EstimateTolerance = own.EstimateTolerance,
        };

    private static SolveStart FromWire(V1.SolveStart wire) =>
        new((wire.Trust ?? new()).FromWire(), [.. wire.Sizes], wire.ObjectiveScale, wire.EstimateTolerance);
}
