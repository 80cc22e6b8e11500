using Parley.Shared.Problems;

namespace Parley.Shared.Contract;

/// <summary>How to solve a problem. No problem should need any of these.</summary>
internal sealed record StudyOptions
{
    public const double DefaultTolerance = 1e-6;
    public const int DefaultMaxRounds = 2000;

    public string Method { get; init; } = "auto";

    /// <summary>The largest disagreement, violation and optimality error of a design that is called optimal.</summary>
    public double Tolerance { get; init; } = DefaultTolerance;

    public int MaxRounds { get; init; } = DefaultMaxRounds;

    public int Seed { get; init; }

    public void Validate()
    {
        if (!(Tolerance is >= 1e-14 and <= 0.1))
            throw new InputException($"the tolerance must lie between 1e-14 and 0.1, and {Tolerance} does not");
        if (MaxRounds < 1)
            throw new InputException($"the limit on rounds must be at least 1, not {MaxRounds}");
    }
}
