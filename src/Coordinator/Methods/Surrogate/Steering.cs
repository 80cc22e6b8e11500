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

    private const double Hopeless = 1e6;
    private const int MostRounds = 300;

    private double _penalty, _scale, _weight;

    public bool IsHopeless => _penalty >= Hopeless * _scale;

    /// <summary>Null if the models could not be solved.</summary>
    public async Task<Step?> ProposeAsync(double[] center, Trust trust)
    {
        if (_penalty == 0)
            (_scale, _penalty) = (attempt.Gauge.FirstScale, 10 * attempt.Gauge.FirstScale);
        for (double? before = null; ; _penalty *= 10)
        {
            if (await SolveAsync(center, trust with { Penalty = _penalty }) is not { } step)
            {
                _penalty = Math.Max(10 * _scale, _penalty / 10);
                return null;
            }

            _scale = step.Scale;
            var (left, relief) = (step.Predicted.Infeasibility, step.AtCenter.Infeasibility - step.Predicted.Infeasibility);
            if (left <= 0.1 * attempt.Options.Tolerance)
            {
                // A penalty far above the multipliers would reject good steps along a curved constraint.
                _weight = Math.Min(_penalty, Math.Max(Math.Max(1.5 * step.Multiplier, 0.3 * _weight), 0.01 * _scale));
                step.Weight = relief > 0.1 * attempt.Options.Tolerance && step.Gain(_weight) < 0.1 * _weight * relief ? _penalty : _weight;
                _penalty = Math.Max(Math.Max(10 * step.Multiplier, 3 * _scale), _penalty / 10);
                return step;
            }

            var isHeldBack = step.Length > 0.9 * trust.Radius && relief > 0 && step.Gain(_penalty) >= 0.1 * _penalty * relief;
            if (IsHopeless || (isHeldBack && (relief > 0.5 * step.AtCenter.Infeasibility || relief < 1.1 * before)))
            {
                step.Weight = _weight = _penalty;
                _penalty /= isHeldBack && relief < 1.1 * before ? 10 : 1;
                return step;
            }

            before = relief;
        }
    }

    private async Task<Step?> SolveAsync(double[] center, Trust trust)
    {
        var (modelled, outcome) = (attempt.Modelled(center, trust, Accuracy, MostRounds), (Outcome?)null);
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
            ? new Step(attempt, center, solution, await attempt.AssessAsync(trust.Center, AssessKind.Predict, attempt.Cancellation))
            : null;
    }
}
