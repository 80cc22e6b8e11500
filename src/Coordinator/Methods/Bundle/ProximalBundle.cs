using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Bundle;

/// <summary>
/// Modified collaborative optimization without smoothing (DeMiguel and Murray 2000, section 6.3), by a proximal bundle method with
/// one model per discipline. Where g is not convex, a cut is lowered by how far away it was taken, so that it cannot bar the way at
/// the centre (the locality measure of Kiwiel 1985). The proximal weight follows Kiwiel's rule of 1990, simplified.
/// </summary>
internal sealed class ProximalBundle(Attempt attempt)
{
    /// <summary>A step is serious if it gains this share of what the model promised.</summary>
    private static readonly double SeriousShare = Tune.Get("SS", 0.1);

    private readonly SharpRounds _rounds = new(attempt, firstPenalty: Tune.Get("FP", 3));
    private readonly List<Cut> _cuts = [];
    private Trial _center = null!;
    private double _proximity, _settledDisagreement;
    private int _streak, _reliefs;

    private Weights Weights => _rounds.Weights;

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

            var (step, tolerance) = (SolveMaster(), _rounds.Tolerance(_center));
            var disagrees = !_rounds.Agree(_center);
            var penalty = Weights.Penalty * _center.Discord(Weights.Sizes);
            if (step.Gain > Math.Max(tolerance, disagrees && _proximity <= 10 * Weights.Penalty ? 1e-2 * penalty : 0))
                await StepAsync(step);
            else if (_proximity > Weights.Scale && _reliefs++ < Tune.Get("RL", 10))
                _proximity = Math.Max(Weights.Scale, _proximity / 30);
            else if (disagrees && penalty > 10 * tolerance)
                await RaisePenaltyAsync(step);
            else
                return await ConcludeAsync(step);
        }
    }

    private CutStep SolveMaster()
    {
        for (var tries = 0; tries < 4; tries++, _proximity *= 10)
        {
            var master = new CutMaster(attempt, _center, Weights) { Proximity = _proximity };
            var locality = Tune.Get("LC", 0.1) * Weights.Scale + Tune.Get("LU", 0) * _proximity;
            var step = master.Solve(
                _cuts,
                cut => Math.Max(Math.Abs(master.Error(cut)), attempt.Openings[cut.Discipline].IsConvex ? 0 : locality * cut.SquaredDistance(_center.Point, Weights.Sizes)),
                Math.Max(0.05 * _rounds.Tolerance(_center), 1e-13 * Weights.Penalty));
            if (step is null || step.Gain < -_rounds.Tolerance(_center))
                continue;
            attempt.Hold(_center = _center with { Prices = step.Prices, Multipliers = step.Multipliers });
            return step;
        }

        throw new Ending(Faults.MasterStalled);
    }

    private async Task StepAsync(CutStep step)
    {
        var trial = await _rounds.RespondAsync(step, _center);
        var share = (Cut.Penalized(_center, Weights) - Cut.Penalized(trial, Weights)) / step.Gain;
        Tune.Log($"{attempt.OwnRounds} f {_center.Cost:G8} dis {_center.Disagreement:0.0e0} gain {step.Gain:0.0e0} share {share:G3} u {_proximity / Weights.Scale:0.0e0} G {Weights.Penalty / Weights.Scale:G3} cuts {_cuts.Count} len {trial.Point.Zip(_center.Point).Zip(Weights.Sizes).Select(p => Math.Abs(p.First.First - p.First.Second) / p.Second).DefaultIfEmpty().Max():0.0e0}");
        Forget(step);
        var fresh = trial.IsSolved ? Cut.Of(attempt, trial, Weights) : [];
        _cuts.AddRange(fresh);
        if (share >= SeriousShare)
        {
            _streak = Math.Max(_streak, 0) + 1;
            _proximity /= share > 0.5 ? Math.Min(Tune.Get("UD", 3), 0.5 / Math.Max(1 - share, 0.01)) : _streak > 3 ? 1.5 : 1;
            attempt.Hold(_center = trial);
        }
        else
        {
            // A null step is useful if its cuts raise the model where it erred. If they are too far off to count, step shorter.
            var master = new CutMaster(attempt, _center, Weights);
            var concavity = fresh.Sum(cut => 2 * Math.Max(0, -master.Error(cut)));
            _streak = Math.Min(_streak, 0) - 1;
            var isUseless = !trial.IsSolved || concavity > Tune.Get("CU", 0.5) * (1 - share) * step.Gain;
            _proximity *= isUseless ? Tune.Get("UU", 3) : -_streak > Tune.Get("NS", 3) && fresh.Sum(master.Error) > Tune.Get("EG", 3) * step.Gain ? 2 : 1;
        }

        Report(step);
        if (_center.Disagreement > (2 * _settledDisagreement) + 0.3 || (_center.Disagreement > 0.5 && _streak > 8) || trial.RunsAway)
            await RaisePenaltyAsync(step);
    }

    /// <summary>Drops the cuts that have long been idle, but never the centre's own.</summary>
    private void Forget(CutStep step)
    {
        step.Age(_cuts);
        _cuts.RemoveAll(cut => cut.Idle > Tune.Get("ID", 10) + (2 * cut.Targets.Length) && !ReferenceEquals(cut.Point, _center.Point));
    }

    private async Task RaisePenaltyAsync(CutStep step)
    {
        var factor = _center.Disagreement > 0.9 * _settledDisagreement && Weights.Penalty > 100 * Weights.Scale ? 30 : Tune.Get("GU", 3);
        _proximity *= factor;
        Restart(await _rounds.RaisePenaltyAsync(_center, factor, step.Prices));
    }

    /// <summary>Begins a new bundle, because new weights make a new function.</summary>
    private void Restart(Trial center)
    {
        attempt.Hold(_center = center);
        _cuts.Clear();
        _cuts.AddRange(Cut.Of(attempt, center, Weights));
        (_settledDisagreement, _streak, _reliefs) = (center.Disagreement, 0, 0);
        Report(null);
    }

    private async Task<Outcome> ConcludeAsync(CutStep step)
    {
        // The gain is u|d|² + α, and the aggregate subgradient is u·d. This is what that would gain with u at the objective's scale.
        var optimality = Math.Max(0, step.Gain) * Math.Max(1, _proximity / Weights.Scale) / attempt.Gauge.Unit(_center);
        var design = (await attempt.VerifyAsync(_center)).Measured(optimality);
        Report(step);
        return optimality <= Math.Max(1e-3, attempt.Options.Tolerance) && design.Violation <= Math.Max(1e-4, 10 * attempt.Options.Tolerance)
            ? new Outcome(StudyStatus.Approximate, $"the bundle shows no way down, though it cannot certify the first-order conditions: {design.Figures}", design)
            : new Outcome(StudyStatus.Stalled, $"the bundle's steps have become too short to go on: {design.Figures}; use --method mco", design);
    }

    private void Report(CutStep? step) => attempt.Report(new Round(0, _center.Cost, _center.Disagreement)
    {
        Optimality = step?.Gain / attempt.Gauge.Unit(_center) ?? double.NaN,
        Penalty = Weights.Penalty,
    });
}
