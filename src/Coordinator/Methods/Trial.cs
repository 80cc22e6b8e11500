using Parley.Shared.Contract;
using Parley.Shared.Numerics;

namespace Parley.Coordinator.Methods;

/// <summary>One round's targets, and the disciplines' responses to them.</summary>
/// <param name="Point">The system program's variables: the targets, then any that stand for kinks. Targets for costs follow.</param>
/// <param name="Targets">For each discipline, the indices of its targets in the point.</param>
/// <param name="Multipliers">Those of the system's rows.</param>
internal sealed record Trial(int Id, double[] Point, double[] Multipliers, int[][] Targets, Response[] Responses)
{
    public bool IsSolved { get; } = Array.TrueForAll(Responses, response => response.Status == ResponseStatus.Solved);

    public bool RunsAway => Array.Exists(Responses, response => response.Status == ResponseStatus.Unbounded);

    /// <summary>The system's cost at the targets, plus each discipline's at its copies.</summary>
    public double Cost { get; init; }

    /// <summary>The largest distance of a copy from its target, relative to the variable's size.</summary>
    public double Disagreement { get; init; }

    /// <summary>The most that any cost changes when one variable moves by its size.</summary>
    public double CostSlope { get; init; }

    /// <summary>Each discipline's prices, where a method's master finds them and the responses do not.</summary>
    public double[][]? Prices { get; init; }

    /// <summary>The sum of all distances between copies and targets, in sizes.</summary>
    public double Discord(double[] sizes) => Enumerable.Range(0, Targets.Length).Sum(i => Discord(i, sizes));

    public double Discord(int discipline, double[] sizes) =>
        Targets[discipline]
            .Select((target, k) => Math.Abs(Responses[discipline].Copies[k] - Point[target]) / sizes[target])
            .Sum();

    /// <summary>Each discipline's gradient, as it predicts it after a step of the targets; without a step, as it is.</summary>
    public double[][] GradientsAfter(double[]? step) =>
        [
            .. Responses.Zip(Targets, (response, targets) =>
                step is null ? response.Gradient : response.GradientAfter(Vectors.Gather(step, targets))
            ),
        ];

    /// <summary>Adds up in the disciplines' order, so that the bits never depend on who answered first.</summary>
    public double Sum(Func<Response, double> term)
    {
        var sum = 0.0;
        foreach (var response in Responses)
            sum += term(response);
        return sum;
    }
}

/// <summary>What a round asks of the disciplines, besides the targets.</summary>
/// <param name="Penalties">γ for each target.</param>
internal sealed record Terms(double[] Penalties, double Barrier, double ObjectiveScale, Curvature Curvature);
