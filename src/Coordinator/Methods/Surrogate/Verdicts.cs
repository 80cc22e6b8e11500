using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>Words the ending of the surrogate method, once no step can be told from the centre.</summary>
internal static class Verdicts
{
    /// <summary>Where the noise could explain an optimality error of this much, the derivatives show no way at all.</summary>
    private const double Blinding = 0.3;

    /// <summary>Up to this optimality error the slopes vouch for a design. Beyond it only the values can.</summary>
    private const double Telling = 0.03;

    /// <summary>Values with more noise than this share of the objective cannot show that a design is within that share of a minimum.</summary>
    private const double NoisiestSolution = 0.01;

    /// <summary>A discipline holds a conflict in place if its price of a shared variable is this share of the penalty.</summary>
    private const double ConflictShare = 1e-2;

    /// <param name="isAtDeadEnd">Whether the models see no way towards feasibility.</param>
    public static Outcome Conclude(Attempt attempt, Center center, Step step, bool isAtDeadEnd)
    {
        if (!step.IsFeasibleWithinNoise && step.Center.Violation > 100 * attempt.Options.Tolerance && isAtDeadEnd)
            return Infeasible(attempt, center, step) with { Design = step.Center };
        var design = center.Best!;
        if (!design.IsOptimal && design.Optimality > Telling && step.RelativeNoise > NoisiestSolution)
        {
            var message =
                $"the simulations are too noisy, or have too few digits, to tell an optimum: {design.Figures}; the objective's noise is {step.Noise:0.0e0}";
            return new Outcome(StudyStatus.Stalled, message, design) { IsDeadEnd = true };
        }

        if (!design.IsOptimal && step.IsNearlyFeasible && design.Disagreement <= 1e-6 && IsExplainedByNoise(design))
        {
            var message =
                $"converged as far as the simulations' noise allows: {design.Figures}; the objective's noise is {step.Noise:0.0e0}";
            return new Outcome(StudyStatus.Approximate, message, design);
        }

        return design.Conclude(
            design.OptimalityNoise > Blinding
                ? "the simulations have too few digits to show the way"
                : "the simulations show no better design nearby"
        );
    }

    /// <summary>The larger the optimality error, the more fully the noise must explain it.</summary>
    public static bool IsExplainedByNoise(Design design) =>
        design.Optimality
        <= Math.Max(
            Math.Clamp(10 * design.OptimalityNoise, 1e-3, Telling),
            Math.Min(2 * design.OptimalityNoise, Blinding)
        );

    private static Outcome Infeasible(Attempt attempt, Center center, Step step)
    {
        var verdicts = step.Center.Verdicts;
        var sizes = Scaling.VariableSizes(attempt.System, center.Point);
        double[][] prices =
        [
            .. verdicts.Select(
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
        if (pull > ConflictShare * step.Charge.Weight)
            return Faults.Conflict(attempt, prices, sizes);
        var mostViolated = verdicts.Index().MaxBy(own => own.Item.Violation).Index;
        return Faults.OfDiscipline(attempt.Names[mostViolated], ResponseStatus.Infeasible, "");
    }
}
