using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>A block's part of an iterate.</summary>
internal sealed class ProbedPoint(BarrierProblem problem, Iterate point, StepReport report)
{
    public BarrierProblem Problem => problem;

    public Iterate Point => point;

    /// <summary>The last shift that an earlier point's Hessian needed.</summary>
    public double LastShift { get; init; }

    public StepReport Report { get; set; } = report;

    /// <summary>The least shift for its Hessian, after a step that had to be cut far back.</summary>
    public double LeastShift { get; init; }

    /// <summary>The Newton step for the problem's barrier, and its change per unit of barrier.</summary>
    public (Iterate Step, Iterate PerBarrier)? Direction { get; set; }
}

/// <summary>
/// A block as coordinators of the first release drive it, through Probe and Respond. Later ones drive a <see cref="Block"/> through
/// Step. Its copies of the targets are elastic rows, and it leaves every decision to the coordinator.
/// </summary>
internal sealed class ProbedBlock(NonlinearProgram program, NewtonSystem system)
{
    // A step is needed only while it is taken, so each thread reuses one.
    [ThreadStatic]
    private static Iterate? _step;

    private ProbedPoint? _factored;

    /// <summary>A centred first point, or null if the functions are undefined there.</summary>
    public ProbedPoint? Start(ReadOnlySpan<double> x, SolveOptions options)
    {
        var point = new Iterate(program.VariableCount, program.RowCount);
        x.CopyTo(point.X);
        if (!program.Values(x, out var objective, point.Rows) || !system.Differentiate(point))
            return null;
        point.Objective = objective;
        var problem = new BarrierProblem(program, Scaling.At(program, point, system), options.ObjectiveScale)
        {
            Barrier = options.Barrier,
        };
        point = Centering.At(problem, point);
        return Arrive(problem, point, null, new StepReport(default, problem.Progress(point), 0));
    }

    /// <summary>The point at the end of a step, or null if the functions are undefined there. Only a step of zero may change the weights.</summary>
    /// <param name="moveBounds">Brings the program's data from the old point's to the new one's.</param>
    /// <param name="leastShift">See <see cref="ProbedPoint.LeastShift"/>.</param>
    public ProbedPoint? Step(
        ProbedPoint from,
        Advance advance,
        double objectiveScale,
        Action moveBounds,
        double leastShift
    )
    {
        var (problem, point) = (from.Problem.With(advance.Barrier), from.Point);
        var step =
            advance.PrimalLength > 0
                ? NewtonSystem.WithBoundSteps(problem, point, StepFor(from, problem, _step))
                : new Iterate(problem.ColumnCount, problem.RowCount);
        _step = step;
        var before = problem.Progress(point);
        system.Recall(point);
        var slope = system.Slope(problem, point, step) / problem.ObjectiveScale;

        moveBounds();
        var next =
            advance.PrimalLength > 0
                ? problem.Moved()
                : new BarrierProblem(program, problem.Outgrown(point), objectiveScale) { Barrier = advance.Barrier };
        if (
            Stepping.Advance(next, point, step, advance.PrimalLength, advance.DualLength) is not { } trial
            || !system.Differentiate(trial)
        )
            return null;

        // Rows and bounds take their multipliers' step together, so that a linear block's dual residual can only fall.
        for (var row = 0; row < next.RowCount; row++)
            trial.Y[row] = point.Y[row] + (advance.DualLength * step.Y[row]);

        // A slack's multiplier follows a change of its penalty.
        for (var i = program.VariableCount; i < next.ColumnCount; i++)
            trial.ZLower[i] *= next.Cost[i] == problem.Cost[i] ? 1 : next.Cost[i] / problem.Cost[i];
        return Arrive(next, trial, from, new StepReport(before, next.Progress(trial), slope), leastShift);
    }

    /// <summary>Factors the block's Newton matrix at a point. Returns null if no shift gives it the right inertia.</summary>
    public Sensitivity? Factor(ProbedPoint at)
    {
        system.Recall(at.Point);
        if (!system.IsPreparedAt(at.Point) || !ReferenceEquals(_factored, at))
        {
            system.Prepare(at.Problem, at.Point);
            _factored = new InertiaCorrection { LastShift = at.LastShift }.Factor(
                system.Factor,
                program.RowCount,
                at.LeastShift
            )
                ? at
                : null;
            at.Report = at.Report with { Shift = system.Shift };
        }

        return _factored is null ? null : new Sensitivity(at.Problem, at.Point, system);
    }

    /// <summary>The largest scaled residual of stationarity, given what other blocks add to the gradient of the leading variables.</summary>
    public double DualError(ProbedPoint at, ReadOnlySpan<double> outside)
    {
        var (problem, point) = (at.Problem, at.Point);
        system.Recall(point);
        using var buffer = new Rented(problem.ColumnCount);
        var residual = system.DualResidual(problem, point, buffer.Span);
        var error = 0.0;
        for (int i = 0, row = -1; i < residual.Length; i++)
        {
            while (i >= problem.FirstSlack[row + 1])
                row++;
            var bounds =
                point.ZUpper[i]
                - point.ZLower[i]
                - (problem.Barrier * (problem.BarrierForce(point, i) - problem.Damping[i]));
            var size = row < 0 ? problem.Scaling.Variable[i] : problem.Scaling.Row[row];
            error = Math.Max(error, Math.Abs(residual[i] + bounds + (i < outside.Length ? outside[i] : 0)) * size);
        }

        return error / problem.ObjectiveScale;
    }

    /// <summary>How far the point's direction reaches for one barrier.</summary>
    public static Reach Probe(ProbedPoint from, double barrier)
    {
        var (problem, point, (step, perBarrier)) = (from.Problem, from.Point, from.Direction!.Value);
        double[] x = point.X,
            lower = problem.Lower,
            upper = problem.Upper,
            sizes = problem.Scaling.Variable;
        double shift = barrier - problem.Barrier,
            primal = 0,
            far = 0,
            dual = 0,
            perPrimal = 0,
            perDual = 0,
            perBoth = 0;
        for (var i = 0; i < x.Length; i++)
        {
            var move = step.X[i] + (shift * perBarrier.X[i]);
            if (i < sizes.Length)
                far = Math.Max(far, Math.Abs(move) / Math.Max(sizes[i], Math.Abs(x[i])));
            for (var side = 0; side < 2; side++)
            {
                var (distance, multiplier, growth) =
                    side == 0 ? (x[i] - lower[i], point.ZLower[i], move) : (upper[i] - x[i], point.ZUpper[i], -move);
                if (multiplier == 0)
                    continue;
                var change = ((barrier - (multiplier * growth)) / distance) - multiplier;
                primal = -growth > primal * distance ? -growth / distance : primal;
                dual = -change > dual * multiplier ? -change / multiplier : dual;
                (perPrimal, perDual, perBoth) = (
                    perPrimal + (multiplier * growth),
                    perDual + (distance * change),
                    perBoth + (growth * change)
                );
            }
        }

        var fraction = Stepping.Fraction(barrier / problem.ObjectiveScale);
        return new Reach(
            Math.Min(1, Math.Min(fraction / primal, Stepping.Reach / far)),
            Math.Min(1, fraction / dual),
            perPrimal,
            perDual,
            perBoth
        );
    }

    /// <summary>The variables and multipliers at the end of a step, with nothing evaluated.</summary>
    public static (double[] Point, double[] Multipliers) End(ProbedPoint from, Advance advance)
    {
        var (problem, point) = (from.Problem.With(advance.Barrier), from.Point);
        var step = StepFor(from, problem, null);
        return (
            Vectors.Generate(problem.Program.VariableCount, i =>
                Interval.Inside(point.X[i] + (advance.PrimalLength * step.X[i]), problem.Lower[i], problem.Upper[i])
            ),
            Vectors.Generate(problem.RowCount, row => point.Y[row] + (advance.PrimalLength * step.Y[row]))
        );
    }

    private static Iterate StepFor(ProbedPoint from, BarrierProblem problem, Iterate? spare)
    {
        var ((own, perBarrier), shift) = (from.Direction!.Value, problem.Barrier - from.Problem.Barrier);
        var step =
            spare?.X.Length == problem.ColumnCount && spare.Y.Length == problem.RowCount
                ? spare
                : new Iterate(problem.ColumnCount, problem.RowCount);
        for (var i = 0; i < step.X.Length; i++)
            step.X[i] = own.X[i] + (shift * perBarrier.X[i]);
        for (var row = 0; row < step.Y.Length; row++)
            step.Y[row] = own.Y[row] + (shift * perBarrier.Y[row]);
        return step;
    }

    private ProbedPoint Arrive(
        BarrierProblem problem,
        Iterate point,
        ProbedPoint? from,
        StepReport report,
        double leastShift = 0
    )
    {
        var scaling = problem.Scaling.Refresh(program, point, system);
        var isRescaled = !ReferenceEquals(scaling, problem.Scaling);
        problem = isRescaled
            ? new BarrierProblem(program, scaling, problem.ObjectiveScale) { Barrier = problem.Barrier }
            : problem;
        double error = 0,
            sum = 0;
        for (var row = 0; row < problem.RowCount; row++)
            error = Math.Max(error, Math.Abs(problem.Residual(point, row)) / scaling.Row[row]);
        for (var i = 0; i < problem.ColumnCount; i++)
        {
            sum += problem.HasLower(i) ? point.ZLower[i] * (point.X[i] - problem.Lower[i]) : 0;
            sum += problem.HasUpper(i) ? point.ZUpper[i] * (problem.Upper[i] - point.X[i]) : 0;
        }

        return new ProbedPoint(
            problem,
            point,
            report with
            {
                PrimalError = error,
                Complementarity = sum,
                IsRescaled = isRescaled,
            }
        )
        {
            LeastShift = leastShift,
            LastShift =
                from is null ? 0
                : from.Report.Shift > from.LeastShift ? from.Report.Shift
                : from.LastShift,
        };
    }
}
