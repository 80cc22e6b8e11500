namespace Parley.DisciplineWorker.Analyses;

/// <summary>What one run gave.</summary>
/// <param name="Slopes">The derivatives, output by output; null if the program gave none.</param>
internal sealed record Run(double[] Values, double[]? Slopes);

/// <summary>One way of running a simulation.</summary>
internal interface IProgram
{
    /// <summary>Whether derivatives come from a run of their own.</summary>
    bool HasSeparateSlopes { get; }

    /// <summary>Learns what the program is, without running it. The answer is part of its fingerprint.</summary>
    Task<string> IdentifyAsync(CancellationToken cancellation);

    /// <summary>Throws a <see cref="Shared.Problems.Analyses.RunException"/> if the run fails.</summary>
    /// <param name="values">The outputs at these inputs, if a separate run is to give their derivatives.</param>
    Task<Run> RunAsync(double[] inputs, double[]? values, CancellationToken cancellation);
}
