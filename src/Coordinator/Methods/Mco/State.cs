using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Mco;

/// <summary>The master's function at one position, for one set of weights.</summary>
/// <param name="Value">Φ = F + Σg with the system's barrier; infinite if a discipline found no solution.</param>
/// <param name="Discord">The sum of all distances between copies and targets, in sizes.</param>
internal sealed record State(
    Position Position,
    Weights Weights,
    Trial Trial,
    double Value,
    double ValuePerBarrier,
    double Discord
)
{
    /// <summary>What rounding may add to a difference of two values.</summary>
    public double Noise =>
        1e-14 * (Math.Abs(Value) + Trial.Sum(response => Math.Abs(response.Value)) + (0.1 * Weights.Penalty));

    /// <summary>Spends one round on the disciplines' values at a position.</summary>
    public static async Task<State> EvaluateAsync(
        Attempt attempt,
        NewtonMaster master,
        Position position,
        Weights weights,
        Trial? from
    )
    {
        var trial = await attempt.RespondAsync(
            position.Point,
            position.Multipliers,
            weights.Terms(Curvature.PrimalDual),
            from
        );
        var shown = trial.IsSolved || from is not { Responses.Length: > 0 } ? trial : from;
        attempt.Report(
            new Round(0, shown.Cost, shown.Disagreement)
            {
                Optimality = attempt.BarrierTerms * weights.Barrier / attempt.Gauge.Unit(shown),
                Barrier = weights.Barrier,
                Penalty = weights.Penalty,
            }
        );

        var own = master.OwnValue(position, weights);
        var value = trial.IsSolved ? own.Value + trial.Sum(response => response.Value) : double.PositiveInfinity;
        var perBarrier = own.PerBarrier + trial.Sum(response => response.ValuePerBarrier);
        return new State(position, weights, trial, value, perBarrier, trial.Discord(weights.Sizes));
    }
}
