using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>A delegate as an analysis. Nothing shows when its code has changed, so its runs are never taken for another's.</summary>
internal sealed class FunctionProgram(AnalysisSpec spec) : IProgram
{
    private readonly string _identity = $"{Guid.NewGuid()}";

    public bool HasSeparateSlopes => false;

    public Task<string> IdentifyAsync(CancellationToken cancellation) => Task.FromResult(_identity);

    public async Task<Run> RunAsync(RunRequest request, CancellationToken cancellation)
    {
        double[] outputs;
        try
        {
            outputs = [.. await Task.Run(() => spec.Function!([.. request.Inputs], cancellation), cancellation)];
        }
        catch (Exception error) when (!cancellation.IsCancellationRequested)
        {
            throw new RunException($"it threw {error.GetType().Name}: {error.Message}");
        }

        return outputs.Length == spec.OutputCount && Vectors.AllFinite(outputs)
            ? new Run(outputs, null)
            : throw new RunException(
                $"it must return {spec.OutputCount} finite numbers, and returned [{string.Join(", ", outputs.Take(20))}]"
            );
    }
}
