using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>A candidate as the analyses themselves see it.</summary>
/// <param name="Id">What the workers know it by.</param>
/// <param name="Point">The system program's variables.</param>
/// <param name="Merit">NaN if a run failed.</param>
internal sealed record RunCandidate(int Id, double[] Point, Merit Merit);

/// <summary>The rounds in which the surrogate method solves the workers' local models and has their solutions run.</summary>
internal interface IModelSolver
{
    /// <summary>The models are solved to this share of the study's tolerance.</summary>
    const double Accuracy = 1e-2;

    Task OpenAsync();

    /// <summary>Null if the models could not be solved.</summary>
    /// <param name="scale">A typical change of the objective.</param>
    Task<Step?> SolveAsync(double[] center, Trust trust, double scale);

    Task<RunCandidate> RunAsync(Step step, int center);
}
