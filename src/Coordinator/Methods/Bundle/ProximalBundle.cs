using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Bundle;

/// <summary>
/// Modified collaborative optimization without smoothing (DeMiguel and Murray 2000, section 6.3), by a proximal bundle method with
/// one model per discipline. Where g is not convex, a cut is lowered by its error's size and by how far away it was taken, so that
/// it cannot bar the way at the centre (the locality measure of Kiwiel 1985).
/// </summary>
internal sealed class ProximalBundle(Attempt attempt)
{
    /// <summary>A step is serious if it gains this share of what the model promised.</summary>
    private const double SeriousShare = 0.1;

    /// <summary>What a cut is lowered by, in the objective's scale, per squared size of distance.</summary>
    private const double Locality = 0.1;

    /// <summary>Linear models need a small γ even more than Newton's method does, so it starts low and rises gently.</summary>
    private const double PenaltyFactor = 3;

    private const int MaxReliefs = 10;
    private const int MaxNullSteps = 100;

    private readonly SharpRounds _rounds = new(attempt, PenaltyFactor);
    private readonly List<Cut> _cuts = [];
    private Trial _center = null!;
    private double _proximity,
        _settledDiscord,
        _valueAtReset;

    // Serious steps in a row count up, and null steps down.
    private int _streak,
        _reliefs;

    private Weights Weights => _rounds.Weights;

    private double Value => Cut.Penalized(_center, Weights);

    // Long steps are safe only where cuts hold everywhere.
    private double LeastProximity => (attempt.IsConvex ? 1e-6 : 0.1) * Weights.Scale;

    public async Task<Outcome> SolveAsync()
    {
        Restart(await _rounds.OpenAsync());
        _proximity = 2 * Weights.Penalty;
        while (true)
        {
            if (Faults.RunsAway(attempt, _center.Point))
                return Faults.Runaway(attempt, await attempt.VerifyAsync(_center));
            if (_rounds.Refreshed(_center) is { } weights)
            {
                _proximity *= weights.Scale / Weights.Scale;
                Restart(await _rounds.ReweighAsync(_center, weights));
            }

            if (SolveMaster() is not { } step || -_streak > MaxNullSteps)
                return await ConcludeAsync(double.NaN);

            // A minimum at which the disciplines disagree need not be found exactly.
            var tolerance = _rounds.Tolerance(_center);
            var penalty = _rounds.Agree(_center) ? 0 : Value - _center.Cost;
            var floor = Math.Max(tolerance, step.Slack + Cut.Margin(attempt.BarrierTerms, Weights));
            if (step.Gain > Math.Max(floor, _proximity <= 10 * Weights.Penalty ? 1e-2 * penalty : 0))
                await StepAsync(step);
            else if (_proximity > 1.01 * LeastProximity && _reliefs++ < MaxReliefs)
                _proximity = Math.Max(LeastProximity, _proximity / 30);
            else if (penalty > 10 * tolerance)
                await RaisePenaltyAsync(step);
            else if (!attempt.IsConvex && Value < _valueAtReset - (10 * tolerance))
                Reset();
            else
                return await ConcludeAsync(step.Gain);
        }
    }

    private CutStep? SolveMaster()
    {
        var tolerance = _rounds.Tolerance(_center);
        for (var tries = 0; tries < 4; tries++, _proximity *= 10)
        {
            var master = new CutMaster(attempt, _center, Weights) { Proximity = _proximity };
            var step = master.Solve(_cuts, cut => Math.Max(Math.Abs(master.Error(cut)), Remoteness(cut)), tolerance);
            if (step is null || step.Gain < -tolerance - step.Slack)
                continue;
            attempt.Hold(_center = _center with { Prices = step.Prices, Multipliers = step.Multipliers });
            return step;
        }

        return null;

        double Remoteness(Cut cut) =>
            attempt.Openings[cut.Discipline].IsConvex
                ? 0
                : Locality * Weights.Scale * cut.SquaredDistance(_center.Point, Weights.Sizes);
    }

    private async Task StepAsync(CutStep step)
    {
        var trial = await _rounds.RespondAsync(step, _center);
        var share = (Value - Cut.Penalized(trial, Weights)) / step.Gain;
        if (trial.RunsAway || (share >= SeriousShare && trial.Discord(Weights.Sizes) > (2 * _settledDiscord) + 0.3))
        {
            // The function falls although the disciplines drift apart, so γ is too small.
            Report(step.Gain);
            await RaisePenaltyAsync(step);
            return;
        }

        step.Age(_cuts);
        _cuts.RemoveAll(cut => cut.Idle > 10 + (2 * cut.Targets.Length) && !IsOfCenter(cut));
        var fresh = trial.IsSolved ? Cut.Of(attempt, trial, Weights) : [];
        _cuts.AddRange(fresh);
        if (share >= SeriousShare)
            TakeSeriousStep(trial, share);
        else
            TakeNullStep(fresh, step.Gain, share);
        Report(step.Gain);
    }

    private void TakeSeriousStep(Trial trial, double share)
    {
        _streak = Math.Max(_streak, 0) + 1;
        var boldness =
            share > 0.5 ? Math.Min(3, 0.5 / Math.Max(1 - share, 0.01))
            : _streak > 3 ? 1.5
            : 1;
        _proximity = Math.Max(LeastProximity, _proximity / boldness);
        _settledDiscord = Math.Min(_settledDiscord, trial.Discord(Weights.Sizes));
        attempt.Hold(_center = trial);
    }

    /// <summary>A null step is useful if its cuts raise the model where it erred. If they must be lowered too far, steps shorten.</summary>
    private void TakeNullStep(Cut[] fresh, double gain, double share)
    {
        var errors = Array.ConvertAll(fresh, new CutMaster(attempt, _center, Weights).Error);
        var isUseless =
            double.IsInfinity(share) || errors.Sum(error => Math.Max(0, -error)) > 0.25 * (1 - share) * gain;
        _streak = Math.Min(_streak, 0) - 1;
        _proximity *=
            isUseless ? 3
            : -_streak > 3 && errors.Sum() > 3 * gain ? 2
            : 1;
    }

    private async Task RaisePenaltyAsync(CutStep step)
    {
        if (_rounds.IsHopeless(_center))
            throw new Ending(Faults.Conflict(attempt, step.Prices, Weights.Sizes));
        var factor = Weights.Penalty > 100 * Weights.Scale ? 10 * PenaltyFactor : PenaltyFactor;
        _proximity *= factor;
        Restart(await _rounds.RaisePenaltyAsync(_center, factor));
    }

    /// <summary>Begins a new bundle, because new weights make a new function.</summary>
    private void Restart(Trial center)
    {
        attempt.Hold(_center = center);
        _cuts.Clear();
        _cuts.AddRange(Cut.Of(attempt, center, Weights));
        (_settledDiscord, _valueAtReset, _streak, _reliefs) = (
            center.Discord(Weights.Sizes),
            double.PositiveInfinity,
            0,
            0
        );
        Report(double.NaN);
    }

    /// <summary>Old cuts of a nonconvex function can fake a minimum, so one is believed only when a new bundle finds it again.</summary>
    private void Reset()
    {
        _cuts.RemoveAll(cut => !IsOfCenter(cut));
        (_valueAtReset, _proximity, _streak, _reliefs) = (Value, 30 * Weights.Penalty, 0, 0);
    }

    private bool IsOfCenter(Cut cut) => ReferenceEquals(cut.Point, _center.Point);

    private async Task<Outcome> ConcludeAsync(double gain)
    {
        // The gain falls as u rises, so it counts as what it would be with u at the objective's scale.
        var optimality = Math.Max(0, gain) * Math.Max(1, _proximity / Weights.Scale) / attempt.Gauge.Unit(_center);
        var design = (await attempt.VerifyAsync(_center)).Measured(optimality);
        Report(gain);
        return design.Error <= Math.Max(1e-3, 10 * attempt.Options.Tolerance)
            ? new Outcome(
                StudyStatus.Approximate,
                $"the bundle shows no way down, though it cannot certify the first-order conditions: {design.Figures}",
                design
            )
            : new Outcome(
                StudyStatus.Stalled,
                $"the bundle's steps no longer improve the design: {design.Figures}; use --method mco",
                design
            );
    }

    private void Report(double gain) =>
        attempt.Report(
            new Round(0, _center.Cost, _center.Disagreement)
            {
                Optimality = gain / attempt.Gauge.Unit(_center),
                Penalty = Weights.Penalty,
            }
        );
}
