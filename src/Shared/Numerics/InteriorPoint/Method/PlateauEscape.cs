namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Leaves a point that is stationary only because some variables no longer have any effect, as in the far tail of a peak. Derivatives
/// say nothing there, so values are sampled along the way back to the start, where those variables did have one.
/// </summary>
internal static class PlateauEscape
{
    /// <summary>The shares of the way back that are tried. Negative ones serve a variable that began on the plateau.</summary>
    private static readonly double[] Shares = [0.5, 0.75, 0.25, 1, 0.875, 0.125, -1, 3, -3];

    /// <summary>Moves to the first sample that is lower by more than a given gain. Returns its gain, or null if there is none.</summary>
    public static async Task<double?> TryAsync(BlockSet blocks, double leastGain)
    {
        blocks.AimRetreat();
        var direction = await blocks.MeasureAsync(Load.Retreat);
        foreach (var share in Shares)
        {
            var trial = await blocks.TryAsync(new Move(Load.Retreat, share, 0));
            var gain = (direction.Before.Merit - trial.Report?.Lagrangian) * blocks.ObjectiveScale;
            if (gain > leastGain && blocks.Accept(trial))
                return gain;
        }

        return null;
    }
}
