namespace Parley.Shared.Contract;

/// <summary>Where the surrogate method's local models hold.</summary>
/// <param name="Center">The id of the run that is the centre, or zero for the start.</param>
/// <param name="Radius">How far an input of an analysis may move, in sizes.</param>
/// <param name="Penalty">What it costs to violate a constraint by its size.</param>
/// <param name="IsRefined">Whether derivatives are to be taken by central differences.</param>
internal sealed record Trust(int Center, double Radius, double Penalty, bool IsRefined);

internal enum AssessKind
{
    /// <summary>The centre's values alone.</summary>
    Center,

    /// <summary>The centre with the candidate's multipliers, and the candidate as the local models see it.</summary>
    Predict,

    /// <summary>The candidate as the analyses themselves see it.</summary>
    Run,

    /// <summary>Whether the slopes behind a solution agree with runs a wide step away. It serves every method.</summary>
    Slopes,

    /// <summary>The same at a dead end, where a rough simulation's noise is measured even if they do.</summary>
    Noise,
}

/// <summary>The candidate is the design last verified in the study of the local models, or an iterate.</summary>
internal sealed record AssessRequest(string Study, int Id, int Center, AssessKind Kind)
{
    /// <summary>The id of the iterate that gives the candidate's local variables, in the elastic form.</summary>
    public int Iterate { get; init; }

    /// <summary>The shared variables that go with that iterate.</summary>
    public double[] Shared { get; init; } = [];
}

/// <summary>The two terms of the ℓ1 merit: a cost, and the sum of the constraints' violations in their sizes.</summary>
internal readonly record struct Merit(double Cost, double Infeasibility)
{
    /// <summary>The largest violation of each party, summed over the parties. Only the elastic form has it.</summary>
    public double Largest { get; init; }

    /// <summary>The sum of the violations, each at its own price. Only the elastic form has it.</summary>
    public double Priced { get; init; }

    public static Merit operator +(Merit a, Merit b) =>
        new(a.Cost + b.Cost, a.Infeasibility + b.Infeasibility)
        {
            Largest = a.Largest + b.Largest,
            Priced = a.Priced + b.Priced,
        };

    public double At(double penalty) => Cost + (penalty * Infeasibility);
}

internal sealed record Assessment
{
    /// <summary>A worker sends no more warnings than this, and a coordinator accepts no more.</summary>
    public const int MostWarnings = 20;

    /// <summary>Of the centre; null after a run.</summary>
    public Verdict? Verdict { get; init; }

    public Merit Center { get; init; }

    /// <summary>NaN if a run failed.</summary>
    public Merit Candidate { get; init; }

    public Merit Noise { get; init; }

    /// <summary>The candidate's distance from the centre, as the radius measures it.</summary>
    public double Length { get; init; }

    /// <summary>The largest multiplier of a constraint, times its size.</summary>
    public double Multiplier { get; init; }

    /// <summary>The distance, in sizes, over which the derivatives change by about their error.</summary>
    public double Blur { get; init; }

    /// <summary>The discipline's outputs at the candidate, as the local models see them. Empty without subspaces.</summary>
    public double[] Outputs { get; init; } = [];

    /// <summary>Whether the derivatives at the centre are only predicted.</summary>
    public bool IsEstimated { get; init; }

    /// <summary>Whether a simulation's noise is far from what its slopes were thought to have.</summary>
    public bool IsContradicted { get; init; }

    /// <summary>What the result should say of the simulations.</summary>
    public string[] Warnings { get; init; } = [];
}
