using Parley.DisciplineWorker.Analyses.Outputs;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>What one run gave.</summary>
/// <param name="Slopes">
/// The derivatives, one row for each output. A row that the program did not give, or that is not finite, is all NaN. Null if that
/// holds for every row.
/// </param>
internal sealed record Run(double[] Values, double[]? Slopes)
{
    /// <summary>Where each output was found in the program's text. Empty for other programs, and for runs of the first release.</summary>
    public Source[] Sources { get; init; } = [];

    /// <summary>Throws a <see cref="RunException"/> unless every output is finite.</summary>
    public void Check(AnalysisSpec spec)
    {
        var bad = Array.FindIndex(Values, value => !double.IsFinite(value));
        if (bad < 0)
            return;
        var (index, name) = spec.Outputs.SelectMany((port, k) => port.Elements.Select(own => (k, own))).ElementAt(bad);
        var place = Sources.ElementAtOrDefault(index) is { } source ? $"\n  line {source.Line}: {source.Text}" : "";
        throw new RunException($"its output '{name}' is not a finite number{place}");
    }
}

/// <summary>What a program is asked for.</summary>
/// <param name="Values">The outputs at these inputs, if a separate run is to give their derivatives.</param>
/// <param name="Slots">Those of which this run holds one.</param>
/// <param name="Code">Changes whenever the program's files or its command do.</param>
internal sealed record RunRequest(double[] Inputs, double[]? Values, Slots Slots, string Code)
{
    /// <summary>For each input, whether it can take values that are not whole.</summary>
    public Predicate<int> IsContinuous { get; init; } = _ => true;

    /// <summary>Whether the run only tests if the program is up, so that its failure leaves nothing to look into.</summary>
    public bool IsTest { get; init; }

    public bool AsksForSlopes(AnalysisSpec spec) =>
        spec.Derivatives == DerivativeUse.Always || (spec.Derivatives == DerivativeUse.OnRequest && Values is not null);
}

/// <summary>One way of running a simulation.</summary>
internal interface IProgram
{
    /// <summary>Whether derivatives come from a run of their own.</summary>
    bool HasSeparateSlopes { get; }

    /// <summary>Learns what the program is, without running it. The answer is part of its fingerprint.</summary>
    Task<string> IdentifyAsync(CancellationToken cancellation);

    /// <summary>Throws a <see cref="RunException"/> if the run fails.</summary>
    Task<Run> RunAsync(RunRequest request, CancellationToken cancellation);
}
