using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods;

/// <summary>How a design is judged whose wide couplings have derivatives only in subspaces.</summary>
/// <param name="Certify">The system's certificate in the subspaces' coordinates, given the disciplines' prices of the targets.</param>
/// <param name="LeftOut">What the Lagrangian may gain, over one size of a variable, from motions outside the subspaces.</param>
internal sealed record ReducedJudgement(Func<(double Now, double AtStart)[], Certificate> Certify, double LeftOut);

/// <summary>
/// A design, judged against the original problem by adding the system's certificate to the disciplines'. No method calls a
/// design optimal without it.
/// </summary>
internal sealed class Design
{
    private readonly double _tolerance,
        _overlooked;

    /// <param name="design">The system program's variables, as they will be reported.</param>
    /// <param name="point">Where the system's derivatives are taken.</param>
    /// <param name="multipliers">Those of the system's rows.</param>
    public Design(
        Attempt attempt,
        double[] design,
        double[] point,
        double[] multipliers,
        Verdict[] verdicts,
        ReducedJudgement? reduced
    )
    {
        var system = attempt.System;
        (Point, Multipliers) = (design, multipliers);
        (Verdicts, Shared, _tolerance) = (verdicts, system.Design(design), attempt.Options.Tolerance);
        var prices = new (double Now, double AtStart)[system.SharedCount];
        var sizes = Scaling.VariableSizes(system, design);
        for (var i = 0; i < verdicts.Length; i++)
        {
            var (reads, targets) = (attempt.Coupling.Reads[i], attempt.Targets[i]);
            for (int k = 0, j = 0; k < reads.Length; k++)
            {
                if (system.Variables[reads[k]].IsFixed)
                    continue;
                prices[targets[j]].Now += verdicts[i].Prices[k];
                prices[targets[j]].AtStart += attempt.Openings[i].AtStart.Prices[k];
                Disagreement = Math.Max(
                    Disagreement,
                    Math.Abs(verdicts[i].Copies[j] - design[targets[j]]) / sizes[targets[j++]]
                );
            }
        }

        var own = reduced?.Certify(prices) ?? new Certificate(system, design, point, multipliers, 0, prices);
        var leftOut = reduced?.LeftOut ?? 0;
        double slope = own.CostSlope,
            stationarity = own.Stationarity,
            gap = own.Gap;
        Cost = own.Cost;
        Violation = own.Violation;
        Active = own.Active;
        foreach (var verdict in verdicts)
        {
            (Cost, gap) = (Cost + verdict.Cost, gap + verdict.Gap);
            (slope, stationarity) = (Math.Max(slope, verdict.CostSlope), Math.Max(stationarity, verdict.Stationarity));
            Violation = Math.Max(Violation, verdict.Violation);
        }

        CostSlope = slope = attempt.Gauge.Credible(slope, Cost);
        var unit = attempt.Gauge.Unit(Cost, slope);
        SlopeNoise = verdicts.Sum(verdict => verdict.SlopeError) / Math.Max(unit, 1e-3 * slope);
        OptimalityNoise = SlopeNoise + (leftOut / Math.Max(unit, 1e-3 * slope));
        _overlooked = own.Overlooked / unit;
        Optimality = Math.Max(gap / unit, (stationarity + leftOut) / Math.Max(unit, 1e-3 * slope));
    }

    /// <summary>The system program's variables.</summary>
    public double[] Point { get; }

    public double[] Multipliers { get; }

    /// <summary>The values of all of the coupling's shared variables.</summary>
    public double[] Shared { get; }

    public Verdict[] Verdicts { get; }

    /// <summary>The system's own constraints and bounds that hold the design in place.</summary>
    public ActiveSet Active { get; }

    /// <summary>The system's cost plus the disciplines'.</summary>
    public double Cost { get; }

    public double CostSlope { get; }

    public double Disagreement { get; }

    public double Violation { get; }

    public double Optimality { get; private set; }

    /// <summary>How much of the optimality error the noise of simulations could explain.</summary>
    public double OptimalityNoise { get; }

    /// <summary>The part of that which better differences could lessen. The rest is what subspaces leave out.</summary>
    public double SlopeNoise { get; }

    public double Error => Math.Max(Math.Max(Disagreement, Violation), Optimality);

    public bool IsFeasible => Violation <= _tolerance;

    public bool IsOptimal => Error <= _tolerance;

    /// <summary>This design with a method's own measure of optimality, for a method that finds no local multipliers.</summary>
    public Design Measured(double optimality)
    {
        var design = (Design)MemberwiseClone();
        design.Optimality = Math.Max(optimality, _overlooked);
        return design;
    }

    public string Figures =>
        $"disagreement {Disagreement:0.0e0}, violation {Violation:0.0e0}, optimality {(double.IsNaN(Optimality) ? "unknown" : $"{Optimality:0.0e0}")}";

    /// <summary>The outcome of a method that has converged as far as it can.</summary>
    /// <param name="obstacle">What kept the method from going further, as a clause.</param>
    public Outcome Conclude(string obstacle)
    {
        if (IsOptimal)
            return new Outcome(
                StudyStatus.Optimal,
                $"the disciplines agree and the first-order conditions hold to {_tolerance:0.#e0}",
                this
            );

        // Derivatives keep about half the digits of the values that they come from.
        if (
            Optimality <= Math.Min(10 * OptimalityNoise, 0.1)
            && Math.Max(Disagreement, Violation)
                <= Math.Min(1e-3, Math.Max(_tolerance, 10 * OptimalityNoise * OptimalityNoise))
        )
            return new Outcome(
                StudyStatus.Approximate,
                $"converged as far as the simulations' noise allows: {Figures}",
                this
            );
        var near = Math.Max(_tolerance, StudyOptions.DefaultTolerance);
        return Math.Max(Disagreement, Violation) <= 10 * near && Optimality <= 100 * near
            ? new Outcome(StudyStatus.Approximate, $"{obstacle}, short of the tolerance: {Figures}", this)
            : new Outcome(StudyStatus.Stalled, $"{obstacle}, at a design that is not optimal: {Figures}", this)
            {
                IsDeadEnd = true,
            };
    }
}
