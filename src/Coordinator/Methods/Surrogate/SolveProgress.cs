using Parley.Shared.Contract;
using Parley.Shared.Numerics;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>How near a solve of the local models must come to their optimum.</summary>
/// <param name="Share">Of the solution's gain.</param>
/// <param name="Tolerance">The study's.</param>
/// <param name="Unit">What errors of the objective are measured against.</param>
internal sealed record SolveAccuracy(double Share, double Tolerance, double Unit);

/// <summary>How far all parties' iterates together are from a solution of the local models, and which barrier to aim for next.</summary>
internal sealed class SolveProgress
{
    /// <summary>
    /// However small its gain, a solution's complementarity need not be below this share of the tolerance. The barrier moves the solution
    /// by about its square root, which the certificate would take for a slope.
    /// </summary>
    public const double FinestComplementarity = 1e-4;

    /// <summary>The residuals may be this many times the complementarity that is aimed for, since the next run will have its own.</summary>
    private const double ResidualAllowance = 10;

    // The barrier falls to this share of the mean complementarity: at the first step, after a full one, and after a short one.
    private const double FirstCentering = 0.1;
    private const double LeastCentering = 0.02;
    private const double MostCentering = 0.2;

    /// <summary>The barrier stays above this share of the residuals, or the iterates would jam against the bounds.</summary>
    private const double ResidualShare = 0.01;

    private readonly double _complementarity;
    private readonly double _stepShare;
    private readonly double _target;
    private readonly double _residualCost;

    /// <param name="sizes">Those of the coordinates.</param>
    public SolveProgress(
        ModelIterate system,
        ModelIterate[] disciplines,
        Coordinates coordinates,
        double[] sizes,
        SolveStart start,
        SolveAccuracy accuracy
    )
    {
        var (trust, _, scale, _) = start;
        var prices = (double[])system.Prices.Clone();
        var disagreement = 0.0;
        foreach (var (own, party) in disciplines.Zip(coordinates.Disciplines))
        {
            foreach (var (j, index) in party.Indices.Index())
            {
                prices[index] += own.Prices[j];
                disagreement = Math.Max(disagreement, Math.Abs(own.Copies[j] - system.Copies[index]) / sizes[index]);
            }
        }

        ModelIterate[] all = [system, .. disciplines];
        _complementarity = all.Sum(own => own.Complementarity);
        _stepShare = all.Min(own => own.StepShare);
        BarrierTerms = Math.Max(1, all.Sum(own => own.BarrierTerms));
        CostGain = all.Sum(own => own.Center.Cost - own.Candidate.Cost);
        CenterInfeasibility = all.Sum(own => own.Center.Infeasibility);
        var gain = Math.Max(0, all.Sum(own => own.Center.At(trust.Penalty) - own.Candidate.At(trust.Penalty)));
        var finestError = IModelSolver.Accuracy * accuracy.Tolerance;

        // Violations that the models cannot mend are part of the merit, and at a high penalty their round-off dwarfs the cost's.
        var unit =
            accuracy.Unit
            + (trust.Penalty * Math.Min(CenterInfeasibility, all.Sum(own => own.Candidate.Infeasibility)));
        LeastGain = finestError * unit;
        _target = Math.Max(FinestComplementarity * accuracy.Tolerance * unit, accuracy.Share * gain);

        // A slope is worth the step's length times itself. A step that only mends violations is short, but may have far to go.
        var length = Math.Max(all.Max(own => own.Length), Math.Min(trust.Radius, Math.Sqrt(gain / scale)));
        var primalError = all.Sum(own => own.PrimalError) + disagreement;
        var dualError = Math.Max(all.Max(own => own.DualError), Vectors.MaxAbsProduct(prices, sizes));
        var isPrimalSolved =
            primalError * trust.Penalty <= ResidualAllowance * _target || primalError <= 0.1 * finestError;
        var isDualSolved = dualError <= LeastGain || dualError * length < ResidualAllowance * accuracy.Share * gain;
        _residualCost =
            (isDualSolved ? 0 : dualError * length)
            + (isPrimalSolved ? 0 : primalError * Math.Min(trust.Penalty, scale));

        IsSolved = _complementarity <= _target && isPrimalSolved && isDualSolved;
        IsUsable = disagreement <= 1e-3 * length && primalError * trust.Penalty <= 0.5 * gain;
        InfeasibilityError = 2 * (primalError + (ResidualAllowance * _complementarity / trust.Penalty));
    }

    public bool IsSolved { get; }

    /// <summary>Whether the parties agree on a design that gains something, even if it is not the models' optimum.</summary>
    public bool IsUsable { get; }

    public int BarrierTerms { get; }

    public double CostGain { get; }

    /// <summary>A gain below this is of no interest.</summary>
    public double LeastGain { get; }

    public double CenterInfeasibility { get; }

    /// <summary>How much of the iterate's infeasibility may be there only because it is not the exact solution.</summary>
    public double InfeasibilityError { get; }

    /// <summary>Whether an iterate at this barrier may be the solution.</summary>
    public bool IsFinal(double barrier) => barrier * BarrierTerms <= 2 * _target;

    /// <summary>The fuller the last step, the further the barrier falls (as in Mehrotra 1992, with that step for the predictor).</summary>
    public double NextBarrier(bool isFirst)
    {
        var centering = isFirst
            ? FirstCentering
            : Math.Clamp(Math.Pow(1 - _stepShare, 2), LeastCentering, MostCentering);
        var total = Math.Max(centering * _complementarity, Math.Min(_complementarity, ResidualShare * _residualCost));
        return Math.Max(total, 0.2 * _target) / BarrierTerms;
    }
}
