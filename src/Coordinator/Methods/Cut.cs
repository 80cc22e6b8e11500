namespace Parley.Coordinator.Methods;

/// <summary>A tangent plane of one discipline's optimal value, with the barrier's share taken off so that it lies below.</summary>
/// <param name="Point">The targets at which it was taken.</param>
internal sealed record Cut(int Discipline, int[] Targets, double[] Point, double Value, double[] Gradient)
{
    /// <summary>How many masters in a row have had no use for it.</summary>
    public int Idle { get; set; }

    public static Cut[] Of(Attempt attempt, Trial trial, Weights weights) => [.. trial.Responses.Select((response, i) =>
    {
        // Each logarithm hides μ of duality gap, and its damping a little more.
        var value = Penalized(trial, i, weights) - (2 * attempt.Openings[i].BarrierTerms * weights.Barrier);
        return new Cut(i, trial.Targets[i], trial.Point, value, response.Gradient);
    })];

    /// <summary>g without its barrier: a discipline's cost plus the penalty on its copies.</summary>
    public static double Penalized(Trial trial, int discipline, Weights weights) =>
        trial.Responses[discipline].Cost + (weights.Penalty * trial.Discord(discipline, weights.Sizes));

    /// <summary>F + Σg without the barrier.</summary>
    public static double Penalized(Trial trial, Weights weights) =>
        trial.IsSolved ? trial.Cost + (weights.Penalty * trial.Discord(weights.Sizes)) : double.PositiveInfinity;

    public double At(double[] point) => Value + Targets.Select((target, k) => Gradient[k] * (point[target] - Point[target])).Sum();

    /// <summary>The squared distance from where it was taken, in sizes.</summary>
    public double SquaredDistance(double[] point, double[] sizes) => Targets.Sum(target => Math.Pow((point[target] - Point[target]) / sizes[target], 2));
}
