namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// The <see cref="InteriorPointMethod"/> for a program that is a single block, which may be solved as often as its data change. A result
/// depends only on the arguments and the program, never on earlier solves.
/// </summary>
internal sealed class InteriorPointSolver(NonlinearProgram program)
{
    private const double BoundPush = 1e-2; // κ1 of Wächter and Biegler 2006, section 3.6

    /// <summary>The push for a start at which the usual one leaves the program undefined.</summary>
    private const double SlightBoundPush = 1e-8;

    private readonly NewtonSystem _system = new(program);

    public NewtonSystem System => _system;

    private bool HasEqualities =>
        Enumerable
            .Range(0, program.RowCount)
            .Any(row => program.RowLower[row] == program.RowUpper[row] && program.RowPenalty[row] == 0);

    /// <summary>Solves from variables alone.</summary>
    /// <param name="scaling">The scaling of an earlier solve, if this one's value is to be compared with it.</param>
    public Solution Solve(ReadOnlySpan<double> start, SolveOptions options, Scaling? scaling = null)
    {
        var point = new Iterate(program.VariableCount, program.RowCount);
        if (TryStart(start, BoundPush, point) || TryStart(start, SlightBoundPush, point))
            return Run(BlockPoint.First(program, _system, point.X, scaling), options, method => method.SolveAsync());
        var problem = new BarrierProblem(program, Scaling.Unit(program), options.ObjectiveScale);
        return new Solution(SolveStatus.Undefined, problem.With(options.Barrier), point, 0);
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
        var refreshed = scaling.Refresh(program, point, _system);
        problem = ReferenceEquals(refreshed, scaling) ? problem : problem.Rescaled(refreshed, options.ObjectiveScale);
        return Run(new BlockPoint(problem, point), options, method => method.ResumeAsync());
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

    private Solution Run(BlockPoint first, SolveOptions options, Func<InteriorPointMethod, Task<SolveStatus>> solve)
    {
        var blocks = new BlockSet(_system, first);
        var method = new InteriorPointMethod(blocks, options) { HasEqualities = HasEqualities };

        // Without leaves nothing is ever waited for, so the task has ended by now.
        var status = solve(method).GetAwaiter().GetResult();
        var root = blocks.Root;
        return new Solution(status, root.Problem, root.Current.Point, method.Iterations)
        {
            LastStep = status is SolveStatus.Converged or SolveStatus.Flat ? root.NewtonStep : null,
        };
    }
}
