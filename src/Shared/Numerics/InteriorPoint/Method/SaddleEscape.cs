namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Leaves a stationary point that is not a minimum. Shifted Newton steps vanish there, so the way down is found by inverse iteration:
/// with Δ the shifts, (H + Δ)⁻¹Δ lengthens exactly those directions along which H is negative.
/// </summary>
internal static class SaddleEscape
{
    private const int MaxIterations = 30;

    /// <summary>The iteration ends once the curvature changes by less than this share.</summary>
    private const double Settled = 0.1;

    /// <summary>Curvature that is a smaller share than this of its own terms may come from the point's distance to the solution.</summary>
    private const double Significance = 1e-5;

    // The first step moves a variable by this share of its size, or further if it would gain less than this share of the scale.
    private const double FirstExtent = 0.25;
    private const double FirstGain = 1e-4;

    /// <summary>A gain below this share of the objective's scale may be rounding.</summary>
    public const double LeastGain = 1e-12;

    /// <summary>A step is believed if its gain is within this factor of what the curvature predicts.</summary>
    private const double Agreement = 4;

    private const double Backtracking = 4;
    private const int MaxBacktracks = 5;

    /// <summary>Moves to a lower point along a direction of negative curvature. Returns the gain, or null if there is none.</summary>
    public static async Task<double?> TryAsync(BlockSet blocks)
    {
        if (blocks.Shift <= Block.FlatCurvature || !await blocks.BeginModeAsync())
            return null;
        if (blocks.Shift <= Block.FlatCurvature || await LowestModeAsync(blocks) is not { } mode)
            return null;

        var gainPerSquare = -0.5 * mode.Curvature / blocks.ObjectiveScale;
        var extent = Math.Clamp(Math.Sqrt(FirstGain / gainPerSquare) * mode.Extent, FirstExtent, Stepping.Reach);
        var length = Math.Min(extent / mode.Extent, 0.5 * mode.BoundLimit);
        for (var backtracks = 0; backtracks < MaxBacktracks; backtracks++, length /= Backtracking)
        {
            var predicted = gainPerSquare * length * length;
            if (predicted < LeastGain)
                break;

            // Curvature has no sign of its own, but in the tail of a well only one way leads down.
            foreach (var sign in (double[])[1, -1])
            {
                var trial = await blocks.TryAsync(new Move(Load.Mode, sign * length, 0));
                if (Gain(mode, trial, predicted) is { } gain && blocks.Accept(trial))
                    return gain * blocks.ObjectiveScale;
            }
        }

        return null;
    }

    /// <summary>
    /// What a trial gains, or null if that is not to be believed. Away from the rows the Lagrangian can fall without any design being
    /// better, so more than was predicted counts only for a trial that has kept to them.
    /// </summary>
    private static double? Gain(DirectionReport mode, TrialPoint trial, double predicted)
    {
        if (trial.Report is not { } report)
            return null;
        var gain = report.GainAlong(mode);
        var hasKeptToRows =
            Math.Abs(report.After.Merit - report.Lagrangian) < gain / Agreement
            && report.After.Infeasibility <= BarrierMethod.FarFromFeasible;
        return gain > predicted / Agreement && (gain < predicted * Agreement || hasKeptToRows) ? gain : null;
    }

    /// <summary>The direction of least curvature, or null if that is not clearly negative.</summary>
    private static async Task<DirectionReport?> LowestModeAsync(BlockSet blocks)
    {
        var mode = await blocks.NextModeAsync(Load.FirstMode);
        for (var iteration = 1; iteration < MaxIterations && mode.Extent > 0; iteration++)
        {
            var before = mode.UnitCurvature;
            mode = await blocks.NextModeAsync(Load.Mode);
            if (!(Math.Abs(mode.UnitCurvature - before) > Settled * Math.Abs(before)))
                break;
        }

        return mode.Curvature < -Significance * mode.GrossCurvature && double.IsFinite(mode.Extent) ? mode : null;
    }
}
