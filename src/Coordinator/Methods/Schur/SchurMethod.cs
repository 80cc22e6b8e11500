using Parley.Coordinator.Methods.Mco;
using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Schur;

/// <summary>
/// The primal-dual interior-point method on the IDF problem (5), with its Newton system solved in pieces (DeMiguel and Nogales 2008).
/// An iteration takes two rounds: one asks how far the step reaches for several barriers, and one takes it and brings back the next
/// Schur complements. Where that method would need its restoration phase, mco goes on from the last point.
/// </summary>
internal sealed class SchurMethod(Attempt attempt)
{
    /// <summary>The barriers to choose from, as shares of the mean complementarity.</summary>
    private static readonly double[] Shares = [1, 0.5, 0.25, 0.1, 0.03, 0.01, 1e-3, 1e-4];

    private const int MaxBacktracks = 6;
    private const int MaxVerifications = 4;

    /// <summary>How many iterations may pass without a gain before mco takes over.</summary>
    private const int Patience = 20;

    private readonly SystemBlock _system = new(attempt);
    private Point _current = null!;
    private Filter _filter = null!;
    private double _leastError = double.PositiveInfinity,
        _nonlinearity = 1,
        _lastLength = 1,
        _leastShift,
        _depth = 1,
        _discordAtRaise = double.PositiveInfinity;
    private int _idle,
        _verifications,
        _saturated;

    private Weights Weights => _current.Weights;

    private double Unit => attempt.Gauge.Unit(_current.Trial);

    private double FinalBarrier => _depth * 0.05 * attempt.Options.Tolerance * Unit / attempt.BarrierTerms;

    public async Task<Outcome> SolveAsync()
    {
        await attempt.OpenAsync(SubproblemForm.Block);
        var scale = attempt.Gauge.FirstScale;
        var weights = new Weights(Sizes(attempt.Start), scale, 10 * scale, 0.1 * scale);
        if (
            await EvaluateAsync(
                _system.Start(attempt.Start, weights),
                weights,
                null,
                new Advance(weights.Barrier, 0, 0)
            )
            is not { } first
        )
            return await HandOverAsync(null);
        _filter = new Filter(first.Report.After.Infeasibility);
        Accept(first);

        while (_idle < Patience && _verifications < MaxVerifications)
        {
            if (Faults.RunsAway(attempt, _current.Trial.Point))
                return
                    Faults.Runaway(attempt, await attempt.VerifyAsync(_current.Trial))
                        is { Status: StudyStatus.Unbounded } unbounded
                    ? unbounded
                    : await HandOverAsync(null);
            if (Weights.Scale > 1e20 * scale)
                return await HandOverAsync(null);
            if (Reweighed() is { } changed && !await TryReweighAsync(changed))
                break;
            var (advance, complementarity) = await ChooseStepAsync();
            if (IsLastStep(advance, complementarity) && await TryFinishAsync(advance) is { } outcome)
                return outcome;
            if (!await SearchAsync(advance))
                break;
        }

        return await HandOverAsync(_current.Trial.Disagreement < 1 ? _current.Trial : null);
    }

    /// <summary>Chooses the barrier whose step leaves the least error (the quality function of Nocedal, Wächter and Waltz 2009).</summary>
    private async Task<(Advance Advance, double Complementarity)> ChooseStepAsync()
    {
        var (report, scale, (step, perBarrier)) = (
            _current.Report,
            Weights.ObjectiveScale,
            _current.Own.Direction!.Value
        );
        var mean = report.Complementarity > 0 ? report.Complementarity / attempt.BarrierTerms : FinalBarrier;

        // The barrier must not fall far ahead of the other errors, or the iterates jam against the bounds.
        var floor = Math.Max(
            FinalBarrier,
            Math.Min(Weights.Barrier, scale * 1e-2 * Math.Pow(Math.Max(report.PrimalError, report.DualError), 1.5))
        );

        // If they have jammed all the same, it goes back towards the complementarity.
        floor = Math.Max(floor, _lastLength < 0.1 ? Math.Min(0.3 * mean, 0.1 * scale) : 0);
        var barriers = Shares
            .Select(share => Math.Max(floor, Math.Min(share * mean, Weights.Barrier)))
            .Distinct()
            .ToArray();
        var reaches = await attempt.ProbeAsync(_current.Trial, step.X, perBarrier.X, barriers);
        var best = barriers
            .Select(
                (barrier, k) =>
                    (
                        Barrier: barrier,
                        Reach: reaches.Aggregate(Block.Probe(_current.Own, barrier), (all, own) => all.Join(own[k]))
                    )
            )
            .MinBy(option =>
                ((1 - option.Reach.PrimalLimit) * report.PrimalError)
                + ((1 - option.Reach.DualLimit) * report.DualError)
                + ((report.Complementarity + option.Reach.Change) / attempt.BarrierTerms / scale)
            );
        return (
            new Advance(best.Barrier, best.Reach.PrimalLimit, best.Reach.DualLimit),
            report.Complementarity + best.Reach.Change
        );
    }

    /// <summary>Whether Newton's quadratic convergence promises a design within the tolerance.</summary>
    private bool IsLastStep(Advance advance, double complementarity)
    {
        var tolerance = attempt.Options.Tolerance;
        var left =
            ((1 - Math.Min(advance.PrimalLength, advance.DualLength)) * Residual(_current))
            + (_nonlinearity * Math.Pow(Length(advance), 2));
        return complementarity <= 0.5 * _depth * tolerance * Unit
            && left <= 0.3 * _depth * tolerance
            && _saturated == 0;
    }

    private async Task<Outcome?> TryFinishAsync(Advance advance)
    {
        var (point, multipliers) = Block.End(_current.Own, advance);
        var design = await attempt.VerifyAsync(
            _current.Trial with
            {
                Point = point,
                Multipliers = multipliers,
            },
            advance: advance
        );
        attempt.Report(
            new Round(0, design.Cost, design.Disagreement)
            {
                Optimality = design.Optimality,
                Barrier = advance.Barrier,
                Penalty = Weights.Penalty,
            }
        );

        // A Hessian that needed a shift may belong to a saddle, which mco can leave.
        if (design.IsOptimal)
            return _current.Report.Shift <= 1e-3 ? design.Conclude("") : await HandOverAsync(_current.Trial);
        (_verifications, _depth) = (_verifications + 1, 0.1 * _depth);
        return null;
    }

    /// <summary>Backtracks on the filter. A step that cuts the error of the optimality conditions is taken too, which cures the Maratos effect.</summary>
    private async Task<bool> SearchAsync(Advance longest)
    {
        var weights = Weights with { Barrier = longest.Barrier };
        if (weights.Barrier != Weights.Barrier || _current.Report.IsRescaled)
            _filter.Clear();
        var advance = longest;
        for (var backtracks = 0; backtracks <= MaxBacktracks; backtracks++)
        {
            var shift =
                advance.PrimalLength < 0.3 * longest.PrimalLength ? Math.Max(1e-2, 10 * _current.Report.Shift)
                : _leastShift > 1e-2 ? _leastShift / 100
                : 0;
            var trial = await EvaluateAsync(
                _system.Step(_current.Own, advance, weights, shift),
                weights,
                _current,
                advance,
                shift
            );
            if (
                trial is { Report: var report }
                && (
                    _filter.Accepts(report.Before, report.After, report.Slope, advance.PrimalLength)
                    || (Error(trial) < 0.5 * _leastError && _leastError < 1e-2)
                )
            )
            {
                (_nonlinearity, _leastShift) = (Math.Min(Residual(trial) / Math.Pow(Length(advance), 2), 1e6), shift);
                _lastLength = Math.Min(longest.PrimalLength, longest.DualLength);
                Accept(trial);
                return true;
            }

            advance = advance with { PrimalLength = advance.PrimalLength / (backtracks < 2 ? 2 : 5) };
        }

        return false;
    }

    /// <summary>New weights if the prices have reached the penalty, or the sizes or the objective's slope have changed much; else null.</summary>
    private Weights? Reweighed()
    {
        var trial = _current.Trial;
        var (sizes, scale) = (Sizes(trial.Point), Math.Max(trial.CostSlope, Unit));
        if (
            scale > 30 * Weights.Scale
            || scale < 1e-3 * Weights.Scale
            || sizes.Zip(Weights.Sizes).Any(size => size.First > 30 * size.Second)
        )
            return new Weights(
                sizes,
                scale,
                Weights.Penalty * scale / Weights.Scale,
                Math.Min(Weights.Barrier * Math.Max(1, scale / Weights.Scale), 0.1 * scale)
            );
        if (_saturated < 2)
            return null;
        var factor = trial.Discord(Weights.Sizes) > 0.9 * _discordAtRaise ? 100 : 10;
        _discordAtRaise = trial.Discord(Weights.Sizes);
        return Weights with
        {
            Penalty = factor * Weights.Penalty,
            Barrier = Math.Max(Weights.Barrier, 1e-2 * Math.Min(1, trial.Disagreement) * factor * Weights.Penalty),
        };
    }

    private async Task<bool> TryReweighAsync(Weights weights)
    {
        var still = new Advance(weights.Barrier, 0, 0);
        if (
            weights.Penalty > 1e7 * weights.Scale
            || await EvaluateAsync(_system.Step(_current.Own, still, weights, 0), weights, _current, still)
                is not { } point
        )
            return false;
        (_leastError, _saturated) = (double.PositiveInfinity, -1);
        _filter = new Filter(point.Report.After.Infeasibility);
        Accept(point);
        return true;
    }

    private void Accept(Point point)
    {
        var hasGained = Error(point) < 0.9 * _leastError;
        (_current, _idle, _leastError) = (point, hasGained ? 0 : _idle + 1, hasGained ? Error(point) : _leastError);
        attempt.Hold(point.Trial);

        // A copy far outside the valley that the barrier would leave it, at a price close to the penalty.
        var trial = point.Trial;
        var isSaturated = Enumerable
            .Range(0, trial.Targets.Length)
            .Any(i =>
                Enumerable
                    .Range(0, trial.Targets[i].Length)
                    .Any(k =>
                    {
                        var (target, response) = (trial.Targets[i][k], trial.Responses[i]);
                        var penalty = Weights.Penalty / Weights.Sizes[target];
                        return Math.Abs(response.Iterate!.Prices[k]) > 0.9 * penalty
                            && Math.Abs(response.Copies[k] - trial.Point[target]) * penalty > 20 * Weights.Barrier;
                    })
            );
        _saturated = isSaturated ? _saturated + 1 : 0;
    }

    private async Task<Outcome> HandOverAsync(Trial? from)
    {
        var outcome = await new ModifiedCollaborativeOptimization(attempt).ContinueAsync(from);
        return outcome with
        {
            Message = outcome.IsSolved
                ? $"{outcome.Message}; mco went on where schur's steps stalled"
                : outcome.Message,
        };
    }

    /// <summary>One round: the disciplines follow the system's step. Returns null if any function is undefined at its end.</summary>
    private async Task<Point?> EvaluateAsync(
        BlockPoint? own,
        Weights weights,
        Point? from,
        Advance advance,
        double leastShift = 0
    )
    {
        if (own is null)
            return null;
        var terms = weights.Terms(Curvature.Exact) with { Advance = advance, LeastShift = leastShift };
        var trial = await attempt.RespondAsync(
            own.Point.X[..attempt.System.VariableCount],
            own.Point.Y,
            terms,
            from?.Trial
        );
        var point =
            trial.IsSolved && _system.Solve(own, trial)
                ? new Point(
                    own,
                    trial,
                    weights,
                    trial.Responses.Aggregate(own.Report, (all, response) => all.Join(response.Iterate!.Report))
                )
                : null;
        if ((point ?? from) is { } shown)
            attempt.Report(
                new Round(0, shown.Trial.Cost, shown.Trial.Disagreement)
                {
                    Optimality = Error(shown),
                    Barrier = weights.Barrier,
                    Penalty = weights.Penalty,
                }
            );
        return point;
    }

    /// <summary>The larger of a point's two residuals, as the final verdict will measure them.</summary>
    private double Residual(Point point) =>
        Math.Max(
            point.Report.PrimalError,
            point.Report.DualError * Weights.ObjectiveScale / Math.Max(Unit, 1e-3 * Weights.Scale)
        );

    private double Error(Point point) =>
        Math.Max(
            Math.Max(point.Report.PrimalError, point.Report.DualError),
            point.Report.Complementarity / attempt.BarrierTerms / point.Weights.ObjectiveScale
        );

    /// <summary>The step's largest move of a target. The current error stands in for the local variables' moves.</summary>
    private double Length(Advance advance)
    {
        var (point, _) = Block.End(_current.Own, advance);
        var moves = Vectors.Generate(attempt.System.SharedCount, j =>
            (point[j] - _current.Trial.Point[j]) / Weights.Sizes[j]
        );
        return Math.Max(Vectors.MaxAbs(moves), Error(_current));
    }

    private double[] Sizes(double[] point) =>
        Scaling.VariableSizes(attempt.System, point)[..attempt.System.SharedCount];

    /// <summary>An iterate of the whole problem, as far as the coordinator sees it.</summary>
    private sealed record Point(BlockPoint Own, Trial Trial, Weights Weights, StepReport Report);
}
