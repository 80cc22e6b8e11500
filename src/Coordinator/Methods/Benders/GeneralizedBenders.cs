using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Benders;

/// <summary>
/// Generalized Benders decomposition (DeMiguel and Murray 2000, section 4.2), with one cut per discipline and round. The penalized
/// problem is a relaxation, so on a convex problem the master's minimum is a lower bound whatever γ is, and cuts outlive a rise of
/// γ. An upper bound is the cost of a design on which the disciplines agree.
/// </summary>
internal sealed class GeneralizedBenders(Attempt attempt)
{
    private const string UseMco = "use --method mco";
    private const int MaxSetbacks = 10;
    private const double WideBox = 1e4;

    private readonly SharpRounds _rounds = new(attempt, firstPenalty: 10);
    private CutPool _cuts = new();
    private Trial _best = null!;
    private Bounds _bounds;
    private double _box = 2,
        _reach;
    private int _setbacks;

    private Weights Weights => _rounds.Weights;

    private Outcome MasterStalled => attempt.IsConvex ? Faults.MasterStalled : Unproven("the master finds no step");

    public async Task<Outcome> SolveAsync()
    {
        var first = await _rounds.OpenAsync();
        if (!attempt.IsConvex)
            attempt.Warnings.Add(
                $"{Faults.List(Unproved())} may not be convex, so Benders' cuts may be wrong and it gives no bounds; {UseMco}"
            );
        Learn(first, isBest: true);
        while (true)
        {
            if (Faults.RunsAway(attempt, _best.Point))
                return Faults.Runaway(attempt, await attempt.VerifyAsync(_best));
            var (step, tolerance) = (SolveMaster(), _rounds.Tolerance(_best));
            var isProvisional = step.IsBoxed || !_rounds.Agree(_best);

            // A minimum that the box or the penalty has shaped need not be found exactly.
            var isClosed =
                step.Gain + step.Slack <= tolerance
                || step.Gain <= step.Slack + Cut.Margin(attempt.BarrierTerms, Weights)
                || (
                    isProvisional
                    && step.Gain
                        <= 1e-2 * (step.IsBoxed ? Weights.Scale : Weights.Penalty * _best.Discord(Weights.Sizes))
                );
            if (!isClosed)
                await TryAsync(step);
            else if (isProvisional)
                await WidenAsync(step);
            else
                return await ConcludeAsync(step);
        }
    }

    /// <summary>Step 2. A gentle slope presses too lightly on the box to show, so a far wider box decides whether it binds.</summary>
    private CutStep SolveMaster()
    {
        var step = SolveMaster(_box) ?? throw new Ending(MasterStalled);
        _reach = Math.Sqrt(
            _cuts.Active.Zip(step.Shares, (cut, share) => share * cut.SquaredDistance(_best.Point, Weights.Sizes)).Sum()
        );
        _cuts.DropIdle(step);
        var system = attempt.System;
        var isBounded = Enumerable
            .Range(0, system.SharedCount)
            .All(j => double.IsFinite(system.Upper[j] - system.Lower[j]));
        var wide = isBounded || step.IsBoxed ? step : SolveMaster(WideBox * _box);
        if (wide is null || wide.IsBoxed || wide.Gain > step.Gain + step.Slack + wide.Slack)
            step = step with { IsBoxed = true };
        else if (attempt.IsConvex)
            _bounds = _bounds with
            {
                Lower = Math.Max(
                    _bounds.Lower ?? double.MinValue,
                    Cut.Penalized(_best, Weights) - step.Gain - step.Slack
                ),
            };
        attempt.Hold(_best = _best with { Prices = step.Prices, Multipliers = step.Multipliers });
        return step;
    }

    private CutStep? SolveMaster(double box)
    {
        var (master, tolerance) = (new CutMaster(attempt, _best, Weights) { Box = box }, _rounds.Tolerance(_best));
        CutStep? step;
        do step = master.Solve(_cuts.Active, master.Error, tolerance);
        while (step is not null && _cuts.Restore(step.Point, 0.1 * tolerance));

        // The best point itself is open to the master, so a loss means that its solver has failed.
        return step?.Gain < -10 * (step?.Slack + tolerance) ? null : step;
    }

    /// <summary>Step 3.</summary>
    private async Task TryAsync(CutStep step)
    {
        var trial = await _rounds.RespondAsync(step, _best);
        for (; !trial.IsSolved && _setbacks < MaxSetbacks && !trial.RunsAway; _setbacks++)
        {
            // Any point gives a cut, so try one halfway back to where the disciplines could answer.
            Report();
            trial = await _rounds.RespondAsync(
                step with
                {
                    Point = [.. trial.Point.Zip(_best.Point, (far, near) => (far + near) / 2)],
                },
                _best
            );
        }

        if (trial.RunsAway)
        {
            await RaisePenaltyAsync(10, step);
            return;
        }

        var drifts = trial.Discord(Weights.Sizes) > (1.2 * _best.Discord(Weights.Sizes)) + 0.5;
        var isBest = Cut.Penalized(trial, Weights) < Cut.Penalized(_best, Weights);
        Learn(trial.IsSolved ? trial : throw attempt.Unsolved(trial), isBest);
        _setbacks = 0;
        if (!isBest)
            return;

        // The box moves with the best point. Going further while the disciplines drift apart shows that γ is too small.
        _box = step.IsBoxed ? Math.Max(_box, Math.Min(2 * _box, 10)) : _box;
        if (step.IsBoxed && drifts)
            await RaisePenaltyAsync(3, step);
        else if (_rounds.Refreshed(_best) is { } weights && (step.IsBoxed || weights.Scale < 0.01 * Weights.Scale))
            await ReweighAsync(weights);
    }

    private async Task RaisePenaltyAsync(double factor, CutStep step)
    {
        if (_rounds.IsHopeless(_best) && _best.Disagreement <= attempt.Options.Tolerance)
            throw new Ending(
                (await attempt.VerifyAsync(_best)).Measured(double.NaN).Conclude("the penalty can rise no further")
            );
        if (_rounds.IsHopeless(_best))
            throw new Ending(
                Array.TrueForAll(attempt.Openings, opening => opening.IsConvex)
                    ? Faults.Conflict(attempt, step.Prices, Weights.Sizes)
                    : Unproven("the disciplines find no agreement")
            );
        Learn(await _rounds.RaisePenaltyAsync(_best, factor), isBest: true);
    }

    /// <summary>A cut for a larger γ may lie above g for a smaller one, so the cuts go if any γ falls.</summary>
    private async Task ReweighAsync(Weights weights)
    {
        if (weights.Sizes.Zip(Weights.Sizes).Any(size => weights.Penalty / size.First < Weights.Penalty / size.Second))
            _cuts = new CutPool();
        Learn(await _rounds.ReweighAsync(_best, weights), isBest: true);
    }

    private async Task WidenAsync(CutStep step)
    {
        _box *= step.IsBoxed ? 10 : 1;
        if (_box > 1e20)
            throw new Ending(MasterStalled);
        if (!step.IsBoxed)
            await RaisePenaltyAsync(10, step);
        else
            await TryAsync(step);
    }

    private void Learn(Trial trial, bool isBest)
    {
        var cuts = Cut.Of(attempt, trial, Weights);
        if (isBest)
            attempt.Hold(_best = trial);
        if (attempt.IsConvex && _rounds.Agree(trial))
            _bounds = _bounds with
            {
                Upper = Math.Min(_bounds.Upper ?? double.MaxValue, Cut.Penalized(trial, Weights)),
            };
        Report();
        if (!attempt.IsConvex)
            WatchConvexity(trial, cuts);
        _cuts.Add(cuts);
    }

    /// <summary>Ends the attempt if an old cut lies above a new value, or a new cut above the best point's.</summary>
    private void WatchConvexity(Trial trial, Cut[] fresh)
    {
        var margin = _rounds.Tolerance(_best) + (1e-9 * Weights.Penalty);
        var wrong = _cuts
            .All.Select(cut => (Cut: cut, Trial: trial))
            .Concat(fresh.Select(cut => (Cut: cut, Trial: _best)))
            .FirstOrDefault(pair =>
                pair.Cut.At(pair.Trial.Point) > Cut.Penalized(pair.Trial, pair.Cut.Discipline, Weights) + margin
            )
            .Cut;
        if (wrong is not null)
        {
            var name = attempt.Names[wrong.Discipline];
            throw new Ending(
                new Outcome(
                    StudyStatus.Stalled,
                    $"the problem is not convex: a cut from '{name}' lies above a value that it reached; {UseMco}"
                )
            );
        }
    }

    private async Task<Outcome> ConcludeAsync(CutStep step)
    {
        var design = (await attempt.VerifyAsync(_best)).Measured(
            Math.Max(0, step.Gain + step.Slack) / attempt.Gauge.Unit(_best)
        );
        Report();
        if (attempt.IsConvex)
        {
            return design.IsOptimal
                ? new Outcome(
                    StudyStatus.Optimal,
                    $"the problem is convex, and its bounds meet to {attempt.Options.Tolerance:0.#e0}",
                    design
                )
                : design.Conclude("the bounds meet");
        }

        // Without convexity a cut means something only near where it was taken.
        return _reach <= 0.01 && design.Error <= 10 * attempt.Options.Tolerance
            ? new Outcome(
                StudyStatus.Approximate,
                $"nearby cuts show no way down, but the problem may not be convex ({design.Figures}); {UseMco}",
                design
            )
            : Unproven("the cuts show no way down") with
            {
                Design = design,
            };
    }

    private static Outcome Unproven(string finding) =>
        new(StudyStatus.Stalled, $"{finding}, but that proves nothing unless the problem is convex; {UseMco}");

    private string[] Unproved() =>
        [
            .. attempt.Names.Where((_, i) => !attempt.Openings[i].IsConvex),
            .. attempt.System.IsConvex ? [] : (string[])["system"],
        ];

    private void Report() =>
        attempt.Report(
            new Round(0, _best.Cost, _best.Disagreement)
            {
                Optimality = (_bounds.Upper - _bounds.Lower) / attempt.Gauge.Unit(_best) ?? double.NaN,
                Penalty = Weights.Penalty,
                Bounds = _bounds,
            }
        );
}
