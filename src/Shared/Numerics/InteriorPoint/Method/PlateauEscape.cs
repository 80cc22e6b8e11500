namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>What the samples around a point showed.</summary>
/// <param name="Gain">That of the lower point which has become the iterate, or null if none was found.</param>
/// <param name="RisesBothWays">Whether the cost is clearly higher on either side, as around the minimum of x⁴.</param>
internal sealed record Sampling(double? Gain, bool RisesBothWays);

/// <summary>
/// Leaves a point that is stationary only because some variables have no effect there, as in the far tail of a peak or at the inflection
/// of x³. Derivatives say nothing, so values are sampled along the way back to the start, where those variables may have had one.
/// </summary>
internal static class PlateauEscape
{
    /// <summary>The shares of the way back that are tried. Negative ones serve a variable that began on the plateau.</summary>
    private static readonly double[] Shares = [0.5, 0.75, 0.25, 1, 0.875, 0.125, -1, 3, -3];

    /// <summary>Moves to the first sample that is lower by more than a given gain.</summary>
    public static async Task<Sampling> TryAsync(BlockSet blocks, double leastGain)
    {
        blocks.AimRetreat();
        var direction = await blocks.MeasureAsync(Load.Retreat);
        var risingSides = new HashSet<int>();
        foreach (var share in Shares)
        {
            var trial = await blocks.TryAsync(new Move(Load.Retreat, share, 0));
            var gain = trial.Report?.GainAlong(direction) * blocks.ObjectiveScale;
            if (gain > leastGain && blocks.Accept(trial))
                return new Sampling(gain, RisesBothWays: false);
            if (gain < -leastGain)
                risingSides.Add(Math.Sign(share));
        }

        return new Sampling(Gain: null, RisesBothWays: risingSides.Count == 2);
    }
}
