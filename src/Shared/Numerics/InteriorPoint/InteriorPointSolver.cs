namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Solves one nonlinear program, as often as its data change: starts the <see cref="BarrierMethod"/> cold or warm, and restores
/// feasibility when that method stalls. A result depends only on the arguments and the program, never on earlier solves.
/// </summary>
internal sealed class InteriorPointSolver(NonlinearProgram program)
{
    private const double FirstRelativeBarrier = 0.1;
    private const double BoundPush = 1e-2; // κ1 of Wächter and Biegler 2006, section 3.6
    private const double LargestFirstMultiplier = 1e3;
    private const double FeasibleViolation = 1e-8;
    private const int MaxRestorations = 12;

    private readonly NewtonSystem _system = new(program);

    public NewtonSystem System => _system;

    /// <summary>Solves from variables alone.</summary>
    /// <param name="scaling">The scaling of an earlier solve, if this one's value is to be compared with it.</param>
    public Solution Solve(ReadOnlySpan<double> start, SolveOptions options, Scaling? scaling = null)
    {
        var point = new Iterate(program.VariableCount, program.RowCount);
        var isDefined = TryStart(start, BoundPush, point) || TryStart(start, 1e-6 * BoundPush, point);
        scaling = !isDefined
            ? Scaling.Unit(program)
            : scaling?.Refresh(program, point, _system) ?? Scaling.At(program, point, _system);
        var problem = new BarrierProblem(program, scaling, options.ObjectiveScale);
        problem.Barrier = Math.Max(
            options.Barrier,
            options.FirstBarrier ?? FirstRelativeBarrier * options.ObjectiveScale
        );
        return isDefined
            ? Finish(new BarrierMethod(problem, Centered(problem, point), _system, options).Run(), options)
            : new Solution(SolveStatus.Undefined, problem, point, 0);
    }

    /// <summary>Solves from the solution of a neighbouring problem. The first Newton step is then the extrapolation to this one.</summary>
    /// <param name="firstNewRow">Rows from here on have changed so much that their old slacks and multipliers mean nothing.</param>
    public Solution Solve(Iterate warm, Scaling scaling, SolveOptions options, int firstNewRow = int.MaxValue)
    {
        var problem = new BarrierProblem(program, scaling, options.ObjectiveScale) { Barrier = options.Barrier };
        var point = warm.Clone();
        if (!problem.Evaluate(point) || !_system.Differentiate(point))
            return new Solution(SolveStatus.Undefined, problem, point, 0);
        for (var row = firstNewRow; row < program.RowCount; row++)
            Centering.CenterRow(problem, point, row);
        return Finish(new BarrierMethod(problem, point, _system, options) { IsWarm = true }.Run(), options);
    }

    /// <summary>Factors at a point, for its sensitivities. They are valid until this solver is used again.</summary>
    public Sensitivity? Linearize(Iterate point, Scaling scaling, SolveOptions options)
    {
        var problem = new BarrierProblem(program, scaling, options.ObjectiveScale) { Barrier = options.Barrier };
        if (!_system.Differentiate(point))
            return null;
        _system.Prepare(problem, point);
        return new InertiaCorrection(firstShift: 1e-13).Factor(_system.Factor, program.RowCount)
            ? new Sensitivity(problem, point, _system)
            : null;
    }

    private bool TryStart(ReadOnlySpan<double> start, double push, Iterate point)
    {
        for (var i = 0; i < start.Length; i++)
            point.X[i] = Interval.Pushed(start[i], program.Lower[i], program.Upper[i], program.Size[i], push);
        var defined = program.Values(point.X, out var objective, point.Rows);
        point.Objective = objective;
        return defined && _system.Differentiate(point);
    }

    /// <summary>Centers a differentiated point, and estimates the equalities' multipliers by least squares (equation 36).</summary>
    private Iterate Centered(BarrierProblem problem, Iterate evaluated)
    {
        var point = Centering.At(problem, evaluated);
        var equalities = Enumerable
            .Range(0, program.RowCount)
            .Where(row => problem.FirstSlack[row] == problem.FirstSlack[row + 1])
            .ToArray();
        if (equalities.Length == 0)
            return point;

        _system.Prepare(problem, point, withHessian: false);
        _system.Factor(shift: 1, rowShift: 1e-8);
        var estimate = _system
            .Solve(_system.DualResidual(problem, point, new double[problem.ColumnCount]), new double[program.RowCount])
            .Y;
        if (Vectors.MaxAbsProduct(estimate, problem.Scaling.Row) <= LargestFirstMultiplier * problem.ObjectiveScale)
            Array.ForEach(equalities, row => point.Y[row] = estimate[row]);
        return point;
    }

    /// <summary>Alternates restoration (section 3.3) with the barrier method until one of them has the last word.</summary>
    private Solution Finish(Solution run, SolveOptions options)
    {
        var iterations = run.Iterations;
        for (var restorations = 0; NeedsRestoration(run); restorations++)
        {
            if (restorations == MaxRestorations || iterations >= 2 * options.MaxIterations)
                return run with
                {
                    Status = run.IsConverged ? SolveStatus.Stalled : run.Status,
                    Iterations = iterations,
                };

            var (restored, isInfeasible) = Restore(run, options);
            iterations += restored.Iterations;
            if (isInfeasible)
                return restored with { Status = SolveStatus.Infeasible, Iterations = iterations };

            var problem = new BarrierProblem(program, ScalingAfter(run, restored), options.ObjectiveScale);
            var relative = Math.Min(
                FirstRelativeBarrier,
                Math.Max(problem.Violation(restored.Point).Largest, 10 * run.Problem.RelativeBarrier)
            );
            problem.Barrier = Math.Max(options.Barrier, relative * options.ObjectiveScale);
            run = new BarrierMethod(problem, Centered(problem, restored.Point), _system, options).Run();
            iterations += run.Iterations + 1;
        }

        return run with
        {
            Iterations = iterations,
        };
    }

    // A converged point is infeasible if it leans on the rows' softness.
    private static bool NeedsRestoration(Solution run) =>
        run.Status switch
        {
            SolveStatus.Converged => run.Problem.Violation(run.Point).Largest
                > FeasibleViolation + (1e-3 * run.Problem.RelativeBarrier),
            SolveStatus.Limit => run.Problem.Violation(run.Point).Largest > 1e-4,
            _ => run.Status == SolveStatus.Stalled,
        };

    private (Solution Restored, bool IsInfeasible) Restore(Solution run, SolveOptions options)
    {
        _system.Differentiate(run.Point);
        var scaling = run.Problem.Scaling.Refresh(program, run.Point, _system);
        var problem = new BarrierProblem(program, scaling, 1, seeksFeasibility: true);
        var entry = problem.Violation(run.Point);
        problem.Barrier = Math.Clamp(0.1 * entry.Largest, 1e-9, 1e-2);
        var method = new BarrierMethod(
            problem,
            Centering.At(problem, run.Point),
            _system,
            options with
            {
                Barrier = 1e-12,
                Accuracy = 1e-4,
            }
        )
        {
            IsGoodEnough = point =>
                problem.Violation(point).Sum <= Math.Max(1e-2 * entry.Sum, 1e-2 * FeasibleViolation),
        };
        var restored = method.Run();
        _system.Differentiate(restored.Point);
        var exit = problem.Violation(restored.Point);
        var isStuck = exit.Sum > 0.5 * entry.Sum || (restored.IsConverged && exit.Sum > 1e-2 * entry.Sum);
        var isSettled =
            exit.Sum > 0.99 * entry.Sum || ReferenceEquals(scaling, scaling.Refresh(program, restored.Point, _system));
        return (
            restored,
            isStuck
                && isSettled
                && exit.Largest > FeasibleViolation
                && (restored.IsConverged || restored.Problem.Barrier < 1e-8)
        );
    }

    /// <summary>Stiffens the rows if their softness is what made a feasible program look infeasible.</summary>
    private Scaling ScalingAfter(Solution run, Solution restored)
    {
        var scaling = restored.Problem.Scaling.Refresh(program, restored.Point, _system);
        return run.IsConverged ? scaling with { Softness = Math.Max(1e-12, 1e-4 * scaling.Softness) } : scaling;
    }
}
