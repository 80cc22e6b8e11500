using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods;

/// <summary>One round's targets, and the disciplines' responses to them.</summary>
/// <param name="Point">The system program's variables: the targets, then any that stand for kinks.</param>
/// <param name="Multipliers">Those of the system's rows.</param>
internal sealed record Trial(int Id, double[] Point, double[] Multipliers, Response[] Responses)
{
    public bool IsSolved { get; } = Array.TrueForAll(Responses, response => response.Status == ResponseStatus.Solved);

    public bool RunsAway => Array.Exists(Responses, response => response.Status == ResponseStatus.Unbounded);

    /// <summary>The system's cost at the targets, plus each discipline's at its copies.</summary>
    public double Cost { get; init; }

    /// <summary>The largest distance of a copy from its target, relative to the variable's size.</summary>
    public double Disagreement { get; init; }

    /// <summary>The most that any cost changes when one variable moves by its size.</summary>
    public double CostSlope { get; init; }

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
