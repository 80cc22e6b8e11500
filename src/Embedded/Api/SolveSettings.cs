using Parley.Shared.Contract;

namespace Parley;

/// <summary>How to solve a problem. Each setting is the option of <c>parley solve</c> with the like name.</summary>
public sealed class SolveSettings
{
    /// <summary>A method's name, or <c>auto</c>.</summary>
    public string Method { get; init; } = "auto";

    /// <summary>The largest relative error of a design that is called optimal.</summary>
    public double Tolerance { get; init; } = StudyOptions.DefaultTolerance;

    /// <summary>Null leaves the limit to the method.</summary>
    public int? MaxRounds { get; init; }

    /// <summary>The most simulation runs to start; null for no limit.</summary>
    public int? MaxRuns { get; init; }

    /// <summary>The problem's own start, and as many drawn ones as make up this number.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>The seed from which those are drawn.</summary>
    public int Seed { get; init; }

    /// <summary>New values for constants and starts.</summary>
    public IReadOnlyDictionary<string, double> Set { get; init; } = new Dictionary<string, double>();

    /// <summary>Where to submit the study; null to run it in this process.</summary>
    public Uri? Coordinator { get; init; }

    /// <summary>How to be let in at the coordinator, or without one at the workers.</summary>
    public AccessSettings Access { get; init; } = new();

    /// <summary>How long to wait for a server or a simulation that has answered and is then lost.</summary>
    public TimeSpan Wait { get; init; } = TimeSpan.FromHours(1);

    /// <summary>Where to keep the record of programs' runs; null to keep none.</summary>
    public string? StateFolder { get; init; }

    /// <summary>Takes warnings as they arise, such as why a run failed.</summary>
    public Action<string>? Log { get; init; }

    internal WaitLimit WaitLimit => new(TimeSpan.Zero, Wait);

    internal StudyOptions Options =>
        new()
        {
            Method = Method,
            Tolerance = Tolerance,
            GivenMaxRounds = MaxRounds,
            MaxRuns = MaxRuns,
            Starts = Starts,
            Seed = Seed,
        };
}
