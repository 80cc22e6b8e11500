namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Passes a point of inflection. Newton's steps close in on that of x³ from the side on which it looks like a minimum, and never cross
/// it. What gives it away is that they only halve, where at a regular minimum each is far shorter than the last.
/// </summary>
internal static class InflectionEscape
{
    // At a regular minimum the next step would move no variable by this many sizes, nor by this share of the last step.
    private const double SuspectMove = 1e-6;
    private const double SuspectShare = 0.1;

    /// <summary>More curvature than this, in the objective's scale per squared size, makes a true minimum.</summary>
    private const double LargestCurvature = 0.1;

    /// <summary>Steps also shrink slowly towards a bound that costs nothing. It then lies within this many of them.</summary>
    private const double LeastRoom = 10;

    /// <summary>How far from the point the two samples lie, in sizes.</summary>
    private const double SampleExtent = 0.125;

    /// <summary>The way down grows steeper beyond a sample, so this share of a gain that matters is enough.</summary>
    private const double LeastGainShare = 0.03;

    public static bool IsSuspect(Survey survey, TakenStep? last) =>
        survey.NextMove > SuspectMove || survey.NextMove > SuspectShare * last?.Extent;

    /// <summary>Moves on to a sample that is lower. Returns its gain, or null if there is none.</summary>
    /// <param name="leastGain">The least change of the objective that matters.</param>
    public static async Task<double?> TryAsync(BlockSet blocks, Survey survey, double leastGain)
    {
        var softest = await blocks.MeasureSoftestAsync();
        if (!(softest.UnitCurvature <= LargestCurvature * blocks.ObjectiveScale))
            return null;

        if (softest.BoundLimit * softest.Extent < LeastRoom * survey.NextMove)
            return null;

        var least = Math.Max(LeastGainShare * leastGain, SaddleEscape.LeastGain * blocks.ObjectiveScale);

        // The barrier's pull on other variables can turn the direction round.
        foreach (var sign in (double[])[1, -1])
        {
            var trial = await blocks.TryAsync(new Move(Load.Softest, sign * SampleExtent / softest.Extent, 0));
            var gain = trial.Report?.GainAlong(softest) * blocks.ObjectiveScale;
            if (gain > least && blocks.Accept(trial))
                return gain;
        }

        return null;
    }
}
