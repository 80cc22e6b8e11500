namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// The interior-point method of Wächter and Biegler (2006), for a problem of one block or many. It alternates the
/// <see cref="BarrierMethod"/> with restoration of feasibility (section 3.3), until one of them has the last word.
/// </summary>
internal sealed class InteriorPointMethod(BlockSet blocks, SolveOptions options)
{
    public const double FirstRelativeBarrier = 0.1;

    /// <summary>A solution's scaled violation may exceed <see cref="Restoration.FeasibleViolation"/> by this times the relative barrier.</summary>
    private const double ViolationPerBarrier = 1e-3;

    /// <summary>After restoration the barrier is at least this many times the one that stalled.</summary>
    private const double RaiseAfterRestoration = 10;

    private const int MaxRestorations = 12;

    // Variables that have run away return to their starts, and each further time to this share of where they last returned to.
    private const double RecallFactor = 1.0 / 3;
    private const int MaxRecalls = 4;

    private readonly Divergence _divergence = new(options.ObjectiveScale);

    public int Iterations { get; private set; }

    /// <summary>Whether a phase is worth beginning with an estimate of the multipliers, which only equalities need.</summary>
    public bool HasEqualities { get; init; } = true;

    private PointReport Point => blocks.Report;

    private Phase FirstPhase =>
        ColdPhase(options.FirstBarrier ?? FirstRelativeBarrier * options.ObjectiveScale, options.ObjectiveScale);

    /// <summary>Solves from the blocks' variables alone.</summary>
    public async Task<SolveStatus> SolveAsync()
    {
        var status = await FinishAsync(await RunColdAsync(FirstPhase));

        // A row such as 1/x − 1/x³ = 0 is ever more nearly met as x runs away from its root. The root then lies on the start's other side.
        for (var recalls = 0; HasRunAway(status) && recalls < MaxRecalls; recalls++)
            status = await FinishAsync(
                await RunColdAsync(FirstPhase with { Recall = Math.Pow(RecallFactor, recalls) })
            );
        return status;
    }

    /// <summary>Solves from the iterate as it is.</summary>
    public async Task<SolveStatus> ResumeAsync()
    {
        blocks.Resume();
        return await FinishAsync(await RunAsync(new BarrierMethod(blocks, options, RunKind.Warm, _divergence)));
    }

    private async Task<SolveStatus> FinishAsync(SolveStatus status)
    {
        var hasGoneBack = false;
        for (var restorations = 0; NeedsRestoration(status); restorations++)
        {
            if (restorations == MaxRestorations || Iterations >= 2 * options.MaxIterations)
                return status == SolveStatus.Converged ? SolveStatus.Stalled : status;

            // Steps that a falling objective carries off are too short to mend the rows. So those are mended first, back at the start.
            var goesBack = _divergence.KeepsFalling && !hasGoneBack;
            hasGoneBack |= goesBack;
            var objectiveScale = goesBack ? options.ObjectiveScale : blocks.ObjectiveScale;
            var earlierBarrier = blocks.Barrier / blocks.ObjectiveScale;
            var hasYielded = status == SolveStatus.Converged || Point.PrimalError < Point.LargestViolation / 2;
            if (await RestoreAsync(goesBack) is { } ending)
                return ending;

            var relative = Math.Min(
                FirstRelativeBarrier,
                Math.Max(Point.LargestViolation, RaiseAfterRestoration * earlierBarrier)
            );
            var phase = ColdPhase(relative * objectiveScale, objectiveScale) with { Stiffens = hasYielded };
            status = await RunColdAsync(phase, goesBack ? RunKind.Warm : RunKind.Restored);
            Iterations++;
        }

        return status;
    }

    /// <summary>A row that fades fast enough is met to rounding long before its variable is infinitely far away.</summary>
    private bool HasRunAway(SolveStatus status) =>
        status == SolveStatus.Diverged
        || (status == SolveStatus.Converged && Point.Remoteness >= Block.Runaway && options.Goal?.WasViolated == true);

    private Phase ColdPhase(double barrier, double objectiveScale) =>
        new(SeeksFeasibility: false, Math.Max(options.Barrier, barrier), objectiveScale)
        {
            EstimatesMultipliers = HasEqualities,
        };

    private async Task<SolveStatus> RunColdAsync(Phase phase, RunKind kind = RunKind.Cold) =>
        await blocks.BeginAsync(phase)
            ? await RunAsync(new BarrierMethod(blocks, options, kind, _divergence))
            : SolveStatus.Undefined;

    private async Task<SolveStatus> RunAsync(BarrierMethod method)
    {
        var status = await method.RunAsync();
        Iterations += method.Iterations;
        return status;
    }

    // A converged point is infeasible if it leans on the rows' softness.
    private bool NeedsRestoration(SolveStatus status) =>
        status switch
        {
            SolveStatus.Converged => options.Goal?.WasReached != true
                && Point.LargestViolation
                    > Restoration.FeasibleViolation + (ViolationPerBarrier * blocks.Barrier / blocks.ObjectiveScale),
            SolveStatus.Limit => Point.LargestViolation > BarrierMethod.FarFromFeasible,
            _ => status == SolveStatus.Stalled,
        };

    private async Task<SolveStatus?> RestoreAsync(bool goesBack)
    {
        var restoration = new Restoration(blocks, options, _divergence) { GoesBack = goesBack };
        var ending = await restoration.RunAsync();
        Iterations += restoration.Iterations;
        return ending;
    }
}
