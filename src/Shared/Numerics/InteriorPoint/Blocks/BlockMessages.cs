namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>A right-hand side of the Newton system.</summary>
internal enum Load
{
    /// <summary>The residuals of the barrier problem.</summary>
    Newton = 1,

    /// <summary>The same with the rows' residuals at a rejected point added: a second-order correction.</summary>
    Correction,

    /// <summary>The gradient alone, which gives the least-squares multipliers at the beginning of a phase.</summary>
    Multipliers,

    /// <summary>The first force of an inverse iteration, after the shift has been made as small as it can be.</summary>
    FirstMode,

    /// <summary>The shift times the last direction: a further step of that iteration.</summary>
    Mode,

    /// <summary>No force at all. The direction leads the variables that have lost their influence back to their starts.</summary>
    Retreat,

    /// <summary>A force along the last Newton direction. It brings out the part of that direction in which the problem curves least.</summary>
    Softest,
}

internal static class Loads
{
    /// <summary>Whether a load holds the Lagrangian's gradient.</summary>
    public static bool HasPrices(this Load load) => load is Load.Newton or Load.Correction or Load.Multipliers;

    /// <summary>Whether a load's direction is a step towards the barrier problem's solution, of which a share up to one is taken.</summary>
    public static bool IsNewtonStep(this Load load) => load is Load.Newton or Load.Correction;
}

/// <summary>A barrier problem to begin on, with slacks and multipliers centred anew.</summary>
/// <param name="SeeksFeasibility">Whether it is the restoration problem.</param>
internal sealed record Phase(bool SeeksFeasibility, double Barrier, double ObjectiveScale)
{
    /// <summary>Whether the rows become stiffer, since their softness has made a feasible program look infeasible.</summary>
    public bool Stiffens { get; init; }

    /// <summary>Whether the equalities' multipliers are estimated next, by <see cref="Load.Multipliers"/>. Else they are zero.</summary>
    public bool EstimatesMultipliers { get; init; }

    /// <summary>If positive, the variables that have run away first return to this share of their starts.</summary>
    public double Recall { get; init; }
}

/// <summary>The root's part of a direction, from which a block finds its own.</summary>
/// <param name="Forces">On the block's copies of the targets, besides their prices.</param>
/// <param name="Targets">Where the targets are. A copy that lags behind its target catches up over a full step.</param>
/// <param name="Steps">How the targets move.</param>
internal sealed record Aim(Load Load, double Barrier, double[] Forces, double[] Targets, double[] Steps);

/// <summary>A step along a direction. A block shortens it as its bounds demand.</summary>
/// <param name="Along">The load of the direction.</param>
internal sealed record Move(Load Along, double PrimalLength, double DualLength)
{
    /// <summary>The objective's scale from the step's end on, or zero to keep it.</summary>
    public double ObjectiveScale { get; init; }

    /// <summary>Whether the rows become stiffer there. See <see cref="BarrierProblem.Softness"/>.</summary>
    public bool Stiffens { get; init; }
}

/// <summary>What a block is to do in one round. The parts that are given are done in the order in which they stand here.</summary>
/// <param name="Id">The name of the point that the order leads to, if it leads to one.</param>
/// <param name="From">The name of the iterate, which is the last order's or that order's point. Zero names the start.</param>
internal sealed record BlockOrder(int Id, int From)
{
    public Phase? Begin { get; init; }

    public Aim? Aim { get; init; }

    public Move? Move { get; init; }

    /// <summary>Asks for the motion of the copies under another load, at the iterate.</summary>
    public Load? Condense { get; init; }

    /// <summary>If positive, asks for a survey of the newest point, in which a smaller influence than this counts as none.</summary>
    public double LeastInfluence { get; init; }
}

/// <summary>A part is null if it was not asked for, or if the functions are undefined or the matrix singular where it was.</summary>
internal sealed record BlockReply
{
    public DirectionReport? Direction { get; init; }

    public TrialReport? Trial { get; init; }

    public PointReport? Point { get; init; }

    /// <summary>At the new point if there is one, else at the iterate.</summary>
    public Condensation? Condensed { get; init; }

    public Survey? Survey { get; init; }
}

/// <summary>A block's Newton system, as its copies of the targets show it. See <see cref="Border"/>.</summary>
/// <param name="Motion">How the copies move under the load, if only their springs hold them.</param>
internal sealed record Condensation(double[] Motion)
{
    // The rest is given when the matrix is new.
    public double[] MotionPerBarrier { get; init; } = [];

    public double[] Springs { get; init; } = [];

    /// <summary>How the copies yield to forces: a lower triangle, row by row.</summary>
    public double[] Compliance { get; init; } = [];

    /// <summary>How many negative eigenvalues the compliance has, which other blocks must make up for.</summary>
    public int Concavities { get; init; }

    /// <summary>What the block added to its scaled Hessian.</summary>
    public double Shift { get; init; }

    public bool IsFinite =>
        Array.TrueForAll([Motion, MotionPerBarrier, Springs, Compliance], own => Vectors.AllFinite(own));
}

/// <summary>Which variables the optimality conditions no longer see. See <see cref="Influences"/>.</summary>
/// <param name="HasFaded">Whether that is so for a variable of the block's own.</param>
/// <param name="IsCostFlat">Whether the block's cost has neither slope nor curvature.</param>
/// <param name="Copies">The influence of each copy, or −1 if it has none and is not expected to.</param>
internal sealed record Survey(bool HasFaded, bool IsCostFlat, double[] Copies)
{
    /// <summary>The largest move of a variable, in its size, that one more Newton step would make.</summary>
    public double NextMove { get; init; }
}
