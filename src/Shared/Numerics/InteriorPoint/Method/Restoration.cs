namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Lessens the violation where the barrier method has stalled, by the same method on the problem of least violation (Wächter and
/// Biegler 2006, section 3.3). That problem has the same blocks.
/// </summary>
internal sealed class Restoration(BlockSet blocks, SolveOptions options, Divergence divergence)
{
    /// <summary>A smaller scaled violation than this counts as none.</summary>
    public const double FeasibleViolation = 1e-8;

    /// <summary>Restoration ends once it has cut the violation to this share.</summary>
    private const double RestoredShare = 1e-2;

    /// <summary>A run that breaks off has still been of use if it has cut the violation to this share.</summary>
    private const double UsefulShare = 0.5;

    /// <summary>A run that leaves this share of the violation has changed nothing.</summary>
    private const double UnchangedShare = 0.99;

    // The first barrier is a share of the largest violation, within limits.
    private const double BarrierPerViolation = 0.1;
    private const double LeastFirstBarrier = 1e-9;
    private const double LargestFirstBarrier = 1e-2;

    // A run that breaks off below the first of these barriers was at a minimum all the same.
    private const double TellingBarrier = 1e-8;
    private const double FinalBarrier = 1e-12;

    private const double Accuracy = 1e-4;

    /// <summary>Whether variables that have run away first return to their starts. The violation is then removed wholly.</summary>
    public bool GoesBack { get; init; }

    public int Iterations { get; private set; }

    private PointReport Point => blocks.Report;

    /// <summary>Returns null if the barrier method can go on, and else the ending.</summary>
    public async Task<SolveStatus?> RunAsync()
    {
        var barrier = Math.Clamp(BarrierPerViolation * Point.LargestViolation, LeastFirstBarrier, LargestFirstBarrier);
        var phase = new Phase(SeeksFeasibility: true, barrier, ObjectiveScale: 1) { Recall = GoesBack ? 1 : 0 };
        if (!await blocks.BeginAsync(phase))
            return SolveStatus.Stalled;

        var entry = Point.Violation;
        var enough = GoesBack ? FeasibleViolation : RestoredShare * Math.Max(entry, FeasibleViolation);
        var own = new SolveOptions(FinalBarrier, phase.ObjectiveScale)
        {
            Accuracy = Accuracy,
            MaxIterations = options.MaxIterations,
            IsConvex = options.IsConvex,
            OnStep = options.OnStep,
            Cancellation = options.Cancellation,
        };
        var method = new BarrierMethod(blocks, own, RunKind.Restoration, divergence)
        {
            IsGoodEnough = point => point.Violation <= enough,
        };
        var status = await method.RunAsync();
        Iterations = method.Iterations;

        if (status is SolveStatus.Diverged or SolveStatus.Unbounded)
            return status;
        return IsAtMinimumOfViolation(status == SolveStatus.Converged, entry) ? SolveStatus.Infeasible : null;
    }

    private bool IsAtMinimumOfViolation(bool isConverged, double entry)
    {
        var isStuck = Point.Violation > (isConverged ? RestoredShare : UsefulShare) * entry;

        // The rows' weights are their sizes at the entry. If those no longer suit the point, other weights may lead further.
        var isSettled = Point.Violation > UnchangedShare * entry || !Point.IsRescaled;
        var isMinimum = isConverged || blocks.Barrier < TellingBarrier;
        return isStuck && isSettled && isMinimum && Point.LargestViolation > FeasibleViolation;
    }
}
