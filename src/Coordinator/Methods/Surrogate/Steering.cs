using Parley.Coordinator.Methods.Schur;
using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// Solves the local models, with a penalty just large enough that the step makes its way towards feasibility (Byrd, Nocedal and
/// Waltz 2008). Solving again costs rounds but no run.
/// </summary>
internal sealed class Steering(Attempt attempt)
{
    /// <summary>The models are solved to this share of the study's tolerance.</summary>
    public const double Accuracy = 1e-2;

    private const double Hopeless = 1e6,
        LongStep = 0.3;
    private const int MostRounds = 300;

    /// <summary>In a smaller region the models' solution is too coarse to show a slope.</summary>
    private const double TellingRadius = 1e-4;

    private double _penalty,
        _scale,
        _weight;

    /// <summary>
    /// Whether the models see no way towards feasibility at any penalty. Steps that the runs reject do not count: they show that
    /// the models are poor, not that the problem is infeasible.
    /// </summary>
    public bool IsAtDeadEnd { get; private set; }

    private bool IsHopeless => _penalty >= Hopeless * _scale;

    /// <summary>Null if the models could not be solved.</summary>
    public async Task<Step?> ProposeAsync(double[] center, Trust trust)
    {
        if (_penalty == 0)
            (_scale, _penalty) = (attempt.Gauge.FirstScale, 10 * attempt.Gauge.FirstScale);
        for (double? before = null; ; _penalty *= 10)
        {
            if (await SolveTwiceAsync(center, trust with { Penalty = _penalty }) is not { } step)
            {
                _penalty = Math.Max(10 * _scale, _penalty / 10);
                return null;
            }

            _scale = step.Scale;
            var (left, relief) = (
                step.Predicted.Infeasibility,
                step.AtCenter.Infeasibility - step.Predicted.Infeasibility
            );
            if (trust.Radius >= TellingRadius)
                IsAtDeadEnd = IsHopeless && relief < 0.02 * Math.Min(trust.Radius, left);
            if (left <= 0.1 * attempt.Options.Tolerance)
            {
                var natural = Math.Max(step.Multiplier, _scale);

                // A penalty far above the multipliers would reject good steps along a curved constraint.
                _weight = Math.Min(
                    _penalty,
                    Math.Max(Math.Max(1.5 * step.Multiplier, Math.Min(0.3 * _weight, 10 * natural)), 0.01 * _scale)
                );
                step.Weight =
                    relief > 0.1 * attempt.Options.Tolerance && step.Gain(_weight) < 0.1 * _weight * relief
                        ? _penalty
                        : _weight;

                // Multipliers that are not unique grow with the penalty, so they never raise it.
                _penalty = Math.Max(
                    Math.Min(_penalty, 3 * step.Multiplier),
                    Math.Clamp(_penalty / 10, 3 * _scale, 100 * natural)
                );
                return step;
            }

            var isHeldBack =
                step.Length > 0.9 * trust.Radius && relief > 0 && step.Gain(_penalty) >= 0.1 * _penalty * relief;
            if (IsHopeless || (isHeldBack && (relief > 0.5 * step.AtCenter.Infeasibility || relief < 1.1 * before)))
            {
                step.Weight = _weight = _penalty;
                _penalty /= isHeldBack && relief < 1.1 * before ? 10 : 1;
                return step;
            }

            before = relief;
        }
    }

    /// <summary>
    /// The models are not convex, and a long step may have crossed a ridge into a worse valley. So they are solved again from the
    /// other side of the centre. The workers hold only the last solution, so the first is found once more if it is the better.
    /// </summary>
    private async Task<Step?> SolveTwiceAsync(double[] center, Trust trust)
    {
        var first = await SolveAsync(center, center, trust);
        if (first is not { Length: > LongStep, Predicted.Infeasibility: < 1e-6 } || trust.Center == 0)
            return first;
        var system = attempt.System;
        var second = await SolveAsync(
            center,
            [
                .. center.Select(
                    (value, j) => Math.Clamp(value - (0.5 * (first.Point[j] - value)), system.Lower[j], system.Upper[j])
                ),
            ],
            trust
        );
        var gain = first.Gain(trust.Penalty);
        return second?.Gain(trust.Penalty) >= gain - (1e-6 * (Math.Abs(gain) + _scale))
            ? second
            : await SolveAsync(center, center, trust);
    }

    private async Task<Step?> SolveAsync(double[] center, double[] start, Trust trust)
    {
        var (modelled, outcome) = (attempt.Modelled(start, trust, Accuracy, MostRounds), (Outcome?)null);
        try
        {
            outcome = await new SchurMethod(modelled).SolveAsync();
        }
        catch (Ending ending)
        {
            outcome = ending.Outcome;
        }

        if (outcome.Status == StudyStatus.Unbounded)
            throw new Ending(outcome with { Design = null });
        if (attempt.RoundsLeft < 4)
            throw new Ending(Faults.Limit(attempt.Options));
        return outcome.Design is { Disagreement: <= 1e-4, Violation: <= 1e-4 } solution
            ? new Step(
                attempt,
                center,
                solution,
                await attempt.AssessAsync(trust.Center, AssessKind.Predict, attempt.Cancellation)
            )
            : null;
    }
}
