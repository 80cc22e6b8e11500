using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Schur;

/// <summary>The Schur method's goal: a design that passes the certificate. It is asked for only when the iterate's own errors promise one.</summary>
internal sealed class CertificateGoal(Attempt attempt, BlockSet blocks, DisciplineLeaves leaves) : IGoal
{
    /// <summary>The gap at the final barrier, as a share of the tolerance.</summary>
    private const double FinalGap = 1e-3;

    /// <summary>Below this share, the gap alone ends the steps. A variable on a bound that costs nothing settles only as its root.</summary>
    private const double SettledGap = 2e-2;

    /// <summary>A Newton step squares the error, so one from this many roots of the tolerance may be the last.</summary>
    private const double QuadraticReach = 10;

    /// <summary>The gap's fall over the next step is expected to be no less than this times its fall over the last.</summary>
    private const double Acceleration = 0.1;

    /// <summary>Each deepening multiplies the final barrier by this.</summary>
    private const double Deepening = 0.03;

    private const int MaxDeepenings = 3;

    // The objective's scale follows its slope once that has grown or shrunk by these factors.
    private const double ScaleGrowth = 30;
    private const double ScaleDecay = 1e3;

    /// <summary>A relative violation that no inaccuracy explains.</summary>
    private const double PlainViolation = 1e-2;

    private (int Id, Design Design)? _judged;
    private int _deepenings;

    // Of the iterate: the relative gap, its share of the one before, and how far the variables have still to move.
    private double _gap;
    private double _fall;
    private double _remainingMove;

    public double FinalBarrier =>
        Math.Pow(Deepening, _deepenings) * FinalGap * Tolerance * Unit / Math.Max(1, Point.BarrierTerms);

    public double NextObjectiveScale
    {
        get
        {
            var scale = Math.Max(CostSlope, Unit);
            var isStale = scale > ScaleGrowth * blocks.ObjectiveScale || ScaleDecay * scale < blocks.ObjectiveScale;
            return isStale ? scale : 0;
        }
    }

    public bool WasReached => Judged?.IsOptimal == true;

    public bool WasViolated => Judged?.Violation > PlainViolation;

    /// <summary>The error that the objective may have.</summary>
    public double AllowedError => Tolerance * Unit;

    public double CostSlope => attempt.Gauge.Credible(Point.CostSlope, Point.Cost);

    public double Unit => attempt.Gauge.Unit(Point.Cost, CostSlope);

    /// <summary>The iterate's own estimate of what the certificate will call its optimality.</summary>
    public double Optimality =>
        Math.Max(
            Point.Complementarity / Unit,
            Point.DualError * blocks.ObjectiveScale / Math.Max(Unit, 1e-3 * CostSlope)
        );

    /// <summary>The iterate as a design, if it has been judged.</summary>
    private Design? Judged => _judged?.Id == blocks.Leaves.Id ? _judged.Value.Design : null;

    private double Tolerance => attempt.Options.Tolerance;

    private PointReport Point => blocks.Report;

    public bool IsWithinOneStep(double barrier)
    {
        // The gap falls to the barrier's, unless it has been falling far more slowly than that.
        var fall = Math.Max(barrier * Point.BarrierTerms / Unit / _gap, Acceleration * _fall);
        var isNear = Math.Max(Point.PrimalError, Optimality) <= QuadraticReach * Math.Sqrt(Tolerance);
        return isNear && !(fall * _gap > Tolerance) && IsSettled(fall * _remainingMove, fall * _gap);
    }

    /// <summary>
    /// The certificate bounds the objective's error, and that leaves a variable on a weakly binding bound far less exact. Its distance
    /// falls as the gap does, so the last move and the last fall of the gap tell how far it has still to go.
    /// </summary>
    public bool IsSettled(double lastMove)
    {
        var gap = Point.Complementarity / Unit;
        _fall = gap / _gap;
        _gap = gap;
        _remainingMove = lastMove * _fall;
        return IsSettled(_remainingMove, gap);
    }

    public async Task<bool> IsReachedAsync()
    {
        var promises = Point.PrimalError <= Tolerance && Optimality <= Tolerance;
        return (promises || HasVerdicts()) && (await JudgeAsync(attempt.Cancellation)).IsOptimal;
    }

    public bool TryDeepen() => _deepenings++ < MaxDeepenings;

    /// <summary>The iterate as a design. It costs a round unless the verdicts came with the step.</summary>
    public async Task<Design> JudgeAsync(CancellationToken cancellation)
    {
        var id = blocks.Leaves.Id;
        if (_judged?.Id == id && leaves.LastJudgedId <= id)
            return _judged.Value.Design;
        var iterate = blocks.Root.Current.Point;
        var point = iterate.X[..attempt.System.VariableCount];
        var verdicts = HasVerdicts()
            ? leaves.Judged!.Value.Verdicts
            : await attempt.VerifyAsync(id, point, cancellation);
        _judged = (id, attempt.Judge(point, point, iterate.Y, verdicts));
        return _judged.Value.Design;
    }

    /// <summary>With no barrier there is no gap, and the move is not a number. The certificate alone then decides.</summary>
    private bool IsSettled(double remainingMove, double gap) =>
        !(remainingMove > Tolerance) || gap <= SettledGap * Tolerance;

    /// <summary>Whether the last verdicts are of the iterate, with every copy at its target.</summary>
    private bool HasVerdicts() =>
        leaves.Judged is var (id, verdicts)
        && id == blocks.Leaves.Id
        && verdicts
            .Zip(attempt.Targets)
            .All(own => own.First.Copies.SequenceEqual(Vectors.Gather(blocks.Root.Current.Point.X, own.Second)));
}
