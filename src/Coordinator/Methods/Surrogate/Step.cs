using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>A solution of the local models, with what the disciplines say of it and of the centre.</summary>
internal sealed class Step
{
    private readonly double _systemCost,
        _tolerance,
        _unit;
    private readonly Merit _noise;

    public Step(Attempt attempt, double[] center, Design solution, Assessment[] assessments)
    {
        var (system, verdicts) = (attempt.System, Array.ConvertAll(assessments, own => own.Verdict!));
        (Point, _systemCost, _tolerance) = (
            solution.Point,
            system.ExactValues(solution.Point)[system.Model.Cost],
            attempt.Options.Tolerance
        );
        double[] judged = [.. center[..system.SharedCount], .. Point[system.SharedCount..]];
        Center = attempt.Judge(judged, judged, solution.Multipliers, verdicts);
        attempt.Gauge.Observe(Center.CostSlope);
        _unit = attempt.Gauge.Unit(Center.Cost, Center.CostSlope);
        AtCenter = assessments.Aggregate(new Merit(system.ExactValues(center)[system.Model.Cost], 0), (sum, own) =>
            sum + own.Center
        );
        (Predicted, _noise) = (
            Total(assessments),
            assessments.Aggregate(default(Merit), (sum, own) => sum + own.Noise)
        );
        (Length, Multiplier, Blur) = (Most(own => own.Length), Most(own => own.Multiplier), Most(own => own.Blur));

        double Most(Func<Assessment, double> figure) => assessments.Select(figure).Append(0).Max();
    }

    /// <summary>The system program's variables at the candidate.</summary>
    public double[] Point { get; }

    /// <summary>The centre, judged with the candidate's multipliers.</summary>
    public Design Center { get; }

    public Merit AtCenter { get; }

    public Merit Predicted { get; }

    public double Length { get; }

    public double Multiplier { get; }

    public double Blur { get; }

    /// <summary>The penalty with which the merit judges this step.</summary>
    public double Weight { get; set; }

    public double Scale => Math.Max(Center.CostSlope, _unit);

    /// <summary>The least change of the merit that means something, given the simulations' noise and the accuracy of the models' solution.</summary>
    public double Noise =>
        (2 * _noise.At(Weight))
        + (Steering.Accuracy * _tolerance * (_unit + (0.1 * Weight)))
        + (1e-14 * Math.Abs(AtCenter.Cost));

    /// <summary>Whether the noise puts the tolerance out of reach.</summary>
    public bool IsNoisy => Center.OptimalityNoise > 100 * _tolerance;

    public bool IsFeasibleWithinNoise =>
        Center.Violation <= 10 * _tolerance
        || AtCenter.Infeasibility <= (4 * _noise.Infeasibility) + (0.1 * _tolerance);

    /// <summary>However great the noise, it excuses no more than a thousandth of a constraint's value or size.</summary>
    public bool IsNearlyFeasible =>
        IsFeasibleWithinNoise && Math.Min(Center.Violation, AtCenter.Infeasibility) <= Math.Max(1e-3, 10 * _tolerance);

    public double Gain(double penalty) => AtCenter.At(penalty) - Predicted.At(penalty);

    /// <summary>The whole problem's merit at the candidate.</summary>
    public Merit Total(Assessment[] assessments) =>
        assessments.Aggregate(new Merit(_systemCost, 0), (sum, own) => sum + own.Candidate);
}
