using Parley.Shared.Problems;

namespace Parley.Shared.Contract;

/// <summary>How to solve a problem. No problem should need any of these.</summary>
internal sealed record StudyOptions
{
    public const double DefaultTolerance = 1e-6;
    public const double DefaultRelaxation = 1e-8;
    public const int MaxStarts = 10_000;
    public const int DefaultMaxRounds = 2000;

    public string Method { get; init; } = "auto";

    /// <summary>The largest disagreement, violation and optimality error of a design that is called optimal.</summary>
    public double Tolerance { get; init; } = DefaultTolerance;

    /// <summary>Null leaves the limit to the method.</summary>
    public int? GivenMaxRounds { get; init; }

    public int MaxRounds
    {
        get => GivenMaxRounds ?? DefaultMaxRounds;
        init => GivenMaxRounds = value;
    }

    /// <summary>The problem's own start, and as many drawn ones as make up this number.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>ε: how far collaborative optimization relaxes g = 0.</summary>
    public double Relaxation { get; init; } = DefaultRelaxation;

    /// <summary>The most simulation runs that all disciplines together may start.</summary>
    public int? MaxRuns { get; init; }

    public int Seed { get; init; }

    public void Validate()
    {
        if (!(Tolerance is >= 1e-14 and <= 0.1))
            throw new InputException($"the tolerance must lie between 1e-14 and 0.1, and {Tolerance} does not");
        if (Starts is < 1 or > MaxStarts)
            throw new InputException($"the number of starts must lie between 1 and {MaxStarts}, and {Starts} does not");
        if (!(Relaxation is >= 0 and <= 0.1))
            throw new InputException($"the relaxation must lie between 0 and 0.1, and {Relaxation} does not");
        if (MaxRuns < 0)
            throw new InputException($"the budget of runs cannot be negative, as {MaxRuns} is");
        if (MaxRounds < 1)
            throw new InputException($"the limit on rounds must be at least 1, not {MaxRounds}");
    }
}
