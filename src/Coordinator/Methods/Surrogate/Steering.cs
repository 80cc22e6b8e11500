using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// Solves the local models, with a penalty large enough that the step makes its way towards feasibility (Byrd, Nocedal and Waltz
/// 2008). Solving again costs rounds but no run. It also chooses what the merit that judges the step charges for violations.
/// </summary>
internal sealed class Steering(Attempt attempt, IModelSolver solver)
{
    /// <summary>The penalty is at least this many times the objective's scale, and rises and falls by this factor.</summary>
    private const double PenaltyFactor = 10;

    /// <summary>A penalty this many times the objective's scale will not make the models feasible.</summary>
    private const double Hopeless = 1e6;

    /// <summary>In a smaller region the models' solution is too coarse to show a slope.</summary>
    private const double TellingRadius = 1e-4;

    // An infeasible step makes headway if it mends this share of the violations, or of the radius. It makes none below the second.
    private const double Headway = 0.1;
    private const double NoHeadway = 0.02;

    /// <summary>The penalty has the last word on a step if the cost takes back less than the rest of this share of its gain.</summary>
    private const double DominantShare = 0.7;

    // The merit's weight is this many times the largest multiplier, and no less than this share of the last weight.
    private const double WeightMargin = 1.5;
    private const double WeightMemory = 0.3;

    private double _penalty;
    private double _scale;
    private double _weight;

    /// <summary>
    /// Whether the models see no way towards feasibility at any penalty. Steps that the runs reject do not count: they show that
    /// the models are poor, not that the problem is infeasible.
    /// </summary>
    public bool IsAtDeadEnd { get; private set; }

    private bool IsHopeless => _penalty >= Hopeless * _scale;

    private double NegligibleViolation => 0.1 * attempt.Options.Tolerance;

    private double LowerPenalty => Math.Max(PenaltyFactor * _scale, _penalty / PenaltyFactor);

    /// <summary>Null if the models could not be solved.</summary>
    /// <param name="isCautious">Whether all constraints are to have the same price, which is slower but cannot cycle.</param>
    public async Task<Step?> ProposeAsync(double[] center, Trust trust, bool isCautious)
    {
        if (_penalty == 0)
        {
            _scale = attempt.Gauge.FirstScale;
            _penalty = PenaltyFactor * _scale;
        }

        var usualPenalty = _penalty;
        for (; ; _penalty *= PenaltyFactor)
        {
            if (await solver.SolveAsync(center, trust with { Penalty = _penalty }, _scale) is not { } step)
            {
                _penalty = LowerPenalty;
                return null;
            }

            _scale = step.Scale;
            if (LosesGround(step, trust))
            {
                if (!IsHopeless)
                    continue;
                _penalty = usualPenalty;
                return null;
            }

            if (trust.Radius >= TellingRadius)
                IsAtDeadEnd =
                    IsHopeless && step.Relief < NoHeadway * Math.Min(trust.Radius, step.Predicted.Infeasibility);
            if (IsFeasible(step))
                return ChargeFeasible(step, isCautious);
            var makesHeadway = step.Relief > Headway * Math.Min(trust.Radius, step.AtCenter.Infeasibility);
            if (IsHopeless || (makesHeadway && step.Gain(_penalty) >= DominantShare * _penalty * step.Relief))
                return ChargeInfeasible(step);
        }
    }

    /// <summary>
    /// Whether the models themselves see a step add to the violations. An objective may fall without limit off the feasible set, as
    /// at a pole. No penalty outweighs that, and only a smaller region keeps the step away from it.
    /// </summary>
    private static bool LosesGround(Step step, Trust trust) => -step.Relief > Math.Max(trust.Radius, Headway);

    /// <summary>A constraint that the models' solution really violates has the penalty for its multiplier.</summary>
    private bool IsFeasible(Step step) =>
        step.Predicted.Infeasibility <= NegligibleViolation
        || (step.Predicted.Infeasibility <= step.InfeasibilityError && step.Multiplier < 0.9 * _penalty);

    private Step ChargeFeasible(Step step, bool isCautious)
    {
        // A weight far above the multipliers would reject good steps along a curved constraint.
        var natural = Math.Max(step.Multiplier, _scale);
        var remembered = Math.Min(WeightMemory * _weight, PenaltyFactor * natural);
        _weight = Math.Min(_penalty, Math.Max(Math.Max(WeightMargin * step.Multiplier, remembered), 0.01 * _scale));
        step.Charge = new Charge(_weight, IsPriced: step.SystemMerit is not null && !isCautious)
        {
            SquareWeight = _scale,
        };

        // Where the models are not convex, the multipliers may be too low to make up for what feasibility costs.
        var relieved = step.Charge.Of(step.AtCenter) - step.Charge.Of(step.Predicted);
        if (step.Relief > NegligibleViolation && step.PredictedReduction < Headway * relieved)
            step.Charge = new Charge(_penalty, IsPriced: false);

        // Multipliers that are not unique grow with the penalty, so they never raise it.
        var needed = Math.Min(_penalty, 2 * WeightMargin * step.Multiplier);
        _penalty = Math.Max(needed, Math.Min(LowerPenalty, PenaltyFactor * PenaltyFactor * natural));
        return step;
    }

    private Step ChargeInfeasible(Step step)
    {
        _weight = _penalty;
        step.Charge = new Charge(_penalty, IsPriced: false);
        if (!IsHopeless && step.Gain(LowerPenalty) >= 0.9 * LowerPenalty * step.Relief)
            _penalty = LowerPenalty;
        return step;
    }
}
