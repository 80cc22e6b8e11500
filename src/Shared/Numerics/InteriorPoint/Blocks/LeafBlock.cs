using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// A block whose leading variables are copies of the root's, and which carries out the root's orders. It factors and condenses at every
/// point that it tries, before it is known whether the step is accepted, so that an iteration takes a single round.
/// </summary>
internal sealed class LeafBlock
{
    /// <summary>A compliance, times its spring, is negative if it is below minus this. A direction that is rigid gives zero.</summary>
    private const double ComplianceRounding = 1e-9;

    private readonly Block _block;
    private readonly NewtonSystem _system;
    private readonly int _copyCount;
    private readonly Dictionary<Load, Aim> _aims = [];
    private NamedPoint _iterate;
    private NamedPoint? _newest;
    private Influences? _influences;
    private int _concavities;

    // The last iterate and its step. New arrays for each step would outlive a round, and so pile up in the collector's old generation.
    private Iterate? _sparePoint;
    private Iterate? _spareStep;

    /// <param name="start">A point inside the bounds at which the program is defined.</param>
    public LeafBlock(NonlinearProgram program, int copyCount, double[] start)
    {
        _system = new NewtonSystem(program);
        _copyCount = copyCount;
        _iterate = new NamedPoint(0, BlockPoint.First(program, _system, start), [], []);
        _block = new Block(_system, _iterate.At);
    }

    /// <summary>The point of that name, if the block still holds it.</summary>
    public BlockPoint? Find(int id) =>
        id == _iterate.Id ? _iterate.At
        : id == _newest?.Id ? _newest.At
        : null;

    /// <summary>What the block lacks to carry out an order, or null.</summary>
    public string? Lacks(BlockOrder order)
    {
        var isNew = order.From != _iterate.Id;
        var from = Find(order.From);
        if (from is null)
            return "the point that 'from' names";
        if (order.Begin is null && from.Shifts is null)
            return "a phase that has begun";
        if (order.Move is { } move && order.Aim?.Load != move.Along && (isNew || !_aims.ContainsKey(move.Along)))
            return "a direction to move along";
        var needsHistory =
            order.Aim?.Load is Load.Correction or Load.Mode ? order.Aim.Load
            : order.Condense == Load.Correction || (order.Condense == Load.Mode && order.Aim is null) ? order.Condense
            : null;
        if (needsHistory is { } load && (isNew || !_block.CanTakeUp(load)))
            return "the step that this load follows";
        return order.Aim?.Load == Load.Retreat && _influences is null ? "a survey" : null;
    }

    public BlockReply Obey(BlockOrder order)
    {
        if (order.From != _iterate.Id)
        {
            _sparePoint = _iterate.At.Point;
            _spareStep = _block.NewtonStep;
            _iterate = _newest!;
            _block.Accept(_iterate.At);
            _aims.Clear();
        }

        _newest = null;
        var reply = new BlockReply();
        if (order.Begin is { } phase)
            reply = Linearize(_block.Begin(phase), order, reply);
        if (order.Aim is { } aim)
            reply = reply with { Direction = Expand(aim) };
        if (order.Aim?.Load == Load.Multipliers)
            reply = Linearize(_block.WithMultipliers(), order, reply);
        if (order.Move is { } move)
            reply = Try(move, order, reply);
        if (order.Condense is { } load)
            reply = reply with { Condensed = Condense(load) };
        var hasLeft = order.Move is not null;
        return order.LeastInfluence > 0 && (!hasLeft || _newest is not null)
            ? reply with
            {
                Survey = Survey(order.LeastInfluence),
            }
            : reply;
    }

    private static Iterate? Take(ref Iterate? spare) => Interlocked.Exchange(ref spare, null);

    /// <summary>Completes a direction from the root's part of it.</summary>
    private DirectionReport Expand(Aim aim)
    {
        RecallFactors();
        _block.SetBarrier(aim.Barrier);
        Iterate step;
        if (aim.Load == Load.Retreat)
        {
            step = _influences!.Retreat(_block.Start);
        }
        else
        {
            using Rented columns = new(_block.Problem.ColumnCount),
                rows = new(_block.Problem.RowCount);
            Fill(aim.Load, columns.Span, rows.Span);
            for (var j = 0; j < _copyCount; j++)
                columns.Span[j] += aim.Forces[j];
            step = _system.Solve(columns.Span, rows.Span, spare: aim.Load == Load.Newton ? Take(ref _spareStep) : null);
        }

        var misses = new double[_copyCount];
        for (var j = 0; j < _copyCount; j++)
        {
            var move = aim.Steps[j] + (aim.Targets[j] - _iterate.At.Point.X[j]);
            misses[j] = aim.Load == Load.Retreat ? 0 : step.X[j] - move;
            step.X[j] = move;
        }

        _aims[aim.Load] = aim;
        return _block.Direct(aim.Load, step) with { Misses = misses };
    }

    private BlockReply Try(Move move, BlockOrder order, BlockReply reply)
    {
        if (reply.Direction is { } direction && move.Along.IsNewtonStep())
            move = move with
            {
                PrimalLength = Math.Min(move.PrimalLength, direction.PrimalLimit),
                DualLength = Math.Min(move.DualLength, direction.DualLimit),
            };
        reply = reply with { Trial = _block.Try(move, CopiesAfter(move), Take(ref _sparePoint)) };
        return reply.Trial is not null && _block.Arrive(move) is { } at ? Linearize(at, order, reply) : reply;
    }

    /// <summary>Written so that a copy gets the very bits of its target, if it had them or if the step is a full one.</summary>
    private double[] CopiesAfter(Move move)
    {
        var aim = _aims[move.Along];
        var length = move.PrimalLength;
        return Vectors.Generate(_copyCount, j =>
            aim.Targets[j] + (length * aim.Steps[j]) - ((1 - length) * (aim.Targets[j] - _iterate.At.Point.X[j]))
        );
    }

    /// <summary>Adds the report and the condensed Newton system of a new point.</summary>
    private BlockReply Linearize(BlockPoint at, BlockOrder order, BlockReply reply)
    {
        var report = at.Measure(_system, _copyCount, []);
        var sizes = at.Problem.Scaling.Variable;
        _system.Springs = Vectors.Generate(_copyCount, j => at.Problem.ObjectiveScale / (sizes[j] * sizes[j]));
        if (!_block.Factor(at, (shift, rowShift) => Factor(shift, rowShift, mayBeConcave: shift == 0)))
            return reply;

        var problem = at.Problem;
        using Rented columns = new(problem.ColumnCount),
            rows = new(problem.RowCount);
        FillNewton(at, report.Prices, columns.Span, rows.Span);
        var motion = _system.SolveFirst(columns.Span, rows.Span, _copyCount);

        for (var i = 0; i < problem.ColumnCount; i++)
            columns.Span[i] = problem.BarrierForce(at.Point, i);
        for (var row = 0; row < problem.RowCount; row++)
            rows.Span[row] = problem.ResidualPerBarrier(at.Point, row);
        var condensed = WithMatrix(motion, _system.SolveFirst(columns.Span, rows.Span, _copyCount));
        if (!condensed.IsFinite || !double.IsFinite(report.DualError + Vectors.MaxAbs(report.Prices)))
            return reply;
        _newest = new NamedPoint(order.Id, at, report.Prices, _system.Springs);
        return reply with { Point = report, Condensed = condensed };
    }

    private Condensation Condense(Load load)
    {
        RecallFactors();
        if (load == Load.FirstMode)
        {
            var isShifted = _system.Shift > 0;
            _block.TightenShift((shift, rowShift) => Factor(shift, rowShift, mayBeConcave: !isShifted));
        }

        _block.TakeUp(load);
        using Rented columns = new(_block.Problem.ColumnCount),
            rows = new(_block.Problem.RowCount);
        Fill(load, columns.Span, rows.Span);
        var motion = _system.SolveFirst(columns.Span, rows.Span, _copyCount);
        return load == Load.FirstMode ? WithMatrix(motion, new double[_copyCount]) : new Condensation(motion);
    }

    private Survey Survey(double leastInfluence)
    {
        if (_newest is null)
            RecallFactors();
        var (_, at, prices, _) = _newest ?? _iterate;
        _influences = new Influences(at, _system, leastInfluence);
        using Rented columns = new(at.Problem.ColumnCount),
            rows = new(at.Problem.RowCount);
        FillNewton(at, prices, columns.Span, rows.Span);
        var next = _system.Solve(columns.Span, rows.Span);
        return _influences.Survey(_copyCount) with { NextMove = Stepping.Extent(at.Problem, at.Point, next) };
    }

    /// <summary>The Newton load at a point that need not be the iterate.</summary>
    private void FillNewton(BlockPoint at, double[] prices, Span<double> columns, Span<double> rows)
    {
        _system.DualResidual(at.Problem, at.Point, columns);
        for (var j = 0; j < _copyCount; j++)
            columns[j] -= prices[j];
        for (var row = 0; row < rows.Length; row++)
            rows[row] = at.LacksMultipliers ? 0 : at.Problem.Residual(at.Point, row);
    }

    private Condensation WithMatrix(double[] motion, double[] motionPerBarrier) =>
        new(motion)
        {
            MotionPerBarrier = motionPerBarrier,
            Springs = _system.Springs,
            Compliance = _system.Compliance(_copyCount),
            Concavities = _concavities,
            Shift = _system.Shift,
        };

    /// <summary>The root carries the prices, so that every load vanishes at a solution and no digits cancel there.</summary>
    private void Fill(Load load, Span<double> columns, Span<double> rows)
    {
        _block.Fill(load, columns, rows);
        for (var j = 0; load.HasPrices() && j < _copyCount; j++)
            columns[j] -= _iterate.Prices[j];
    }

    private void RecallFactors()
    {
        _system.Springs = _iterate.Springs;
        _block.RecallFactors();
    }

    /// <summary>
    /// Negative curvature that needs the copies to move may be outweighed by other blocks, and a shift against it would spoil Newton's
    /// rate. It shows in the compliance, and is left to the root.
    /// </summary>
    private Inertia Factor(double shift, double rowShift, bool mayBeConcave)
    {
        var inertia = _system.Factor(shift, rowShift);
        var rowCount = _block.Problem.RowCount;
        var excess = inertia.Negative - rowCount;
        var isLeftToRoot =
            mayBeConcave && inertia.Zero == 0 && excess > 0 && excess <= _copyCount && CountConcavities() == excess;
        _concavities = isLeftToRoot ? excess : 0;
        return isLeftToRoot ? new Inertia(rowCount, 0) : inertia;
    }

    private int CountConcavities()
    {
        var compliance = _system.Compliance(_copyCount);
        var roots = Array.ConvertAll(_system.Springs, Math.Sqrt);
        var matrix = new FrontalMatrix();
        matrix.Reset(_copyCount);
        for (var i = 0; i < _copyCount; i++)
        {
            for (var j = 0; j <= i; j++)
                matrix.At(i, j) = compliance[Triangles.Index(i, j)] * roots[i] * roots[j];
            matrix.At(i, i) += ComplianceRounding;
        }

        matrix.Eliminate(_copyCount, threshold: 0.1, new bool[_copyCount]);
        return matrix.NegativePivots;
    }

    private sealed record NamedPoint(int Id, BlockPoint At, double[] Prices, double[] Springs);
}
