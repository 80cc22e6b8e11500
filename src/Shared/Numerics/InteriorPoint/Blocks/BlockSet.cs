namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>The end of a step, before it is accepted.</summary>
/// <param name="Move">What the root did. No leaf went further.</param>
/// <param name="Report">Null if the functions are undefined there.</param>
internal sealed record TrialPoint(Move Move, TrialReport? Report, LeafStates Leaves);

/// <summary>
/// A problem of one block or many, as <see cref="BarrierMethod"/> sees it: directions, trial points, and scalars that are joined over
/// all blocks. The root is held here. Each call that waits costs one round of the leaves, and none if there are none.
/// </summary>
internal sealed class BlockSet
{
    /// <summary>A direction is refined if a copy misses its move by more than this share of the direction's extent.</summary>
    private const double DirectionAccuracy = 1e-5;

    /// <summary>A miss of this many sizes is rounding.</summary>
    private const double LeastMiss = 1e-14;

    private const int MaxRefinements = 2;

    private readonly ILeaves? _leaves;
    private readonly Border? _border;
    private readonly int[][] _targets;
    private readonly Dictionary<Load, Direction> _directions = [];
    private double[][] _motions = [];
    private Influences? _influences;
    private int _orders;

    /// <param name="first">The root's first point, at which the system has been differentiated.</param>
    /// <param name="border">The one that the system was made with.</param>
    public BlockSet(NewtonSystem system, BlockPoint first, ILeaves? leaves = null, Border? border = null)
    {
        Root = new Block(system, first);
        _leaves = leaves;
        _border = border;
        _targets = leaves?.Targets ?? [];
        Leaves = new LeafStates(0, _targets, []);
    }

    public Block Root { get; }

    public LeafStates Leaves { get; private set; }

    /// <summary>Of the iterate. Its dual error is relative to the objective's scale.</summary>
    public PointReport Report { get; private set; } = new();

    /// <summary>Is told of each new iterate.</summary>
    public Action? OnArrival { get; set; }

    /// <summary>If positive, the leaves survey each point that they try. See <see cref="BlockOrder.LeastInfluence"/>.</summary>
    public double LeastInfluence { get; set; }

    /// <summary>Whether the cost has had a slope at any iterate.</summary>
    public bool HadCostSlope { get; private set; }

    public bool HasLeaves => _targets.Length > 0;

    /// <summary>That of the last direction, or else of the iterate.</summary>
    public double Barrier => Root.Problem.Barrier;

    public double ObjectiveScale => Root.Problem.ObjectiveScale;

    /// <summary>The most that a block added to its scaled Hessian at the iterate.</summary>
    public double Shift =>
        (_border?.Blocks ?? []).Aggregate(Root.Current.Shifts!.Value.Hessian, (most, own) => Math.Max(most, own.Shift));

    private double[] Point => Root.Current.Point.X;

    private double[] Sizes => Root.Problem.Scaling.Variable;

    /// <summary>The root of several blocks, before its first phase.</summary>
    /// <param name="start">Variables inside the bounds, at which the program is defined.</param>
    public static BlockSet Of(NonlinearProgram root, double[] start, ILeaves leaves)
    {
        var border = new Border(leaves.Targets);
        var system = new NewtonSystem(root, border);
        return new BlockSet(system, BlockPoint.First(root, system, start), leaves, border);
    }

    /// <summary>Takes the root's first point as the iterate of a problem that has no leaves.</summary>
    public void Resume() => Arrive(Root.Current, Leaves);

    /// <summary>Centres the iterate for a barrier problem. Returns false if a leaf has no Newton step there.</summary>
    public async Task<bool> BeginAsync(Phase phase)
    {
        if (!Arrive(Root.Begin(phase), await AskAsync((order, _) => order with { Begin = phase })))
            return false;
        if (!phase.EstimatesMultipliers)
            return true;
        Factor();
        var aims = Solve(Load.Multipliers, Leaves.NewtonMotions(0)).Aims;
        return Arrive(Root.WithMultipliers(), await AskAsync((order, i) => order with { Aim = aims[i] }));
    }

    /// <summary>Factors the root's matrix at the iterate. Returns false if no shift gives it the right inertia.</summary>
    public bool Factor() => Root.Factor(Root.Current, Root.System.Factor);

    /// <summary>Finds the root's part of the Newton direction. The leaves find theirs when it is next measured or tried.</summary>
    public void Aim(double barrier)
    {
        Root.SetBarrier(barrier);
        Solve(Load.Newton, Leaves.NewtonMotions(barrier - Root.Current.Problem.Barrier));
    }

    /// <summary>The same for the second-order correction of the point last tried.</summary>
    public async Task AimCorrectionAsync()
    {
        var states = await AskAsync((order, _) => order with { Condense = Load.Correction });
        Root.TakeUp(Load.Correction);
        Solve(Load.Correction, Motions(states));
    }

    /// <summary>Whether the leaves have found their parts of a direction.</summary>
    public bool IsMeasured(Load load) => !HasLeaves || _directions[load].OfLeaves is not null;

    /// <summary>How far a direction reaches in all blocks. It is refined first, if it does not solve the whole Newton system.</summary>
    public async Task<DirectionReport> MeasureAsync(Load load)
    {
        var direction = _directions[load];
        for (var refinements = 0; HasLeaves; refinements++)
        {
            var aims = direction.Aims;
            direction.OfLeaves ??= Directions(await AskAsync((order, i) => order with { Aim = aims[i] }));
            if (refinements == MaxRefinements || direction.IsRefined || IsAccurate(direction))
                break;
            direction = Solve(
                load,
                [.. direction.Motions.Zip(direction.OfLeaves, (motion, own) => Sum(motion, own.Misses))]
            );
        }

        direction.IsRefined = true;
        return Joined(direction);
    }

    /// <summary>The same for a direction that the leaves have found, as it is.</summary>
    public DirectionReport Measured(Load load) => Joined(_directions[load]);

    /// <summary>
    /// Evaluates the end of a step. If the direction has not been measured, each block goes as far as its own bounds allow. Copies then
    /// lag behind their targets, which is a residual like any other.
    /// </summary>
    public async Task<TrialPoint> TryAsync(Move move)
    {
        var direction = _directions[move.Along];
        var isBlind = !IsMeasured(move.Along);
        if (isBlind)
            move = move with { PrimalLength = Math.Min(move.PrimalLength, direction.OfRoot.PrimalLimit) };
        var states = await AskAsync(
            (order, i) =>
                order with
                {
                    Aim = isBlind ? direction.Aims[i] : null,
                    Move = move,
                    LeastInfluence = LeastInfluence,
                }
        );
        if (isBlind)
        {
            direction.OfLeaves = Directions(states);
            var longest = direction.OfLeaves.Max(own => own.PrimalLimit);
            move = move with
            {
                PrimalLength = Math.Min(move.PrimalLength, longest),
                DualLength = Math.Min(move.DualLength, direction.OfRoot.DualLimit),
            };
        }

        var report = Root.Try(move);
        if (report is null || !Array.TrueForAll(states.Replies, reply => reply.Point is not null))
            return new TrialPoint(move, null, states);
        report = states.Replies.Aggregate(report, (all, reply) => all.Join(reply.Trial!));
        var lag = states.Lag(Root.Tried.X, Sizes).Sum;
        return new TrialPoint(move, report with { After = report.After + new Progress(lag, 0) }, states);
    }

    /// <summary>Makes the point last tried the iterate. Returns false if it has no derivatives.</summary>
    public bool Accept(TrialPoint trial)
    {
        if (Root.Arrive(trial.Move) is { } point)
            return Arrive(point, trial.Leaves);
        Root.System.Recall(Root.Current.Point);
        return false;
    }

    /// <summary>Begins an inverse iteration for negative curvature, which makes every shift as small as it can be.</summary>
    /// <returns>False if the root's matrix cannot be factored with the leaves' smaller shifts.</returns>
    public async Task<bool> BeginModeAsync()
    {
        var states = await AskAsync((order, _) => order with { Condense = Load.FirstMode });
        _border?.Blocks = Array.ConvertAll(states.Replies, reply => reply.Condensed!);
        _motions = Motions(states);
        if (!Factor())
            return false;
        Root.TightenShift(Root.System.Factor);
        return true;
    }

    /// <summary>One step of that iteration.</summary>
    public async Task<DirectionReport> NextModeAsync(Load load)
    {
        var direction = Solve(load, _motions);
        var states = await AskAsync((order, i) => order with { Aim = direction.Aims[i], Condense = Load.Mode });
        direction.OfLeaves = Directions(states);
        _motions = Motions(states);
        return Joined(direction);
    }

    /// <summary>Finds and measures the direction for <see cref="Load.Softest"/>.</summary>
    public async Task<DirectionReport> MeasureSoftestAsync()
    {
        Root.RecallFactors();
        Aim(Barrier);
        var newton = _directions[Load.Newton].Aims;
        var states = await AskAsync((order, i) => order with { Aim = newton[i], Condense = Load.Softest });
        var direction = Solve(Load.Softest, Motions(states));
        direction.OfLeaves = Directions(await AskAsync((order, i) => order with { Aim = direction.Aims[i] }));
        return Joined(direction);
    }

    /// <summary>What the blocks say together of the variables that have lost their influence at the iterate.</summary>
    public async Task<Survey> SurveyAsync(double leastInfluence)
    {
        var replies = Array.TrueForAll(Leaves.Replies, reply => reply.Survey is not null)
            ? Leaves.Replies
            : (await AskAsync((order, _) => order with { LeastInfluence = leastInfluence })).Replies;
        Root.RecallFactors();
        _influences = new Influences(Root.Current, Root.System, leastInfluence);
        foreach (var (own, reply) in _targets.Zip(replies))
        {
            for (var k = 0; k < own.Length; k++)
                _influences.Add(own[k], reply.Survey!.Copies[k]);
        }

        Aim(Barrier);
        var ofRoot = _influences.Survey(0) with { NextMove = _directions[Load.Newton].OfRoot.Extent };
        Survey[] all = [ofRoot, .. replies.Select(reply => reply.Survey!)];
        return new Survey(all.Any(own => own.HasFaded), all.All(own => own.IsCostFlat), [])
        {
            NextMove = all.Max(own => own.NextMove),
        };
    }

    /// <summary>Finds the root's part of the direction for <see cref="Load.Retreat"/>, after a survey.</summary>
    public void AimRetreat()
    {
        var step = _influences!.Retreat(Root.Start);
        var aims = Leaves.Aims(Load.Retreat, Barrier, Point, step.X, new double[_border?.Size ?? 0]);
        _directions[Load.Retreat] = new Direction(Root.Direct(Load.Retreat, step), aims, []);
    }

    private static double[] Sum(double[] a, double[] b) => Vectors.Generate(a.Length, k => a[k] + b[k]);

    private static double[][] Motions(LeafStates states) =>
        Array.ConvertAll(states.Replies, reply => reply.Condensed!.Motion);

    private static DirectionReport[] Directions(LeafStates states) =>
        Array.ConvertAll(states.Replies, reply => reply.Direction!);

    private async Task<LeafStates> AskAsync(Func<BlockOrder, int, BlockOrder> complete)
    {
        var blank = new BlockOrder(++_orders, Leaves.Id);
        var replies = HasLeaves ? await _leaves!.AskAsync([.. _targets.Select((_, i) => complete(blank, i))]) : [];
        return new LeafStates(blank.Id, _targets, replies);
    }

    private bool Arrive(BlockPoint point, LeafStates states)
    {
        if (!Array.TrueForAll(states.Replies, reply => reply.Point is not null))
            return false;
        Root.Accept(point);
        Leaves = states;
        _directions.Clear();
        _border?.Blocks = Array.ConvertAll(states.Replies, reply => reply.Condensed!);

        var own = point.Measure(Root.System, 0, HasLeaves ? states.Prices(Sizes.Length) : []);
        var all = states.Replies.Aggregate(own, (sum, reply) => sum.Join(reply.Point!));
        var lag = states.Lag(Point, Sizes);
        Report = all with
        {
            Infeasibility = all.Infeasibility + lag.Sum,
            PrimalError = Math.Max(all.PrimalError, lag.Largest),
            DualError = all.DualError / ObjectiveScale,
            Violation = all.Violation + lag.Sum,
            LargestViolation = Math.Max(all.LargestViolation, lag.Largest),
        };
        HadCostSlope |= all.CostSlope > 0;
        OnArrival?.Invoke();
        return true;
    }

    private Direction Solve(Load load, double[][] motions)
    {
        using Rented columns = new(Root.Problem.ColumnCount),
            rows = new(Root.Problem.RowCount);
        Root.Fill(load, columns.Span, rows.Span);
        var borderSide = Leaves.AddTo(columns.Span, load, Point, motions);
        var step = Root.System.Solve(columns.Span, rows.Span, borderSide);
        var aims = Leaves.Aims(load, Barrier, Point, step.X, Root.System.BorderSolution);
        return _directions[load] = new Direction(Root.Direct(load, step), aims, motions);
    }

    private DirectionReport Joined(Direction direction)
    {
        var all = (direction.OfLeaves ?? []).Aggregate(direction.OfRoot, (sum, own) => sum.Join(own));
        return all with { Before = all.Before + new Progress(Leaves.Lag(Point, Sizes).Sum, 0) };
    }

    private bool IsAccurate(Direction direction)
    {
        var allowed = LeastMiss + (DirectionAccuracy * Joined(direction).Extent);
        return _targets
            .Zip(direction.OfLeaves!)
            .All(leaf =>
                leaf.First.Index().All(copy => !(Math.Abs(leaf.Second.Misses[copy.Index]) > allowed * Sizes[copy.Item]))
            );
    }

    /// <param name="Motions">Those of the copies, from which the root's part was found.</param>
    private sealed record Direction(DirectionReport OfRoot, Aim[] Aims, double[][] Motions)
    {
        public DirectionReport[]? OfLeaves { get; set; }

        public bool IsRefined { get; set; }
    }
}
