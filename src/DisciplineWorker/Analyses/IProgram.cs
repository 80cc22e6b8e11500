using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>What one run gave.</summary>
/// <param name="Slopes">
/// The derivatives, one row for each output. A row that the program did not give, or that is not finite, is all NaN. Null if that
/// holds for every row.
/// </param>
internal sealed record Run(double[] Values, double[]? Slopes)
{
    /// <summary>Throws a <see cref="RunException"/> unless every output is finite.</summary>
    public void Check(AnalysisSpec spec)
    {
        var bad = Array.FindIndex(Values, value => !double.IsFinite(value));
        if (bad >= 0)
            throw new RunException(
                $"its output '{spec.Outputs.SelectMany(port => port.Elements).ElementAt(bad)}' is not a finite number"
            );
    }
}

/// <summary>What a program is asked for.</summary>
/// <param name="Values">The outputs at these inputs, if a separate run is to give their derivatives.</param>
/// <param name="Slots">Those of which this run holds one.</param>
/// <param name="Code">Changes whenever the program's files or its command do.</param>
internal sealed record RunRequest(double[] Inputs, double[]? Values, Slots Slots, string Code)
{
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
