namespace Parley;

/// <summary>A simulation that a discipline calls. Parley takes its derivatives by differences, and makes one call at a time.</summary>
public interface IAnalysis
{
    /// <summary>The names of the variables that it reads.</summary>
    IReadOnlyList<string> Inputs { get; }

    /// <summary>The names of its results. Expressions can read them, and one that is named as a shared variable computes it.</summary>
    IReadOnlyList<string> Outputs { get; }

    /// <summary>Returns one value for each output. An exception or a NaN makes the method step back.</summary>
    Task<double[]> RunAsync(double[] inputs, CancellationToken cancellation);
}
