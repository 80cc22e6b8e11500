namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// One run of the primal-dual filter line-search method (Wächter and Biegler 2006, algorithm A), from a differentiated point down
/// to a given barrier. It ends <see cref="SolveStatus.Stalled"/> where that algorithm would call for restoration.
/// </summary>
internal sealed class BarrierMethod(BarrierProblem problem, Iterate point, NewtonSystem system, SolveOptions options)
{
    private const double BarrierFactor = 0.2; // κμ
    private const double BarrierExponent = 1.5; // θμ
    private const double ErrorPerBarrier = 10; // κε
    private const double LargestRelativeBarrier = 0.1;
    private const double RunawaySizes = 1e18;
    private const int MaxEscapes = 5;
    private const int MaxRaises = 4;

    private readonly InertiaCorrection _inertia = new();
    private readonly Filter _filter = new(problem.Infeasibility(point));
    private BarrierProblem _problem = problem;
    private Iterate _point = point;
    private double _lastDecrement = double.PositiveInfinity,
        _lastLength,
        _leastShift;
    private (double Work, double[] Rows) _rounding = (0, new double[problem.RowCount]);
    private int _iterations,
        _shortSteps,
        _escapes,
        _raises,
        _stagnations;

    /// <summary>Whether the run began at the solution of a neighbouring problem, where a small barrier can jam it.</summary>
    public bool IsWarm { get; init; }

    /// <summary>Ends the run early, as converged, at the first point that it accepts.</summary>
    public Func<Iterate, bool>? IsGoodEnough { get; init; }

    public Solution Run()
    {
        for (; _iterations < options.MaxIterations; _iterations++)
        {
            options.Cancellation.ThrowIfCancellationRequested();
            if (IsGoodEnough?.Invoke(_point) == true)
                return End(SolveStatus.Converged);
            Rescale();
            if (RunsAway())
                return End(_problem.Violation(_point).Largest <= 1e-3 ? SolveStatus.Unbounded : SolveStatus.Stalled);

            system.Prepare(_problem, _point);
            if (!_inertia.Factor(system.Factor, _problem.RowCount, _leastShift))
                return End(SolveStatus.Stalled);
            _rounding = system.Rounding();
            var (step, decrement) = DirectionAtSuitableBarrier();
            if (!double.IsFinite(decrement))
                return End(SolveStatus.Stalled);

            if (_problem.Barrier <= options.Barrier && HasConverged(decrement))
            {
                if (!TryEscapeSaddle())
                    return End(SolveStatus.Converged) with { LastStep = step };
            }
            else if (!TryStep(step, decrement))
            {
                var isNear = _problem.Barrier <= options.Barrier && IsNearlyConverged(decrement);
                return isNear ? End(SolveStatus.Converged) with { LastStep = step } : End(SolveStatus.Stalled);
            }
        }

        return End(SolveStatus.Limit);
    }

    private Solution End(SolveStatus status) => new(status, _problem, _point, _iterations);

    private void Rescale()
    {
        // In restoration the sizes are the weights of the objective, which must hold still.
        var scaling = _problem.SeeksFeasibility
            ? _problem.Scaling
            : _problem.Scaling.Refresh(_problem.Program, _point, system);
        if (ReferenceEquals(scaling, _problem.Scaling))
            return;
        _problem = new BarrierProblem(_problem.Program, scaling, _problem.ObjectiveScale)
        {
            Barrier = _problem.Barrier,
        };
        _filter.Clear();
    }

    private bool RunsAway()
    {
        var first = _problem.Scaling.FirstVariable;
        for (var i = 0; i < first.Length; i++)
        {
            if (
                Math.Abs(_point.X[i]) > RunawaySizes * Math.Max(1, Math.Max(first[i], _problem.Program.Size[i]))
                && !(_problem.HasLower(i) && _problem.HasUpper(i))
            )
                return true;
        }

        return _problem.ObjectiveWeight * _point.Objective < -1e60 * _problem.ObjectiveScale;
    }

    private (Iterate Step, double Decrement) DirectionAtSuitableBarrier()
    {
        var step = system.Direction();
        var decrement = system.Decrement(step);
        for (var falls = 0; _problem.Barrier > options.Barrier && IsCentered(decrement, falls); falls++)
        {
            var factor = Math.Min(BarrierFactor, Math.Pow(_problem.RelativeBarrier, BarrierExponent - 1));
            SetBarrier(Math.Max(options.Barrier, _problem.Barrier * Math.Max(factor, 1e-3)));
            decrement = system.Decrement(step = system.Direction());
        }

        // A step that the bounds cut to a length α fits between them at a barrier about 1/α times larger.
        var length = IsWarm ? Stepping.PrimalLimit(_problem, _point, step) : 1;
        var isJammed = length < 0.05 || _shortSteps >= 8;
        if (isJammed && _raises < MaxRaises && _problem.RelativeBarrier < LargestRelativeBarrier / 2)
        {
            _raises++;
            SetBarrier(
                Math.Min(_problem.Barrier / Math.Min(length, 0.02), LargestRelativeBarrier * _problem.ObjectiveScale)
            );
            decrement = system.Decrement(step = system.Direction());
        }

        return (step, decrement);
    }

    private void SetBarrier(double barrier)
    {
        _problem.Barrier = barrier;
        _filter.Clear();
        (_lastDecrement, _shortSteps, _stagnations) = (double.PositiveInfinity, 0, 0);
    }

    private bool IsCentered(double decrement, int falls)
    {
        var tolerance = ErrorPerBarrier * _problem.RelativeBarrier;
        if (LargestResidual() > tolerance + 1e-12)
            return false;
        return decrement <= 0.5 + (_rounding.Work / _problem.Barrier)
            || (_lastLength >= 0.5 && falls == 0 && DualError() <= tolerance);
    }

    /// <summary>The dual residual and complementarity of equation 5.</summary>
    private double DualError()
    {
        var residual = system.DualResidual(_problem, _point, new double[_problem.ColumnCount]);
        var error = 0.0;
        for (int i = 0, row = -1; i < residual.Length; i++)
        {
            while (i >= _problem.FirstSlack[row + 1])
                row++;
            var size = row < 0 ? _problem.Scaling.Variable[i] : _problem.Scaling.Row[row];
            double below = _point.X[i] - _problem.Lower[i],
                above = _problem.Upper[i] - _point.X[i];
            double lower = _point.ZLower[i] - (_problem.Barrier / below),
                upper = _point.ZUpper[i] - (_problem.Barrier / above);
            error = Math.Max(error, Math.Abs(residual[i] - lower + upper) * size);
            error = Math.Max(
                error,
                Math.Max(
                    _problem.HasLower(i) ? Math.Abs(lower) * below : 0,
                    _problem.HasUpper(i) ? Math.Abs(upper) * above : 0
                )
            );
        }

        return error / _problem.ObjectiveScale;
    }

    private double LargestResidual()
    {
        var largest = 0.0;
        for (var row = 0; row < _problem.RowCount; row++)
            largest = Math.Max(
                largest,
                (Math.Abs(_problem.Residual(_point, row)) - _rounding.Rows[row]) / _problem.Scaling.Row[row]
            );
        return largest;
    }

    /// <summary>Accurate as asked, or as accurate as rounding allows: Newton steps no longer shrink the decrement.</summary>
    private bool HasConverged(double decrement)
    {
        var isNear = IsNearlyConverged(decrement);
        _stagnations = isNear && decrement > 0.5 * _lastDecrement ? _stagnations + 1 : _stagnations;
        _lastDecrement = Math.Min(_lastDecrement, decrement);
        return isNear && (decrement <= options.Accuracy || _stagnations >= (system.Shift > 0 ? 6 : 2));
    }

    private bool IsNearlyConverged(double decrement) =>
        decrement
            <= Math.Max(1e-2, options.Accuracy)
                + (((1e-14 * _problem.ObjectiveScale) + _rounding.Work) / _problem.Barrier)
        && LargestResidual() <= 1e-10 + (1e-3 * _problem.RelativeBarrier);

    private bool TryEscapeSaddle()
    {
        if (
            _escapes++ == MaxEscapes
            || SaddleEscape.From(_problem, system, _point, _inertia.LastRowShift) is not { } lower
        )
            return false;
        _point = lower;
        SetBarrier(_problem.Barrier);
        return true;
    }

    private bool TryStep(Iterate step, double decrement)
    {
        var search = new LineSearch(_problem, system, _filter, _point, step);
        if (search.Search(isNearSolution: decrement <= 0.1) is not { } next)
            return false;
        (_point, _lastLength) = (next, search.Length);
        options.OnStep?.Invoke(_problem, _point);

        // A step that had to be cut far back came from a nearly singular matrix. A shift turns the next towards other variables.
        _leastShift =
            search.Share < 0.3 ? Math.Max(1e-2, 10 * system.Shift)
            : _leastShift > 1e-2 ? _leastShift / 100
            : 0;
        _shortSteps = search.Length < 0.1 ? _shortSteps + 1 : 0;

        // Many short steps in a row, far from feasible, are the slow way to the same dead end.
        return _shortSteps < 20 || _problem.Violation(_point).Largest < 1e-4;
    }
}
