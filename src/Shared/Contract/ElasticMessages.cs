namespace Parley.Shared.Contract;

/// <summary>The directions in which a wide coupling may move, as far as one discipline takes part in it.</summary>
/// <param name="Shared">The positions of the coupling's elements among the discipline's shared variables.</param>
/// <param name="Moves">For each direction, how far each element moves for one unit of its coordinate.</param>
internal sealed record Subspace(int[] Shared, double[][] Moves);

/// <param name="Sizes">One for each shared variable.</param>
internal sealed record LinearizeRequest(string Study, int Center, bool IsRefined, double[] Sizes)
{
    public Subspace[] Subspaces { get; init; } = [];

    /// <summary>The positions of the shared variables on which no run is to be spent yet.</summary>
    public int[] Deferred { get; init; } = [];

    public bool WantsSlopes { get; init; }
}

/// <summary>How a discipline's outputs can move from the centre.</summary>
/// <param name="Sizes">One for each shared variable, larger than requested where the differences call for that.</param>
/// <param name="Reaches">How far one size of a variable moves each output.</param>
/// <param name="Errors">How far each of those may be off.</param>
internal sealed record Linearization(double[] Sizes, double[] Outputs, double[] Reaches, double[] Errors)
{
    /// <summary>The opening again, now with derivatives. Null beyond the start.</summary>
    public Opening? Opening { get; init; }

    /// <summary>Output after output: its slope by each coordinate, then by each of the team's own directions.</summary>
    public double[] Slopes { get; init; } = [];

    /// <summary>In how many independent directions the local variables move the outputs.</summary>
    public int LocalRank { get; init; }
}

/// <param name="Sizes">One for each shared variable.</param>
/// <param name="EstimateTolerance">A local model that missed the centre's values by less than this share may predict its derivatives.</param>
internal sealed record SolveStart(Trust Trust, double[] Sizes, double ObjectiveScale, double EstimateTolerance);

/// <summary>Asks for the first iterate of a solve of the local models, or for the next.</summary>
internal sealed record IterateRequest(string Study, int Id, double Barrier)
{
    public SolveStart? Start { get; init; }

    /// <summary>The Newton step of the discipline's copies. A stiff constraint needs more of its digits than its end has.</summary>
    public double[] Step { get; init; } = [];

    public bool WantsAssessment { get; init; }
}

/// <summary>One party's iterate in a solve of the local models, with the quadratic model of its optimal value.</summary>
internal sealed record ModelIterate
{
    public bool IsDefined { get; init; }

    public double[] Copies { get; init; } = [];

    /// <summary>At a barrier of zero.</summary>
    public double[] Gradient { get; init; } = [];

    public double[] GradientPerBarrier { get; init; } = [];

    /// <summary>The lower triangle, row by row.</summary>
    public double[] Hessian { get; init; } = [];

    public double[] Prices { get; init; } = [];

    public double Complementarity { get; init; }

    public int BarrierTerms { get; init; }

    public double PrimalError { get; init; }

    public double DualError { get; init; }

    public double StepShare { get; init; }

    public Merit Center { get; init; }

    public Merit Candidate { get; init; }

    public double Length { get; init; }

    public Assessment? Assessment { get; init; }

    /// <summary>As in <see cref="Linearization"/>, at the start of a solve.</summary>
    public double[] Sizes { get; init; } = [];
}
