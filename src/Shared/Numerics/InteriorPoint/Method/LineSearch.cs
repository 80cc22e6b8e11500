namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>The step that a line search took.</summary>
/// <param name="Length">The shortest share of the direction that a block took.</param>
/// <param name="Limit">The longest share that the bounds of all blocks, and of their multipliers, would have let through.</param>
/// <param name="Extent">The largest move of a variable, in its size.</param>
internal sealed record TakenStep(double Length, double Limit, double Extent);

/// <summary>Backtracking on the filter along the Newton direction, with second-order corrections (Wächter and Biegler 2006, A-5).</summary>
internal sealed class LineSearch(BlockSet blocks, Filter filter)
{
    private const int MaxCorrections = 4;
    private const double CorrectionGain = 0.99; // κsoc

    // A rejected length is cut to a share between these.
    private const double LeastBacktracking = 0.1;
    private const double MostBacktracking = 0.5;

    /// <summary>Below this squared decrement, rounding may hide what a step gains.</summary>
    private const double SmallDecrement = 0.1;

    // Such a step may lose this share of the relative barrier, besides what rounding explains of each measure.
    private const double LossPerBarrier = 1e-2;
    private const double InfeasibilityRounding = 1e-11;
    private const double MeritRounding = 1e-12;

    private DirectionReport _direction = null!;

    /// <summary>See <see cref="Move.ObjectiveScale"/>.</summary>
    public double ObjectiveScale { get; init; }

    /// <summary>See <see cref="Move.Stiffens"/>.</summary>
    public bool Stiffens { get; init; }

    /// <summary>Moves to the next iterate. Returns null if no step along the direction is acceptable.</summary>
    public async Task<TakenStep?> SearchAsync()
    {
        TrialPoint? trial = null;
        if (!blocks.IsMeasured(Load.Newton))
        {
            // Most steps are accepted, so the first is tried without spending a round on its length.
            trial = await blocks.TryAsync(MoveBy(Load.Newton, 1, 1));
            _direction = blocks.Measured(Load.Newton);
            if (IsAcceptable(trial, _direction.PrimalLimit) && blocks.Accept(trial))
                return Taken(trial);
        }

        _direction = await blocks.MeasureAsync(Load.Newton);
        var longest = _direction.PrimalLimit;
        Progress? rejected = null;
        var shortest = Math.Min(longest, filter.ShortestStep(_direction.Before, _direction.Slope));
        for (var length = longest; length >= shortest && length > 0; length *= Backtracking(rejected, length))
        {
            var wasTried = trial?.Move.PrimalLength == length;
            if (!wasTried)
                trial = await blocks.TryAsync(MoveBy(Load.Newton, length, _direction.DualLimit));
            if (!wasTried && IsAcceptable(trial!, length) && blocks.Accept(trial!))
                return Taken(trial!);
            rejected = trial!.Report?.After;
            var isBentAway = length == longest && rejected?.Infeasibility >= _direction.Before.Infeasibility;
            if (isBentAway && await CorrectAsync(trial!.Report!.After, length) is { } corrected)
                return Taken(corrected);
        }

        return null;
    }

    /// <summary>The share of a rejected length to try next: where a parabola through what was seen is lowest, within limits.</summary>
    private double Backtracking(Progress? rejected, double length)
    {
        if (rejected is not { } after)
            return MostBacktracking;
        var before = _direction.Before;
        var share = Math.Max(
            LowestShare(-length * before.Infeasibility, after.Infeasibility - before.Infeasibility),
            LowestShare(length * _direction.Slope, after.Merit - before.Merit)
        );
        return Math.Clamp(share, LeastBacktracking, MostBacktracking);

        static double LowestShare(double predicted, double change) =>
            predicted < 0 ? (change > predicted ? -0.5 * predicted / (change - predicted) : 1) : 0;
    }

    /// <summary>Bends a rejected full step back towards the rows, which cures the Maratos effect (section 2.4).</summary>
    private async Task<TrialPoint?> CorrectAsync(Progress rejected, double length)
    {
        for (var attempt = 0; attempt < MaxCorrections && rejected.Infeasibility > 0; attempt++)
        {
            await blocks.AimCorrectionAsync();
            var direction = await blocks.MeasureAsync(Load.Correction);
            var move = MoveBy(Load.Correction, direction.PrimalLimit, direction.DualLimit);
            var trial = await blocks.TryAsync(move);
            if (trial.Report is not { After: var next })
                return null;
            if (filter.Accepts(_direction.Before, next, _direction.Slope, length))
                return blocks.Accept(trial) ? trial : null;
            if (next.Infeasibility > CorrectionGain * rejected.Infeasibility)
                return null;
            rejected = next;
        }

        return null;
    }

    private bool IsAcceptable(TrialPoint trial, double length) =>
        trial.Report is { After: var after }
        && (IsHarmless(after) || filter.Accepts(_direction.Before, after, _direction.Slope, length));

    /// <summary>Whether a step is too short to be judged, and loses no more than rounding and a small share of the barrier explain.</summary>
    private bool IsHarmless(Progress after)
    {
        var before = _direction.Before;
        var allowance = LossPerBarrier * blocks.Barrier / blocks.ObjectiveScale;
        return _direction.Decrement(blocks.Barrier) <= SmallDecrement
            && after.Infeasibility <= Math.Max(before.Infeasibility, InfeasibilityRounding + allowance)
            && after.Merit <= before.Merit + allowance + (MeritRounding * Math.Max(1, Math.Abs(before.Merit)));
    }

    private Move MoveBy(Load along, double primalLength, double dualLength) =>
        new(along, primalLength, dualLength) { ObjectiveScale = ObjectiveScale, Stiffens = Stiffens };

    private TakenStep Taken(TrialPoint trial) =>
        new(
            trial.Report!.Length,
            Math.Min(_direction.PrimalLimit, _direction.DualLimit),
            trial.Move.PrimalLength * _direction.Extent
        );
}
