using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// The vectors of the interior-point method for one program: its iterate, its directions and its trial point. It decides nothing but
/// the shift of its own Hessian. <see cref="BarrierMethod"/> decides the rest, from the reports of all blocks.
/// </summary>
/// <param name="first">A point that has been evaluated and differentiated.</param>
internal sealed class Block(NewtonSystem system, BlockPoint first)
{
    /// <summary>Scaled curvature above minus this may be rounding.</summary>
    public const double FlatCurvature = 1e-12;

    /// <summary>An estimate of the multipliers that is this many times the objective's scale is dropped (section 3.6).</summary>
    private const double LargestFirstMultiplier = 1e3;

    /// <summary>Keeps the least-squares matrix regular where rows repeat each other.</summary>
    private const double EstimateRowShift = 1e-8;

    /// <summary>Once one variable has run away, all that are this remote count as having done so.</summary>
    public const double Runaway = 1e3;

    private InertiaCorrection _inertia = new();
    private BlockPoint? _factored;
    private Iterate? _other;
    private Iterate? _tried;
    private double _triedLength;
    private double[]? _correctedResiduals;

    public NewtonSystem System => system;

    /// <summary>The variables of the first point.</summary>
    public double[] Start { get; } = first.Point.X[..first.Problem.Program.VariableCount];

    public BlockPoint Current { get; private set; } = first;

    /// <summary>The iterate's problem at the barrier of the last direction.</summary>
    public BarrierProblem Problem { get; private set; } = first.Problem;

    /// <summary>The last direction for <see cref="Load.Newton"/> at the iterate.</summary>
    public Iterate? NewtonStep { get; private set; }

    /// <summary>The point last tried, where the functions were defined.</summary>
    public Iterate Tried => _tried!;

    public void Accept(BlockPoint next)
    {
        Current = next;
        Problem = next.Problem;
        NewtonStep = _other = _tried = null;
        _correctedResiduals = null;
    }

    /// <summary>The iterate's variables with slacks and multipliers that suit a new problem.</summary>
    public BlockPoint Begin(Phase phase)
    {
        var point = (phase.Recall > 0 ? WithRunawaysRecalled(phase.Recall) : null) ?? Current.Point;
        system.Recall(point);
        var scaling = Problem.Scaling.Refresh(Problem.Program, point, system);
        scaling = phase.Stiffens ? scaling.Stiffened() : scaling;
        var problem = new BarrierProblem(Problem.Program, scaling, phase.ObjectiveScale, phase.SeeksFeasibility)
        {
            Barrier = phase.Barrier,
        };
        _inertia = new InertiaCorrection();
        return new BlockPoint(problem, Centering.At(problem, point)) { LacksMultipliers = phase.EstimatesMultipliers };
    }

    /// <summary>The iterate with the equalities' multipliers of the direction for <see cref="Load.Multipliers"/> (equation 36).</summary>
    public BlockPoint WithMultipliers()
    {
        var point = Current.Point.Clone();
        var estimate = _other!.Y;
        if (Vectors.MaxAbsProduct(estimate, Problem.Scaling.Row) <= LargestFirstMultiplier * Problem.ObjectiveScale)
        {
            for (var row = 0; row < estimate.Length; row++)
                point.Y[row] = Problem.HasSlacks(row) ? point.Y[row] : estimate[row];
        }

        return new BlockPoint(Problem, point);
    }

    /// <summary>Factors the matrix at a point. Returns false if no shift gives it the right inertia.</summary>
    /// <param name="factor">Factors with given shifts, and says which inertia counts.</param>
    public bool Factor(BlockPoint at, Func<double, double, Inertia> factor)
    {
        Prepare(at);
        if (at.LacksMultipliers)
        {
            at.Shifts = (1, EstimateRowShift);
            factor(1, EstimateRowShift);
            return true;
        }

        var isRegular = _inertia.Factor(factor, at.Problem.RowCount);
        at.Shifts = isRegular ? (system.Shift, _inertia.LastRowShift) : null;
        return isRegular;
    }

    /// <summary>Brings back the iterate's factors, if a trial point's have taken their place.</summary>
    public void RecallFactors()
    {
        system.Recall(Current.Point);
        if (ReferenceEquals(_factored, Current))
            return;
        Prepare(Current);
        system.Factor(Current.Shifts!.Value.Hessian, Current.Shifts.Value.Rows);
    }

    /// <summary>Factors with a shift that barely exceeds the lowest eigenvalue, which makes inverse iteration fast.</summary>
    public void TightenShift(Func<double, double, Inertia> factor)
    {
        RecallFactors();
        var (enough, rowShift) = Current.Shifts!.Value;
        var right = new Inertia(Problem.RowCount, 0);
        var tooSmall = FlatCurvature;
        if (enough > tooSmall && factor(tooSmall, rowShift) == right)
            enough = tooSmall;
        while (enough > 1.5 * tooSmall)
        {
            var middle = Math.Sqrt(enough * tooSmall);
            if (factor(middle, rowShift) == right)
                enough = middle;
            else
                tooSmall = middle;
        }

        factor(enough, rowShift);
        Current.Shifts = (enough, rowShift);
    }

    /// <summary>Does what must be done once before a load is solved for.</summary>
    public void TakeUp(Load load)
    {
        if (load != Load.Correction)
            return;

        // Equation 27.
        _correctedResiduals ??= Vectors.Generate(Problem.RowCount, row => Problem.Residual(Current.Point, row));
        for (var row = 0; row < Problem.RowCount; row++)
            _correctedResiduals[row] = (_triedLength * _correctedResiduals[row]) + Problem.Residual(_tried!, row);
    }

    /// <summary>Whether what a load is made of is at hand.</summary>
    public bool CanTakeUp(Load load) =>
        load switch
        {
            Load.Correction => _tried is not null,
            Load.Mode => _other is not null,
            _ => true,
        };

    public void SetBarrier(double barrier) => Problem = barrier == Problem.Barrier ? Problem : Problem.With(barrier);

    /// <summary>The residuals that a load asks to cancel at the iterate.</summary>
    public void Fill(Load load, Span<double> columns, Span<double> rows)
    {
        var point = Current.Point;
        if (load is Load.FirstMode or Load.Mode or Load.Softest)
        {
            columns.Clear();
            var stiffness = load == Load.Softest ? 1 : system.Shift;
            var sizes = Problem.Scaling.Variable;
            for (var i = 0; i < sizes.Length; i++)
            {
                var motion = load switch
                {
                    Load.FirstMode => Vectors.Scatter(i) - 0.3,
                    Load.Mode => _other!.X[i] / sizes[i],
                    _ => (NewtonStep?.X[i] ?? 0) / sizes[i],
                };
                columns[i] = -stiffness * Problem.ObjectiveScale * motion / sizes[i];
            }
        }
        else
        {
            system.DualResidual(Problem, point, columns);
        }

        for (var row = 0; row < rows.Length; row++)
            rows[row] = load switch
            {
                Load.Newton => Problem.Residual(point, row),
                Load.Correction => _correctedResiduals?[row] ?? Problem.Residual(point, row),
                _ => 0,
            };
    }

    /// <summary>Takes the solution for a load as a direction from the iterate.</summary>
    public DirectionReport Direct(Load load, Iterate step)
    {
        var point = Current.Point;
        if (load.IsNewtonStep())
            NewtonSystem.WithBoundSteps(Problem, point, step);
        else if (load != Load.Multipliers)
            Array.Clear(step.Y);
        if (load == Load.Newton)
            NewtonStep = step;
        else
            _other = step;
        return new DirectionReport
        {
            BoundLimit = Stepping.PrimalLimit(Problem, point, step),
            DualLimit = Stepping.DualLimit(Problem, point, step),
            Extent = Stepping.Extent(Problem, point, step),
            Before = Problem.Progress(point),
            Slope = system.Slope(Problem, point, step) / Problem.ObjectiveScale,
            Curvature = system.Curvature(step),
            GrossCurvature = load is Load.FirstMode or Load.Mode ? system.GrossCurvature(step) : 0,
            Work = Work(step),
        };
    }

    public Iterate? Direction(Load load) => load == Load.Newton ? NewtonStep : _other;

    /// <summary>Evaluates the end of a step. Returns null where the functions are undefined.</summary>
    /// <param name="copies">The values of the leading variables there, if they are copies.</param>
    /// <param name="spare">See <see cref="Iterate.Over"/>.</param>
    public TrialReport? Try(Move move, ReadOnlySpan<double> copies = default, Iterate? spare = null)
    {
        var point = Current.Point;
        var trial = Stepping.Advance(
            Problem,
            point,
            Direction(move.Along)!,
            move.PrimalLength,
            move.DualLength,
            copies,
            spare
        );
        _tried = trial;
        _triedLength = move.PrimalLength;
        if (move.Along != Load.Correction)
            _correctedResiduals = null;
        if (trial is null)
            return null;

        var work = 0.0;
        for (var row = 0; !move.Along.IsNewtonStep() && row < Problem.RowCount; row++)
            work += point.Y[row] * (Problem.Residual(trial, row) - Problem.Residual(point, row));
        return new TrialReport(move.PrimalLength, Problem.Progress(trial), work / Problem.ObjectiveScale);
    }

    /// <summary>Differentiates the point last tried. Returns null where it has no derivatives.</summary>
    public BlockPoint? Arrive(Move move)
    {
        var trial = _tried!;
        if (!system.Differentiate(trial))
            return null;

        // In restoration the sizes are the weights of the objective, which must hold still.
        var scaling = Problem.Scaling.Refresh(Problem.Program, trial, system);
        scaling = move.Stiffens ? scaling.Stiffened() : scaling;
        var isStale = !ReferenceEquals(scaling, Problem.Scaling);
        var objectiveScale = move.ObjectiveScale > 0 ? move.ObjectiveScale : Problem.ObjectiveScale;
        var changes = !Problem.SeeksFeasibility && (isStale || objectiveScale != Problem.ObjectiveScale);
        return new BlockPoint(changes ? Problem.Rescaled(scaling, objectiveScale) : Problem, trial)
        {
            IsRescaled = isStale || changes,
        };
    }

    /// <summary>The iterate's variables, with the runaways at a share of their starts. Null if the functions are undefined there.</summary>
    private Iterate? WithRunawaysRecalled(double share)
    {
        var program = Problem.Program;
        var point = Current.Point.Clone();
        for (var i = 0; i < Start.Length; i++)
        {
            var nearer = share * Start[i];
            if (Current.Remoteness(i) > Runaway)
                point.X[i] = nearer > program.Lower[i] && nearer < program.Upper[i] ? nearer : Start[i];
        }

        return Problem.Evaluate(point) && system.Differentiate(point) ? point : null;
    }

    private void Prepare(BlockPoint at)
    {
        system.Recall(at.Point);
        system.Prepare(at.Problem, at.Point, withHessian: !at.LacksMultipliers);
        _factored = at;
    }

    /// <summary>See <see cref="DirectionReport.Work"/>.</summary>
    private double Work(Iterate step)
    {
        var point = Current.Point;
        var sizes = Problem.Scaling.Variable;
        var sum = 0.0;
        for (var i = 0; system.Shift > 0 && i < sizes.Length; i++)
            sum += system.Shift * Problem.ObjectiveScale * step.X[i] * step.X[i] / (sizes[i] * sizes[i]);
        for (var i = 0; i < step.X.Length; i++)
        {
            if (Problem.HasLower(i))
                sum += step.ZLower[i] * step.ZLower[i] * (point.X[i] - Problem.Lower[i]) / point.ZLower[i];
            if (Problem.HasUpper(i))
                sum += step.ZUpper[i] * step.ZUpper[i] * (Problem.Upper[i] - point.X[i]) / point.ZUpper[i];
        }

        for (var row = 0; row < Problem.RowCount; row++)
            sum += Math.Abs(step.Y[row] * Problem.Residual(point, row));
        return sum;
    }
}
