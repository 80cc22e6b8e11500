namespace Parley.Coordinator.Methods;

/// <summary>A tangent plane of one discipline's optimal value, with the barrier's share taken off so that it lies below.</summary>
/// <param name="Point">The targets at which it was taken.</param>
internal sealed record Cut(int Discipline, int[] Targets, double[] Point, double Value, double[] Gradient)
{
    /// <summary>How many masters in a row have had no use for it.</summary>
    public int Idle { get; set; }

    public static Cut[] Of(Attempt attempt, Trial trial, Weights weights) =>
        [
            .. trial.Responses.Select(
                (response, i) =>
                {
                    var value = Penalized(trial, i, weights) - Margin(attempt.Openings[i].BarrierTerms, weights);
                    return new Cut(i, trial.Targets[i], trial.Point, value, response.Gradient);
                }
            ),
        ];

    /// <summary>How far cuts are lowered. Each logarithm hides μ of duality gap, and its damping a little more.</summary>
    public static double Margin(int barrierTerms, Weights weights) => 2 * barrierTerms * weights.Barrier;

    /// <summary>g without its barrier: a discipline's cost plus the penalty on its copies.</summary>
    public static double Penalized(Trial trial, int discipline, Weights weights) =>
        trial.Responses[discipline].Cost + (weights.Penalty * trial.Discord(discipline, weights.Sizes));

    /// <summary>F + Σg without the barrier.</summary>
    public static double Penalized(Trial trial, Weights weights) =>
        trial.IsSolved ? trial.Cost + (weights.Penalty * trial.Discord(weights.Sizes)) : double.PositiveInfinity;

    /// <summary>The cut's height at a point, less what rounding may have added over a long way.</summary>
    public double At(double[] point)
    {
        double height = Value,
            magnitude = Math.Abs(Value);
        for (var k = 0; k < Targets.Length; k++)
        {
            var rise = Gradient[k] * (point[Targets[k]] - Point[Targets[k]]);
            (height, magnitude) = (height + rise, magnitude + Math.Abs(rise));
        }

        return height - (1e-13 * magnitude);
    }

    /// <summary>The squared distance from where it was taken, in sizes.</summary>
    public double SquaredDistance(double[] point, double[] sizes) =>
        Targets.Sum(target => Math.Pow((point[target] - Point[target]) / sizes[target], 2));
}
