using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Expressions;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>One analysis as one start of a study may run it: inside its inputs' bounds, and at numbers that its templates can write.</summary>
internal sealed class Probe(Runner runner, Payer payer, Extent[] bounds, Func<CancellationToken> cancellation)
{
    public Runner Runner => runner;

    public Extent[] Bounds => bounds;

    /// <summary>Each input's typical size, which follows its value.</summary>
    public double[] Sizes { get; set; } = [];

    public Resolution[] Resolutions { get; } =
    [.. Enumerable.Range(0, runner.Spec.OutputCount).Select(_ => new Resolution())];

    public bool Moves(int input) => bounds[input].Low < bounds[input].High;

    public double Quantum(int input, double value) => runner.FormatOf(input, value)?.Quantum(value) ?? 0;

    /// <summary>The number that the program will read.</summary>
    public double Written(int input, double value)
    {
        if (runner.FormatOf(input, value) is not { } format)
            return value + 0.0;
        var rounded = format.Rounded(value);
        var inward =
            !Moves(input) ? 0
            : rounded > bounds[input].High ? -1
            : rounded < bounds[input].Low ? 1
            : 0;
        return (inward == 0 ? rounded : format.Rounded(rounded + (inward * format.Quantum(value)))) + 0.0;
    }

    /// <summary>A point with every input moved by about a share of its size, each by its own amount.</summary>
    public double[] Beside(double[] point, double share) =>
        [
            .. point.Select(
                (value, j) =>
                {
                    var step =
                        Math.Max(
                            Math.Abs(share) * Sizes[j] * (0.5 + (0.5 * Shared.Numerics.Vectors.Scatter(j))),
                            Quantum(j, value)
                        ) * Math.Sign(share);
                    var moved =
                        value + step >= bounds[j].Low && value + step <= bounds[j].High ? value + step : value - step;
                    return Moves(j) ? Written(j, Math.Clamp(moved, bounds[j].Low, bounds[j].High)) : value;
                }
            ),
        ];

    public Task<Run?> RunAsync(double[] point, double[]? values = null) =>
        runner.RunAsync(point, values, payer, cancellation());

    public Run? Run(double[] point, double[]? values = null) =>
        Observed(RunAsync(point, values).GetAwaiter().GetResult());

    public Run? Observed(Run? run)
    {
        for (var k = 0; k < run?.Values.Length; k++)
        {
            lock (Resolutions)
                Resolutions[k].Observe(run.Values[k]);
        }

        return run;
    }
}
