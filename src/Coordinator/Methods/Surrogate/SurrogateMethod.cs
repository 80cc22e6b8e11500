using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// A trust-region method on the ℓ1 merit (Fletcher's Sℓ1QP, with a quadratic model of each output instead of a linear one). Each step
/// is a whole decomposed solve of the workers' local models, which starts no run. A candidate then costs one run of each analysis,
/// and only one that is accepted costs derivatives.
/// </summary>
internal sealed class SurrogateMethod(Attempt attempt)
{
    private const double FirstRadius = 0.5,
        LargestRadius = 4,
        SmallestRadius = 1e-9;
    private const double AcceptedShare = 0.05;

    /// <summary>How many steps too small for the values to judge are taken before the derivatives get the blame, and how many failed runs in a row may be chance.</summary>
    private const int Patience = 3;

    private readonly Steering _steering = new(attempt);
    private Trust _trust = new(0, FirstRadius, 1, false);
    private double[] _center = [];
    private Design? _design;
    private int _blindSteps,
        _failures;

    /// <summary>The step whose multipliers vouch best for the centre. Those of a step that a small region cuts short are poor.</summary>
    private Step? _witness;
    private bool _hasShrunk;

    public async Task<Outcome> SolveAsync()
    {
        await attempt.OpenAsync(SubproblemForm.Surrogate);
        _center = attempt.Start;
        while (true)
        {
            attempt.Hold(_center, JudgeCenterAsync);
            if (Faults.RunsAway(attempt, _center))
                return Faults.Runaway(attempt, await JudgeCenterAsync(attempt.Cancellation));
            var step = await _steering.ProposeAsync(_center, _trust);
            if (step is not null)
            {
                _witness = _witness?.Center.Optimality < step.Center.Optimality ? _witness : step;
                _design = step.Center;
                attempt.Report(
                    new Round(0, _design.Cost, _design.Violation)
                    {
                        Optimality = _design.Optimality,
                        Penalty = step.Weight,
                    }
                );
                if (_design.IsOptimal)
                    return _design.Conclude("");
                if (
                    _design.Violation <= 1e-3
                    && attempt.Gauge.IsFarBelowStart(_design.Cost, 1e15)
                    && _design.Cost < -1e15
                )
                    return Faults.Unbounded("a variable") with { Design = _design };
            }

            var canGoOn = step is null ? Shrink(_trust.Radius / 4, 0) : await TryAsync(step);
            if (canGoOn)
                continue;
            if (
                step is not null
                && Conclude(step) is var outcome
                && (_trust.IsRefined || (IsAsGoodAsNoiseAllows(step) && outcome.Status != StudyStatus.Stalled))
            )
                return outcome;
            if (_trust.IsRefined)
                return (_design ?? await JudgeCenterAsync(attempt.Cancellation)).Conclude(
                    "the local models could not be solved"
                );
            (_trust, _blindSteps, _witness) = (
                _trust with
                {
                    IsRefined = true,
                    Radius = Math.Max(_trust.Radius, 0.05),
                },
                0,
                null
            );
        }
    }

    /// <summary>Runs a candidate, and accepts it or shrinks the region. Returns false once no step can be told from the centre.</summary>
    private async Task<bool> TryAsync(Step step)
    {
        var (gain, noise) = (step.Gain(step.Weight), step.Noise);
        var isBlind = Math.Abs(gain) <= noise;
        if (gain < -noise)
            return Shrink(step.Length / 4, step.Blur);

        // A gain that is lost in the noise may show over a longer step, and asking the models costs no run.
        if (
            isBlind
            && step.IsNoisy
            && step.Length > 0.9 * _trust.Radius
            && _trust.Radius < LargestRadius
            && !_hasShrunk
        )
        {
            _trust = _trust with { Radius = Math.Min(4 * _trust.Radius, LargestRadius) };
            return true;
        }

        if (isBlind && (_blindSteps++ >= Patience || IsAsGoodAsNoiseAllows(step)))
            return false;

        var id = attempt.OwnRounds;
        var found = step.Total(await attempt.AssessAsync(_trust.Center, AssessKind.Run, attempt.Cancellation));
        var actual = step.AtCenter.At(step.Weight) - found.At(step.Weight);
        _failures = double.IsFinite(actual) ? 0 : _failures + 1;
        if (_failures > 0)
            return Shrink(step.Length * 0.4, step.Blur) || _failures <= Patience;
        if (actual < (isBlind ? -noise : AcceptedShare * gain))
            return Shrink(step.Length * (actual < -10 * gain ? 0.4 : 0.7), step.Blur);

        var share = isBlind ? 1 : actual / gain;
        var radius =
            share > 0.7
                ? Math.Clamp(_trust.Radius, 2 * step.Length, 8 * step.Length)
                : (share > 0.3 ? 1 : 0.6) * step.Length;
        (_center, _design, _witness, _blindSteps, _hasShrunk) = (
            step.Point,
            null,
            null,
            isBlind ? _blindSteps : 0,
            false
        );
        _trust = _trust with
        {
            Center = id,
            Radius = Math.Clamp(radius, Math.Max(Math.Min(_trust.Radius, 1e-3), step.Blur), LargestRadius),
        };
        return true;
    }

    private bool Shrink(double radius, double blur)
    {
        _hasShrunk = true;
        _trust = _trust with { Radius = Math.Max(Math.Min(radius, 0.7 * _trust.Radius), SmallestRadius) };
        return _trust.Radius > Math.Max(SmallestRadius, 0.01 * blur);
    }

    /// <summary>Whether the models see no gain beyond the noise, in a region that does not hold them back, and better derivatives are not to be had.</summary>
    private bool IsAsGoodAsNoiseAllows(Step step) =>
        step.IsNoisy
        && step.IsFeasibleWithinNoise
        && Math.Abs(step.Gain(step.Weight)) <= step.Noise
        && step.Length < 0.9 * _trust.Radius;

    private Outcome Conclude(Step step)
    {
        if (
            !step.IsFeasibleWithinNoise
            && step.Center.Violation > 100 * attempt.Options.Tolerance
            && _steering.IsAtDeadEnd
        )
            return Infeasible(step) with { Design = step.Center };
        var design = _witness!.Center;
        var outcome = design.Conclude(
            design.OptimalityNoise > 0.3
                ? "the simulations have too few digits to show the way"
                : "the simulations show no better design nearby"
        );

        // The larger the error, the more fully the noise must explain it.
        var allowed = Math.Max(
            Math.Clamp(10 * design.OptimalityNoise, 1e-3, 0.03),
            Math.Min(2 * design.OptimalityNoise, 0.3)
        );
        var isNear = step.IsNearlyFeasible && design.Optimality <= allowed && design.Disagreement <= 1e-6;
        return isNear && !design.IsOptimal
            ? new Outcome(
                StudyStatus.Approximate,
                $"converged as far as the simulations' noise allows: {design.Figures}; the objective's noise is {step.Noise:0.0e0}",
                design
            )
            : outcome;
    }

    private Outcome Infeasible(Step step)
    {
        var sizes = Scaling.VariableSizes(attempt.System, _center);
        double[][] prices =
        [
            .. step.Center.Verdicts.Select(
                (verdict, i) =>
                    verdict
                        .Prices.Where((_, k) => !attempt.System.Variables[attempt.Coupling.Reads[i][k]].IsFixed)
                        .ToArray()
            ),
        ];
        var pull = prices
            .Select((own, i) => Vectors.MaxAbsProduct(own, Vectors.Gather(sizes, attempt.Targets[i])))
            .Append(0)
            .Max();
        return pull > 1e-2 * step.Weight
            ? Faults.Conflict(attempt, prices, sizes)
            : Faults.OfDiscipline(
                attempt.Names[step.Center.Verdicts.Index().MaxBy(own => own.Item.Violation).Index],
                ResponseStatus.Infeasible,
                ""
            );
    }

    private async Task<Design> JudgeCenterAsync(CancellationToken cancellation) =>
        _design
        ?? attempt.Judge(
            _center,
            _center,
            new double[attempt.System.RowCount],
            [.. (await attempt.AssessAsync(_trust.Center, AssessKind.Center, cancellation)).Select(own => own.Verdict!)]
        );
}
