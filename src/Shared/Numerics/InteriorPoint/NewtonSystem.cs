using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// The primal-dual Newton equations at one point (Wächter and Biegler 2006, equation 13). Slacks are eliminated into the rows'
/// diagonal, so one symbolic analysis serves every solve of a program, restoration included.
/// </summary>
internal sealed class NewtonSystem
{
    private readonly NonlinearProgram _program;
    private readonly SymmetricSolver _solver;
    private readonly int _variables,
        _rows;
    private readonly double[] _hessian,
        _matrix,
        _scale,
        _vector;
    private readonly bool _hasElasticRows;
    private double[] _stiffness = [];
    private BarrierProblem _problem = null!;
    private Iterate _point = null!;
    private Iterate? _differentiated;

    public NewtonSystem(NonlinearProgram program)
    {
        (_program, _variables, _rows) = (program, program.VariableCount, program.RowCount);
        var pattern = program
            .Hessian.Append(program.Jacobian, _variables)
            .Append(SparsePattern.Diagonal(_variables + _rows));
        _solver = new SymmetricSolver(_variables + _rows, pattern);
        _hasElasticRows = Vectors.MaxAbs(program.RowPenalty) > 0;
        (Gradient, Jacobian) = (new double[_variables], new double[program.Jacobian.Count]);
        (_hessian, _matrix) = (new double[program.Hessian.Count], new double[pattern.Count]);
        (_scale, _vector) = (new double[_variables + _rows], new double[_variables + _rows]);
    }

    /// <summary>The objective's gradient at the point last differentiated.</summary>
    public double[] Gradient { get; }

    public double[] Jacobian { get; }

    /// <summary>δw: what the last factorization added to the scaled Hessian's diagonal.</summary>
    public double Shift { get; private set; }

    public bool Differentiate(Iterate point) =>
        _program.FirstDerivatives((_differentiated = point).X.AsSpan(0, _variables), Gradient, Jacobian);

    /// <summary>Differentiates again only if another point has come between. The program's functions must not have changed.</summary>
    public void Recall(Iterate point)
    {
        if (!ReferenceEquals(point, _differentiated))
            Differentiate(point);
    }

    public bool IsPreparedAt(Iterate point) => ReferenceEquals(point, _point);

    /// <summary>Takes the point last differentiated, with its multipliers, as the one to factor at.</summary>
    public void Prepare(BarrierProblem problem, Iterate point, bool withHessian = true)
    {
        (_problem, _point) = (problem, point);

        // Without second derivatives the step is still a descent direction.
        if (
            !withHessian
            || !_program.SecondDerivatives(point.X.AsSpan(0, _variables), problem.ObjectiveWeight, point.Y, _hessian)
        )
            Array.Clear(_hessian);
        if (_stiffness.Length != problem.ColumnCount)
            _stiffness = new double[problem.ColumnCount];
        for (var i = 0; i < _stiffness.Length; i++)
            _stiffness[i] = problem.Stiffness(point, i);
    }

    /// <summary>Factors with these scaled shifts of the Hessian (δw) and the rows (δc).</summary>
    public Inertia Factor(double shift, double rowShift)
    {
        Shift = shift;
        _hessian.CopyTo(_matrix, 0);
        Jacobian.CopyTo(_matrix, _hessian.Length);
        var diagonal = _matrix.AsSpan(_hessian.Length + Jacobian.Length);
        var root = Math.Sqrt(_problem.ObjectiveScale);
        for (var i = 0; i < _variables; i++)
        {
            _scale[i] = _problem.Scaling.Variable[i] / root;
            diagonal[i] = _stiffness[i] + (shift / (_scale[i] * _scale[i]));
        }

        for (var row = 0; row < _rows; row++)
        {
            var scale = _scale[_variables + row] = root / _problem.Scaling.Row[row];
            var compliance = _problem.IsElastic(row) ? 0 : _problem.Softness(row) + (rowShift / (scale * scale));
            for (var slack = _problem.FirstSlack[row]; slack < _problem.FirstSlack[row + 1]; slack++)
                compliance += 1 / _stiffness[slack];
            diagonal[_variables + row] = -compliance;
        }

        // Elastic rows outnumber the freedom that the variables have, so their small compliance decides the multipliers. Weighing
        // it equally with the Hessian takes the square root of the condition number, and keeps it from being lost in a sum.
        // A large matrix goes without, since its small diagonal would then delay most pivots to one dense front.
        var balance =
            _hasElasticRows && !_problem.SeeksFeasibility && !_solver.IsLarge
                ? Math.Pow(Math.Min(1, 1e-2 * _problem.RelativeBarrier), 0.25)
                : 1;
        for (var i = 0; i < _vector.Length; i++)
            _vector[i] = i < _variables ? _scale[i] * balance : _scale[i] / balance;
        return _solver.Factor(_matrix, _vector);
    }

    /// <summary>The gradient of the barrier problem's Lagrangian over all columns.</summary>
    public Span<double> DualResidual(BarrierProblem problem, Iterate point, Span<double> residual)
    {
        for (var i = 0; i < _variables; i++)
            residual[i] = (problem.ObjectiveWeight * Gradient[i]) + problem.Force(point, i);
        _program.Jacobian.AddTransposedProduct(Jacobian, point.Y, residual);
        for (var row = 0; row < _rows; row++)
        {
            for (var slack = problem.FirstSlack[row]; slack < problem.FirstSlack[row + 1]; slack++)
                residual[slack] = problem.Force(point, slack) + (problem.Sign[slack] * point.Y[row]);
        }

        return residual;
    }

    /// <summary>The Newton direction for the problem's current barrier.</summary>
    public Iterate Direction() => Direction(Vectors.Generate(_rows, row => _problem.Residual(_point, row)));

    /// <summary>The direction that removes the given row residuals.</summary>
    public Iterate Direction(double[] rowResiduals)
    {
        using var columns = new Rented(_problem.ColumnCount);
        return WithBoundSteps(_problem, _point, Solve(DualResidual(_problem, _point, columns.Span), rowResiduals));
    }

    /// <summary>Completes a step with the changes of the bounds' multipliers (equation 12).</summary>
    public static Iterate WithBoundSteps(BarrierProblem problem, Iterate point, Iterate step)
    {
        for (var i = 0; i < step.X.Length; i++)
        {
            step.ZLower[i] =
                ((problem.Barrier - (point.ZLower[i] * step.X[i])) / (point.X[i] - problem.Lower[i])) - point.ZLower[i];
            step.ZUpper[i] =
                ((problem.Barrier + (point.ZUpper[i] * step.X[i])) / (problem.Upper[i] - point.X[i])) - point.ZUpper[i];
        }

        return step;
    }

    /// <summary>The change of the columns and the rows' multipliers that cancels these residuals to first order.</summary>
    public Iterate Solve(ReadOnlySpan<double> columnResiduals, ReadOnlySpan<double> rowResiduals)
    {
        var firstSlack = _problem.FirstSlack;
        Reduce(columnResiduals, rowResiduals);
        var step = new Iterate(_problem.ColumnCount, _rows);
        _vector.AsSpan(0, _variables).CopyTo(step.X);
        _vector.AsSpan(_variables).CopyTo(step.Y);
        for (var row = 0; row < _rows; row++)
        {
            for (var slack = firstSlack[row]; slack < firstSlack[row + 1]; slack++)
                step.X[slack] = -(columnResiduals[slack] + (_problem.Sign[slack] * step.Y[row])) / _stiffness[slack];
        }

        return step;
    }

    /// <summary>The same for the last rows' multipliers alone.</summary>
    public double[] SolveLast(ReadOnlySpan<double> columnResiduals, ReadOnlySpan<double> rowResiduals, int count)
    {
        Reduce(columnResiduals, rowResiduals);
        return _vector[^count..];
    }

    /// <summary>Eliminates the slacks and solves, which leaves the variables' and the multipliers' changes in the work vector.</summary>
    private void Reduce(ReadOnlySpan<double> columnResiduals, ReadOnlySpan<double> rowResiduals)
    {
        var firstSlack = _problem.FirstSlack;
        for (var i = 0; i < _variables; i++)
            _vector[i] = -columnResiduals[i];
        for (var row = 0; row < _rows; row++)
        {
            _vector[_variables + row] = -rowResiduals[row];
            for (var slack = firstSlack[row]; slack < firstSlack[row + 1]; slack++)
                _vector[_variables + row] += _problem.Sign[slack] * columnResiduals[slack] / _stiffness[slack];
        }

        _solver.Solve(_vector);
    }

    /// <summary>The change of the last rows' multipliers per unit added to one row's bounds.</summary>
    public double[] LastMultipliersPerRightSide(int row, int count)
    {
        Array.Clear(_vector);
        _vector[_variables + row] = 1;
        _solver.Solve(_vector);
        return _vector[^count..];
    }

    /// <summary>The second derivative of the barrier problem's Lagrangian along a direction, without the shift.</summary>
    public double Curvature(Iterate step)
    {
        var curvature = _program.Hessian.QuadraticForm(_hessian, step.X);
        for (var i = 0; i < _stiffness.Length; i++)
            curvature += _stiffness[i] * step.X[i] * step.X[i];
        return curvature;
    }

    /// <summary>The first derivative of the merit φ along a direction.</summary>
    public double Slope(BarrierProblem problem, Iterate point, Iterate step)
    {
        var slope = problem.ObjectiveWeight * Vectors.Dot(Gradient, step.X);
        for (var i = 0; i < step.X.Length; i++)
            slope += problem.Force(point, i) * step.X[i];
        for (var row = 0; row < _rows; row++)
            slope += problem.Softness(row) * point.Y[row] * step.Y[row];
        return slope;
    }

    /// <summary>What the last digits of the variables alone can add to the decrement times μ, and to each row's residual.</summary>
    public (double Work, double[] Rows) Rounding()
    {
        var (sum, rows) = (0.0, new double[_rows]);
        for (var k = 0; k < Jacobian.Length; k++)
            rows[_program.Jacobian.Rows[k]] += Math.Abs(Jacobian[k]) * LastDigits(_program.Jacobian.Columns[k]);
        for (var row = 0; row < _rows; row++)
            sum += Math.Abs(_point.Y[row]) * rows[row];
        for (var i = 0; i < _variables; i++)
            sum += _stiffness[i] * LastDigits(i) * LastDigits(i);
        return (sum, rows);

        double LastDigits(int i) => 4 * Vectors.Epsilon * Math.Abs(_point.X[i]);
    }

    /// <summary>
    /// The squared Newton decrement, relative to μ: how far the point is from the barrier problem's solution, in a measure that
    /// does not depend on units.
    /// </summary>
    public double Decrement(Iterate step)
    {
        var sum = Math.Abs(Curvature(step));
        for (var i = 0; i < _variables; i++)
            sum += Shift * step.X[i] * step.X[i] / (_scale[i] * _scale[i]);
        for (var i = 0; i < step.X.Length; i++)
        {
            if (_problem.HasLower(i))
                sum += step.ZLower[i] * step.ZLower[i] * (_point.X[i] - _problem.Lower[i]) / _point.ZLower[i];
            if (_problem.HasUpper(i))
                sum += step.ZUpper[i] * step.ZUpper[i] * (_problem.Upper[i] - _point.X[i]) / _point.ZUpper[i];
        }

        for (var row = 0; row < _rows; row++)
            sum += Math.Abs(step.Y[row] * _problem.Residual(_point, row));
        return sum / _problem.Barrier;
    }
}
