namespace Parley.Shared.Contract.Wire;

/// <summary>Translates between a study's options and results and the messages of <c>coordinator.proto</c>.</summary>
internal static class CoordinatorWire
{
    public static V1.StudyOptions ToWire(this StudyOptions own) =>
        WithLimits(
            own,
            new V1.StudyOptions
            {
                Method = own.Method,
                Tolerance = own.Tolerance,
                Seed = own.Seed,
                Starts = own.Starts,
                Relaxation = own.Relaxation,
            }
        );

    public static StudyOptions FromWire(this V1.StudyOptions? wire)
    {
        var defaults = new StudyOptions();
        return wire is null
            ? defaults
            : new StudyOptions
            {
                Method = wire.HasMethod ? wire.Method : defaults.Method,
                Tolerance = wire.HasTolerance ? wire.Tolerance : defaults.Tolerance,
                GivenMaxRounds = wire.HasMaxRounds ? wire.MaxRounds : null,
                MaxRuns = wire.HasMaxRuns ? wire.MaxRuns : null,
                Seed = wire.Seed,
                Starts = wire.HasStarts ? wire.Starts : defaults.Starts,
                Relaxation = wire.HasRelaxation ? wire.Relaxation : defaults.Relaxation,
            };
    }

    public static V1.Round ToWire(this Round own)
    {
        var wire = new V1.Round
        {
            Number = own.Number,
            Start = own.Start,
            Objective = own.Objective,
            Disagreement = own.Disagreement,
            Optimality = own.Optimality,
            Bounds = ToWire(own.Bounds),
            Tracks =
            {
                own.Tracks.Select(track => new V1.Track
                {
                    Name = track.Name,
                    Target = track.Target,
                    Copies = { track.Copies.ToWire() },
                }),
            },
        };
        IfGiven(own.Barrier, value => wire.Barrier = value);
        IfGiven(own.Penalty, value => wire.Penalty = value);
        return wire;
    }

    public static Round FromWire(this V1.Round wire) =>
        new(wire.Number, wire.Objective, wire.Disagreement)
        {
            Start = wire.Start,
            Optimality = wire.Optimality,
            Barrier = wire.HasBarrier ? wire.Barrier : null,
            Penalty = wire.HasPenalty ? wire.Penalty : null,
            Tracks = [.. wire.Tracks.Select(track => new Track(track.Name, track.Target, track.Copies.FromWire()))],
            Bounds = FromWire(wire.Bounds),
        };

    public static V1.StudyResult ToWire(this StudyResult own) =>
        new()
        {
            Name = own.Name,
            Method = own.Method,
            Status = (V1.StudyStatus)own.Status,
            Message = own.Message,
            Warnings = { own.Warnings },
            Objective = own.Objective,
            Shared = { own.Shared.ToWire() },
            Binding = { own.Binding.ToWire() },
            Disciplines = { own.Disciplines.Select(ToWire) },
            Rounds = own.Rounds,
            Disagreement = own.Disagreement,
            Violation = own.Violation,
            Optimality = own.Optimality,
            Seconds = own.Seconds,
            History = { own.History.Select(ToWire) },
            Ranges = { own.Ranges.ToWire() },
            Conflicts =
            {
                own.Conflicts.Select(conflict => new V1.Conflict
                {
                    Discipline = conflict.Discipline,
                    Variable = conflict.Variable,
                }),
            },
            Maximizes = own.Maximizes,
            IsBadInput = own.IsBadInput,
            Bounds = ToWire(own.Bounds),
            Minima = { own.Minima.Select(ToWire) },
        };

    public static StudyResult FromWire(this V1.StudyResult wire) =>
        new(wire.Name, wire.Method, (StudyStatus)wire.Status, wire.Message)
        {
            Warnings = [.. wire.Warnings],
            Objective = wire.Objective,
            Shared = wire.Shared.FromWire(),
            Binding = wire.Binding.FromWire(),
            Disciplines = [.. wire.Disciplines.Select(FromWire)],
            Rounds = wire.Rounds,
            Disagreement = wire.Disagreement,
            Violation = wire.Violation,
            Optimality = wire.Optimality,
            Seconds = wire.Seconds,
            History = [.. wire.History.Select(FromWire)],
            Ranges = wire.Ranges.FromWire(),
            Conflicts = [.. wire.Conflicts.Select(conflict => new Conflict(conflict.Discipline, conflict.Variable))],
            Maximizes = wire.Maximizes,
            IsBadInput = wire.IsBadInput,
            Bounds = FromWire(wire.Bounds),
            Minima =
            [
                .. wire.Minima.Select(minimum => new Minimum(
                    minimum.Objective,
                    minimum.Shared.FromWire(),
                    [.. minimum.Starts]
                )),
            ],
        };

    private static V1.DisciplineResult ToWire(DisciplineResult own) =>
        new()
        {
            Name = own.Name,
            Local = own.Local?.ToWire(),
            Prices = { own.Prices.ToWire() },
            Evaluations = own.Evaluations,
            Runs = own.Runs,
            DerivativeRuns = own.DerivativeRuns,
            ReusedRuns = own.ReusedRuns,
            Seconds = own.Seconds,
            Outputs = { own.Outputs },
        };

    private static DisciplineResult FromWire(V1.DisciplineResult wire) =>
        new(wire.Name, wire.Local?.FromWire(), wire.Prices.FromWire(), wire.Evaluations)
        {
            Runs = wire.Runs,
            DerivativeRuns = wire.DerivativeRuns,
            ReusedRuns = wire.ReusedRuns,
            Seconds = wire.Seconds,
            Outputs = [.. wire.Outputs],
        };

    private static V1.StudyOptions WithLimits(StudyOptions own, V1.StudyOptions wire)
    {
        IfGiven(own.GivenMaxRounds, value => wire.MaxRounds = (int)value);
        IfGiven(own.MaxRuns, value => wire.MaxRuns = (int)value);
        return wire;
    }

    private static V1.Minimum ToWire(Minimum own) =>
        new()
        {
            Objective = own.Objective,
            Shared = { own.Shared.ToWire() },
            Starts = { own.Starts },
        };

    private static V1.Bounds ToWire(Bounds own)
    {
        var wire = new V1.Bounds();
        IfGiven(own.Lower, value => wire.Lower = value);
        IfGiven(own.Upper, value => wire.Upper = value);
        return wire;
    }

    private static Bounds FromWire(V1.Bounds? wire) =>
        new(wire is { HasLower: true } ? wire.Lower : null, wire is { HasUpper: true } ? wire.Upper : null);

    private static void IfGiven(double? value, Action<double> set)
    {
        if (value is { } given)
            set(given);
    }
}
