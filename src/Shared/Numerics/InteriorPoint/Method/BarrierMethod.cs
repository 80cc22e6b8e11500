namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// One run of the primal-dual filter line-search method (Wächter and Biegler 2006, algorithm A), over one block or many, from their
/// iterate down to the final barrier. It ends <see cref="SolveStatus.Stalled"/> where that algorithm would call for restoration.
/// </summary>
internal sealed class BarrierMethod(BlockSet blocks, SolveOptions options, RunKind kind, Divergence divergence)
{
    private const double BarrierFactor = 0.2; // κμ
    private const double BarrierExponent = 1.5; // θμ
    private const double SteepestFall = 1e-3;
    private const double LargestRelativeBarrier = 0.1;
    private const double FallBackShare = 0.8; // Of the mean product (Nocedal, Wächter and Waltz 2009, section 5).

    /// <summary>A larger scaled violation than this is worth a restoration.</summary>
    public const double FarFromFeasible = 1e-4;

    // A run has stalled after so many steps in a row that are short, or that move no variable by more than rounding.
    private const int MaxShortSteps = 20;
    private const int MaxNullSteps = 10;
    private const double NullExtent = 1e-14;

    /// <summary>A step is short if it takes less than this share of its direction.</summary>
    private const double ShortLength = 0.1;

    /// <summary>Rows lean on their softness if their residual is less than this share of their true violation.</summary>
    private const double SoftShare = 1e-2;

    // The iterate is jammed after so many short steps, or if the bounds cut a warm start's step to less than this length.
    private const int JammedSteps = 8;
    private const double JammedLength = 0.05;

    // The barrier then rises by a factor between these. A larger one would swamp the direction, and throw a subproblem off its branch.
    private const double LeastRaise = 50;
    private const double LargestRaise = 1e3;
    private const int MaxRaises = 4;

    private const int MaxEscapes = 8;

    /// <summary>A goal is usually reached by one full step at the final barrier. If this many have not done that, more will not.</summary>
    private const int MaxFinalSteps = 2;

    private readonly Filter _filter = new(blocks.Report.Infeasibility, isWary: kind == RunKind.Restored);
    private readonly BarrierConvergence _convergence = new(blocks, options.Accuracy);
    private AdaptiveBarrier? _adaptive = kind == RunKind.Cold ? new() : null;
    private TakenStep? _lastStep;
    private double _costAtInflection = double.PositiveInfinity;
    private int _shortSteps;
    private int _nullSteps;
    private int _finalSteps;
    private int _escapes;
    private int _raises;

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

            var isReached =
                options.Goal?.IsSettled(_lastStep?.Extent ?? 0) == true && await options.Goal.IsReachedAsync();
            var ending =
                isReached ? await ConcludeAsync()
                : IsAtDeadEnd() ? SolveStatus.Stalled
                : await IterateAsync();

            // A point that cannot be settled further may still be good enough.
            var isUntested = !isReached && _escapes <= MaxEscapes;
            if (ending == SolveStatus.Stalled && isUntested && options.Goal is { } goal && await goal.IsReachedAsync())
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
        var leansOnSoftness = kind != RunKind.Restoration && Point.PrimalError < SoftShare * Point.LargestViolation;
        return Point.LargestViolation > FarFromFeasible
            ? leansOnSoftness || _shortSteps >= MaxShortSteps
            : _nullSteps >= MaxNullSteps;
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
        if (isFinal && _convergence.HasConverged(decrement))
            return options.Goal?.TryDeepen() == true && await TryStepAsync(stiffens: true)
                ? null
                : await ConcludeAsync();
        return await TryStepAsync() ? null
            : isFinal && _convergence.IsNear(decrement) ? await ConcludeAsync()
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

        _finalSteps += blocks.Barrier <= FinalBarrier && _lastStep is { Length: 1, Limit: 1 } ? 1 : 0;
        if (isGaining && (barrier > FinalBarrier || (options.Goal is not null && _finalSteps < MaxFinalSteps)))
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
        for (
            var falls = 0;
            blocks.Barrier > FinalBarrier && _convergence.IsCentered(direction, falls == 0 ? _lastStep : null);
            falls++
        )
        {
            var factor = Math.Clamp(Math.Pow(RelativeBarrier, BarrierExponent - 1), SteepestFall, BarrierFactor);
            direction = await MeasureAsync(Math.Max(FinalBarrier, factor * blocks.Barrier));
        }

        // A step that the bounds cut to a length α fits between them at a barrier about 1/α times larger.
        var length = kind == RunKind.Warm ? Math.Min(1, direction.BoundLimit) : 1;
        var isJammed = length < JammedLength || _shortSteps >= JammedSteps;
        if (isJammed && _raises < MaxRaises && RelativeBarrier < LargestRelativeBarrier / 2)
        {
            _raises++;
            var raised = blocks.Barrier * Math.Clamp(1 / length, LeastRaise, LargestRaise);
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
        _convergence.Forget();
        _shortSteps = _adaptive is null ? 0 : _shortSteps;
    }

    private async Task<bool> TryStepAsync(bool stiffens = false)
    {
        var goal = options.Goal;
        blocks.LeastInfluence = goal?.IsWithinOneStep(blocks.Barrier) == true ? options.LeastGain() : 0;
        var search = new LineSearch(blocks, _filter)
        {
            ObjectiveScale = goal?.NextObjectiveScale ?? 0,
            Stiffens = stiffens,
        };
        var step = await search.SearchAsync();
        blocks.LeastInfluence = 0;
        if (step is null)
            return false;
        _lastStep = step;
        options.OnStep?.Invoke(blocks.Root.Problem, blocks.Root.Current.Point);
        _shortSteps = step.Length < ShortLength ? _shortSteps + 1 : 0;
        _nullSteps = step.Extent < NullExtent ? _nullSteps + 1 : 0;
        return true;
    }

    /// <summary>The ending at a stationary point, or null after a step to a lower one.</summary>
    private async Task<SolveStatus?> ConcludeAsync()
    {
        if (options.IsConvex)
            return SolveStatus.Converged;
        var survey = options.LeastGain() > 0 ? await blocks.SurveyAsync(options.LeastGain()) : null;

        // The search for a saddle comes second because it changes the shifts, which leaves the Newton system nearly singular.
        var gain = await PassInflectionAsync(survey) ?? await SaddleEscape.TryAsync(blocks);
        var sampling =
            gain is null && survey?.HasFaded == true ? await PlateauEscape.TryAsync(blocks, options.LeastGain()) : null;
        gain ??= sampling?.Gain;
        if (gain is null)
            return IsOnPlateau(survey, sampling) ? SolveStatus.Flat : SolveStatus.Converged;
        if (_escapes++ == MaxEscapes)
            return SolveStatus.Stalled;

        BeginAfterEscape(gain.Value);
        return null;
    }

    private async Task<double?> PassInflectionAsync(Survey? survey)
    {
        // Beside curved rows a sample can seem lower than a true minimum, to which the steps then return. It is not left twice.
        var isNew = Point.Cost < _costAtInflection - options.LeastGain();
        if (survey is null || !isNew || !InflectionEscape.IsSuspect(survey, _lastStep))
            return null;
        _costAtInflection = Point.Cost;
        return await InflectionEscape.TryAsync(blocks, survey, options.LeastGain());
    }

    /// <summary>A cost that has lost all its slope proves nothing. One that never had any is constant, or began at a stationary point.</summary>
    private bool IsOnPlateau(Survey? survey, Sampling? sampling) =>
        survey is { IsCostFlat: true } && (blocks.HadCostSlope || sampling is { RisesBothWays: false });

    /// <summary>The way down may lead far along the bounds, so the barrier rises until its gap is what the escape gained.</summary>
    private void BeginAfterEscape(double gain)
    {
        _adaptive = kind == RunKind.Cold ? new AdaptiveBarrier() : null;
        _lastStep = null;
        _finalSteps = 0;
        ForgetProgress();
        if (kind is RunKind.Cold or RunKind.Restored)
            blocks.Root.SetBarrier(Math.Max(blocks.Barrier, gain / Math.Max(1, Point.BarrierTerms)));
    }
}
