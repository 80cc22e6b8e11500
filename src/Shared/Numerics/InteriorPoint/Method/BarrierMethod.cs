namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// One run of the primal-dual filter line-search method (Wächter and Biegler 2006, algorithm A), over one block or many, from their
/// iterate down to the final barrier. It ends <see cref="SolveStatus.Stalled"/> where that algorithm would call for restoration.
/// </summary>
internal sealed class BarrierMethod(BlockSet blocks, SolveOptions options, RunKind kind, Divergence divergence)
{
    private const double BarrierFactor = 0.2; // κμ
    private const double BarrierExponent = 1.5; // θμ
    private const double ErrorPerBarrier = 10; // κε
    private const double SteepestFall = 1e-3;
    private const double LargestRelativeBarrier = 0.1;
    private const double FallBackShare = 0.8; // Of the mean product (Nocedal, Wächter and Waltz 2009, section 5).

    /// <summary>A larger scaled violation than this is worth a restoration.</summary>
    public const double FarFromFeasible = 1e-4;

    // A run has stalled after so many steps in a row that are short, or that move no variable by more than rounding.
    private const int MaxShortSteps = 20;
    private const int MaxNullSteps = 10;
    private const double NullExtent = 1e-14;

    private const int MaxEscapes = 8;
    private const int MaxRaises = 4;

    private readonly Filter _filter = new(blocks.Report.Infeasibility, isWary: kind == RunKind.Restored);
    private AdaptiveBarrier? _adaptive = kind == RunKind.Cold ? new() : null;
    private TakenStep? _lastStep;
    private double _lastDecrement = double.PositiveInfinity;
    private int _shortSteps;
    private int _nullSteps;
    private int _finalSteps;
    private int _escapes;
    private int _raises;
    private int _stagnations;

    public int Iterations { get; private set; }

    /// <summary>Ends the run early, as converged, at the first point that it accepts.</summary>
    public Func<PointReport, bool>? IsGoodEnough { get; init; }

    private PointReport Point => blocks.Report;

    private double RelativeBarrier => blocks.Barrier / blocks.ObjectiveScale;

    private double FinalBarrier => options.Goal?.FinalBarrier ?? options.Barrier;

    public async Task<SolveStatus> RunAsync()
    {
        for (; Iterations < options.MaxIterations; Iterations++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            if (IsGoodEnough?.Invoke(Point) == true)
                return SolveStatus.Converged;
            if (divergence.Judge(Point, kind == RunKind.Restoration) is { } runaway)
                return runaway;
            if (Point.IsRescaled && kind != RunKind.Restoration)
                _filter.Clear();
            if (!blocks.Factor())
                return SolveStatus.Stalled;
            if (Tune.Trace && blocks.HasLeaves || Tune.Get("Trace",0) > 1) Tune.Say($"{kind} {Iterations,3} {(_adaptive is null ? 'm' : 'a')} f {Point.Cost:G9} th {Point.Infeasibility:0.0e0} pr {Point.PrimalError:0.0e0} du {Point.DualError:0.0e0} mu {RelativeBarrier:0.0e0} c {Point.MeanProduct / blocks.ObjectiveScale:0.0e0} [{Point.LeastProduct / Point.MeanProduct:0e0} {Point.LargestProduct / Point.MeanProduct:0e0}] sh {blocks.Shift:0e0} len {_lastStep?.Length:G2} lim {_lastStep?.Limit:G2} sc {blocks.ObjectiveScale:0e0} {(Point.IsRescaled ? "R" : "")}");

            var isReached = options.Goal?.IsSettled(_lastStep?.Extent ?? 0) == true && await options.Goal.IsReachedAsync();
            var ending =
                isReached ? await ConcludeAsync()
                : IsAtDeadEnd() ? SolveStatus.Stalled
                : await IterateAsync();

            // A point that cannot be settled further may still be good enough.
            if (ending == SolveStatus.Stalled && !isReached && options.Goal is { } goal && await goal.IsReachedAsync())
                ending = await ConcludeAsync();
            if (ending is not null)
                return ending.Value;
        }

        return SolveStatus.Limit;
    }

    /// <summary>Whether further steps, though they may be accepted, are a slow way to a stall.</summary>
    private bool IsAtDeadEnd()
    {
        // Where there is no feasible point, the rows can still be met by yielding to enormous multipliers.
        var leansOnSoftness = kind != RunKind.Restoration && Point.PrimalError < 1e-2 * Point.LargestViolation;
        return Point.LargestViolation > FarFromFeasible ? leansOnSoftness || _shortSteps >= MaxShortSteps : _nullSteps >= MaxNullSteps;
    }

    /// <summary>Takes one step. Returns the ending instead, if there is none to take.</summary>
    private async Task<SolveStatus?> IterateAsync()
    {
        if (NextAdaptiveBarrier() is { } barrier)
        {
            Aim(barrier);

            // The first direction is seldom one that the bounds let through, and blocks that each went as far as they could would part.
            if (_lastStep is null)
                await blocks.MeasureAsync(Load.Newton);
            if (await TryStepAsync())
                return null;

            // A barrier that has fallen too fast jams the iterate at its bounds.
            FallBack(Math.Max(Point.MeanProduct, LargestRelativeBarrier * Point.PrimalError * blocks.ObjectiveScale));
        }

        var decrement = await AimMonotonelyAsync();
        if (!double.IsFinite(decrement))
            return SolveStatus.Stalled;
        var isFinal = blocks.Barrier <= FinalBarrier;
        if (isFinal && HasConverged(decrement))
            return options.Goal?.TryDeepen() == true && await TryStepAsync(stiffens: true) ? null : await ConcludeAsync();
        return await TryStepAsync() ? null
            : isFinal && IsNearlyConverged(decrement) ? await ConcludeAsync()
            : SolveStatus.Stalled;
    }

    /// <summary>Null once the monotone rule has taken over: for lack of progress, or to converge at the final barrier.</summary>
    private double? NextAdaptiveBarrier()
    {
        if (_adaptive is null)
            return null;
        var proposed = AdaptiveBarrier.Next(Point, _lastStep, blocks.Barrier, blocks.ObjectiveScale);
        var barrier = Math.Max(FinalBarrier, Math.Min(proposed, LargestRelativeBarrier * blocks.ObjectiveScale));
        var isGaining = _adaptive.IsGaining(Point, blocks.ObjectiveScale);

        // A goal is usually reached by a step at the final barrier. If two full ones have not done that, more will not.
        _finalSteps += blocks.Barrier <= FinalBarrier && _lastStep is { Length: 1, Limit: 1 } ? 1 : 0;
        if (isGaining && (barrier > FinalBarrier || (options.Goal is not null && _finalSteps < 2)))
            return barrier;
        FallBack(isGaining ? barrier : Math.Max(barrier, FallBackShare * Point.MeanProduct));
        return null;
    }

    /// <summary>Leaves the barrier to the monotone rule, from a given one on.</summary>
    private void FallBack(double barrier)
    {
        _adaptive = null;
        ForgetProgress();
        Aim(Math.Max(FinalBarrier, Math.Min(barrier, LargestRelativeBarrier * blocks.ObjectiveScale)));
    }

    /// <summary>Lowers the barrier for as long as the point is centred (equation 7). Returns the squared decrement.</summary>
    private async Task<double> AimMonotonelyAsync()
    {
        var direction = await MeasureAsync(blocks.Barrier);
        for (var falls = 0; blocks.Barrier > FinalBarrier && IsCentered(direction, falls); falls++)
        {
            var factor = Math.Clamp(Math.Pow(RelativeBarrier, BarrierExponent - 1), SteepestFall, BarrierFactor);
            direction = await MeasureAsync(Math.Max(FinalBarrier, factor * blocks.Barrier));
        }

        // A step that the bounds cut to a length α fits between them at a barrier about 1/α times larger.
        var length = kind == RunKind.Warm ? Math.Min(1, direction.BoundLimit) : 1;
        var isJammed = length < 0.05 || _shortSteps >= 8;
        if (isJammed && _raises < MaxRaises && RelativeBarrier < LargestRelativeBarrier / 2)
        {
            _raises++;
            var raised = blocks.Barrier / Math.Min(length, 0.02);
            direction = await MeasureAsync(Math.Min(raised, LargestRelativeBarrier * blocks.ObjectiveScale));
        }

        return direction.Decrement(blocks.Barrier);
    }

    private Task<DirectionReport> MeasureAsync(double barrier)
    {
        Aim(barrier);
        return blocks.MeasureAsync(Load.Newton);
    }

    private void Aim(double barrier)
    {
        if (barrier != blocks.Barrier)
            ForgetProgress();
        blocks.Aim(barrier);
    }

    private void ForgetProgress()
    {
        _filter.Clear();
        _lastDecrement = double.PositiveInfinity;
        _shortSteps = _adaptive is null ? 0 : _shortSteps;
        _stagnations = 0;
    }

    private bool IsCentered(DirectionReport direction, int falls)
    {
        var tolerance = ErrorPerBarrier * RelativeBarrier;
        if (Point.PrimalError > tolerance + 1e-12)
            return false;
        if (direction.Decrement(blocks.Barrier) <= 0.5 + (Point.RoundingWork / blocks.Barrier))
            return true;

        // Equation 5.
        var imbalance = Math.Max(Point.LargestProduct - blocks.Barrier, blocks.Barrier - Point.LeastProduct);
        var error = Math.Max(Point.DualError, Point.BarrierTerms > 0 ? imbalance / blocks.ObjectiveScale : 0);
        return _lastStep?.Length >= 0.5 && falls == 0 && error <= tolerance;
    }

    /// <summary>Accurate as asked, or as accurate as rounding allows: Newton steps no longer shrink the decrement.</summary>
    private bool HasConverged(double decrement)
    {
        var isNear = IsNearlyConverged(decrement);
        _stagnations = isNear && decrement > 0.5 * _lastDecrement ? _stagnations + 1 : _stagnations;
        _lastDecrement = Math.Min(_lastDecrement, decrement);
        return isNear && (decrement <= options.Accuracy || _stagnations >= (blocks.Shift > 0 ? 6 : 2));
    }

    private bool IsNearlyConverged(double decrement) =>
        decrement <= Math.Max(1e-2, options.Accuracy) + (((1e-14 * blocks.ObjectiveScale) + Point.RoundingWork) / blocks.Barrier)
        && Point.PrimalError <= 1e-10 + (1e-3 * RelativeBarrier);

    private async Task<bool> TryStepAsync(bool stiffens = false)
    {
        var goal = options.Goal;
        blocks.LeastInfluence = goal?.IsWithinOneStep(blocks.Barrier) == true ? options.LeastGain() : 0;
        var search = new LineSearch(blocks, _filter) { ObjectiveScale = goal?.NextObjectiveScale ?? 0, Stiffens = stiffens };
        var step = await search.SearchAsync();
        blocks.LeastInfluence = 0;
        if (step is null)
            return false;
        _lastStep = step;
        options.OnStep?.Invoke(blocks.Root.Problem, blocks.Root.Current.Point);
        _shortSteps = step.Length < 0.1 ? _shortSteps + 1 : 0;
        _nullSteps = step.Extent < NullExtent ? _nullSteps + 1 : 0;
        return true;
    }

    /// <summary>The ending at a stationary point, or null after a step to a lower one.</summary>
    private async Task<SolveStatus?> ConcludeAsync()
    {
        if (options.IsConvex)
            return SolveStatus.Converged;
        var survey = options.LeastGain() > 0 ? await blocks.SurveyAsync(options.LeastGain()) : null;
        var gain = await SaddleEscape.TryAsync(blocks);
        if (gain is null && survey?.HasFaded == true)
            gain = await PlateauEscape.TryAsync(blocks, options.LeastGain());
        if (gain is null)
            return survey is { IsCostFlat: true } && (survey.HasFaded || blocks.HadCostSlope) ? SolveStatus.Flat : SolveStatus.Converged;
        if (_escapes++ == MaxEscapes)
            return SolveStatus.Stalled;

        _adaptive = kind == RunKind.Cold ? new AdaptiveBarrier() : null;
        _lastStep = null;
        _finalSteps = 0;
        ForgetProgress();
        blocks.Root.SetBarrier(Math.Max(blocks.Barrier, kind is RunKind.Cold or RunKind.Restored ? gain.Value / Math.Max(1, Point.BarrierTerms) : 0));
        return null;
    }
}

/// <summary>How a run of the barrier method begins.</summary>
internal enum RunKind
{
    /// <summary>At a point that has been centred for a large barrier.</summary>
    Cold,

    /// <summary>Likewise, where restoration has ended. The adaptive barrier, which led to the stall, is not tried again.</summary>
    Restored,

    /// <summary>At the solution of a neighbouring problem, where a small barrier can jam it.</summary>
    Warm,

    /// <summary>Where another run stalled, on the problem of least violation.</summary>
    Restoration,
}
