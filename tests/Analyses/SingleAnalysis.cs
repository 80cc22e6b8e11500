using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Contract;
using Parley.Shared.Problems.Analyses;

namespace Parley.Tests.Analyses;

/// <summary>The one analysis of a problem, run at chosen points with no method around it.</summary>
internal sealed class SingleAnalysis(Lab lab, Shared.Problems.Problem problem) : IDisposable
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(2);

    public RunHost Host { get; } = new(lab.Site.State, lab.Told.Add);

    public AnalysisSpec Spec => problem.Disciplines[0].Model!.Analyses[0].Spec;

    public Account Account => field ??= Host.Record.AccountOf("study", "a");

    public Task<Run?> RunAsync(double p, double[]? values = null, CancellationToken cancellation = default) =>
        Host.RunnerOf(Spec)
            .RunAsync(new RunOrder([p, 1], values, new Payer("study", "a", Account)), cancellation)
            .WaitAsync(Limit, CancellationToken.None);

    /// <summary>The first output at each point in turn; null for a run that fails.</summary>
    public async Task<List<double?>> ValuesAsync(params double[] points)
    {
        List<double?> values = [];
        foreach (var p in points)
            values.Add((await RunAsync(p))?.Values[0]);
        return values;
    }

    public void Dispose() => Host.Dispose();
}
