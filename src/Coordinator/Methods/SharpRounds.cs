using Parley.Shared.Contract;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods;

/// <summary>
/// Rounds of the unsmoothed penalty subproblem (section 6.1), for the methods that work with cuts. The workers' solver needs some
/// barrier, so it gets one too small to show in the tolerance.
/// </summary>
internal sealed class SharpRounds(Attempt attempt, double firstPenalty)
{
    /// <summary>A penalty this many times the objective's slope leaves the objective no say.</summary>
    private const double Hopeless = 1e7;

    public Weights Weights { get; private set; } = null!;

    /// <summary>The error that the objective may have at a trial.</summary>
    public double Tolerance(Trial trial) => attempt.Options.Tolerance * attempt.Gauge.Unit(trial);

    /// <summary>A size that a large start has inflated must not pass a large disagreement.</summary>
    public bool Agree(Trial trial) =>
        trial.Discord([.. Weights.Sizes.Select((size, j) => Math.Min(size, Math.Max(1, Math.Abs(trial.Point[j]))))])
        <= 0.1 * attempt.Options.Tolerance;

    public async Task<Trial> OpenAsync()
    {
        await attempt.OpenAsync();
        var (start, scale) = (Projection.Of(attempt, attempt.Start), attempt.Gauge.FirstScale);
        var unit = attempt.Gauge.Unit(0, scale);
        Weights = new Weights(Sizes(start), scale, firstPenalty * scale, 0);
        Weights = Weights with { Barrier = Barrier(attempt.Options.Tolerance * unit) };
        return await InsistAsync(start, new double[attempt.System.RowCount], null);
    }

    /// <summary>One round. The trial may be unsolved.</summary>
    public Task<Trial> RespondAsync(CutStep step, Trial from)
    {
        Weights = Weights with { Barrier = Barrier(Tolerance(from)) };
        return attempt.RespondAsync(step.Point, step.Multipliers, Weights.Terms(Curvature.None), from);
    }

    public bool IsHopeless(Trial trial) => Weights.Penalty > Hopeless * Math.Max(Weights.Scale, trial.CostSlope);

    /// <summary>Evaluates a trial's targets again, with a larger penalty.</summary>
    public Task<Trial> RaisePenaltyAsync(Trial trial, double factor) =>
        ReweighAsync(trial, Weights with { Penalty = factor * Weights.Penalty });

    public Task<Trial> ReweighAsync(Trial trial, Weights weights)
    {
        Weights = weights;
        Weights = Weights with { Barrier = Barrier(Tolerance(trial)) };
        return InsistAsync(trial.Point, trial.Multipliers, trial);
    }

    /// <summary>Weights that fit a trial's sizes and slope, if the present ones are far off; else null.</summary>
    public Weights? Refreshed(Trial trial)
    {
        var (sizes, scale) = (Sizes(trial.Point), Math.Max(trial.CostSlope, attempt.Gauge.Unit(trial)));
        var isStale = sizes
            .Zip(Weights.Sizes)
            .Append((First: scale, Second: Weights.Scale))
            .Any(pair => pair.First > 10 * pair.Second || pair.Second > 100 * pair.First);
        return isStale ? new Weights(sizes, scale, Weights.Penalty * scale / Weights.Scale, Weights.Barrier) : null;
    }

    // Below this share of the penalty, rounding would decide the subproblems' multipliers.
    private double Barrier(double tolerance) =>
        Math.Max(0.02 * tolerance / attempt.BarrierTerms, 1e-14 * Weights.Penalty);

    private double[] Sizes(double[] point) =>
        Scaling.VariableSizes(attempt.System, point)[..attempt.System.SharedCount];

    /// <summary>A round that must succeed. A subproblem that runs away gets larger penalties before it is believed.</summary>
    private async Task<Trial> InsistAsync(double[] point, double[] multipliers, Trial? from)
    {
        var trial = await attempt.RespondAsync(point, multipliers, Weights.Terms(Curvature.None), from);
        for (var raises = 0; raises < 4 && trial.RunsAway; raises++)
        {
            Weights = Weights with { Penalty = 100 * Weights.Penalty };
            trial = await attempt.RespondAsync(point, multipliers, Weights.Terms(Curvature.None), from);
        }

        return trial.IsSolved ? trial : throw attempt.Unsolved(trial);
    }
}
