using Parley.Shared.Contract;
using Parley.Shared.Surrogates;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>A solution of the local models, with what the disciplines say of it and of the centre.</summary>
internal sealed class Step
{
    /// <summary>Central differences are taken at the candidate already, if the centre is within this many times its noise of optimal.</summary>
    private const double OneStepAway = 100;

    private readonly double _tolerance;
    private readonly double _unit;
    private readonly Merit _noise;

    /// <param name="assessments">The system's and the disciplines'.</param>
    public Step(Attempt attempt, Design center, double[] point, Assessment[] assessments)
    {
        attempt.Gauge.Observe(center.CostSlope);
        _tolerance = attempt.Options.Tolerance;
        _unit = attempt.Gauge.Unit(center.Cost, center.CostSlope);
        _noise = Sum(own => own.Noise);
        Point = point;
        IsEstimated = assessments.Any(own => own.IsEstimated);
        Center = IsEstimated ? center.Measured(double.NaN) : center;
        ApparentOptimality = center.Optimality;
        AtCenter = Sum(own => own.Center);
        Predicted = Sum(own => own.Candidate);
        Length = assessments.Max(own => own.Length);
        Multiplier = assessments.Max(own => own.Multiplier);
        Blur = assessments.Max(own => own.Blur);

        Merit Sum(Func<Assessment, Merit> merit) =>
            assessments.Aggregate(default(Merit), (sum, own) => sum + merit(own));
    }

    /// <summary>The system program's variables at the candidate.</summary>
    public double[] Point { get; }

    /// <summary>The id by which the workers know the solution, if it is an iterate.</summary>
    public int Iterate { get; init; }

    /// <summary>To what share of the study's tolerance the merit of the models' solution is known.</summary>
    public double Accuracy { get; init; } = IModelSolver.Accuracy;

    /// <summary>How much of the predicted infeasibility may be there only because the models were not solved exactly.</summary>
    public double InfeasibilityError { get; init; }

    /// <summary>The system's terms of the merit, if the constraints have prices of their own.</summary>
    public MeritFunction? SystemMerit { get; init; }

    /// <summary>Whether some derivatives at the centre are only predicted.</summary>
    public bool IsEstimated { get; }

    /// <summary>Whether they are so rough that the step's failure would say nothing of the region.</summary>
    public bool IsRoughlyEstimated { get; set; }

    /// <summary>The centre, judged with the candidate's multipliers. With predicted derivatives its optimality is unknown.</summary>
    public Design Center { get; }

    /// <summary>The centre's optimality error by the derivatives at hand, predicted or not.</summary>
    public double ApparentOptimality { get; }

    public Merit AtCenter { get; }

    public Merit Predicted { get; }

    public double Length { get; }

    public double Multiplier { get; }

    public double Blur { get; }

    /// <summary>That of the merit which judges this step.</summary>
    public Charge Charge { get; set; } = new(0, IsPriced: false);

    /// <summary>How much lower that merit is at the candidate than at the centre, as the local models see it.</summary>
    public double PredictedReduction => Reduction(Predicted);

    /// <summary>How much less infeasible the models see the candidate than the centre.</summary>
    public double Relief => AtCenter.Infeasibility - Predicted.Infeasibility;

    public double Scale => Math.Max(Center.CostSlope, _unit);

    /// <summary>The least change of the merit that means something, given the simulations' noise and the accuracy of the models' solution.</summary>
    public double Noise => NoiseWith(Charge);

    /// <summary>The same as a share of the objective, or of how much that changes if it is near zero.</summary>
    public double RelativeNoise => Noise / Math.Max(_unit, Math.Abs(AtCenter.Cost));

    /// <summary>How much of the predicted reduction may come from the errors of the derivatives.</summary>
    public double ReductionNoise => Length * Center.Verdicts.Sum(verdict => verdict.SlopeError);

    /// <summary>Whether the noise puts the tolerance out of reach.</summary>
    public bool IsNoisy => Center.SlopeNoise > 100 * _tolerance;

    /// <summary>Whether it is the error of forward differences that keeps the centre from the tolerance.</summary>
    public bool NeedsBetterDerivatives =>
        !IsNoisy && Center.SlopeNoise > 0.5 * _tolerance && ApparentOptimality <= 3 * Center.SlopeNoise;

    /// <summary>Whether that is to be expected at the candidate, where forward differences would then be wasted.</summary>
    public bool NeedsBetterDerivativesNext =>
        !IsNoisy && Center.SlopeNoise > _tolerance && ApparentOptimality <= OneStepAway * Center.SlopeNoise;

    public bool IsFeasibleWithinNoise =>
        Center.Violation <= 10 * _tolerance
        || AtCenter.Infeasibility <= (4 * _noise.Infeasibility) + (0.1 * _tolerance);

    /// <summary>However great the noise, it excuses no more than a thousandth of a constraint's value or size.</summary>
    public bool IsNearlyFeasible =>
        IsFeasibleWithinNoise && Math.Min(Center.Violation, AtCenter.Infeasibility) <= Math.Max(1e-3, 10 * _tolerance);

    /// <summary>How much lower the merit is at a design than at the centre.</summary>
    public double Reduction(Merit found) => AtCenter.Cost - found.Cost + Charge.Of(AtCenter) - Charge.Of(found);

    /// <summary>The predicted reduction of the ℓ1 merit with one penalty for all constraints.</summary>
    public double Gain(double penalty) => AtCenter.At(penalty) - Predicted.At(penalty);

    public double NoiseWith(Charge charge)
    {
        var ofSolution = Accuracy * _tolerance * (_unit + (0.1 * charge.Weight));
        return (2 * (_noise.Cost + charge.Of(_noise))) + ofSolution + (1e-14 * Math.Abs(AtCenter.Cost));
    }
}
