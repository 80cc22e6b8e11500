using Parley.Shared.Numerics.Linear;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// The primal-dual Newton equations at one point (Wächter and Biegler 2006, equation 13). Slacks are eliminated into the rows'
/// diagonal, so one symbolic analysis serves every solve of a program, restoration included.
/// </summary>
internal sealed class NewtonSystem
{
    /// <summary>
    /// Every scaled Hessian gets this shift. Where nothing decides a direction, its pivot would else be a product of rounding errors,
    /// which passes for positive and makes the step astronomical.
    /// </summary>
    private const double StandingShift = 1e-14;

    private readonly NonlinearProgram _program;
    private readonly SymmetricSolver _solver;
    private readonly Border? _border;
    private readonly int _variables;
    private readonly int _rows;
    private readonly int _entryCount;
    private readonly double[] _hessian;
    private readonly double[] _vector;
    private readonly bool _hasElasticRows;
    private double[] _stiffness = [];
    private BarrierProblem _problem = null!;
    private Iterate _point = null!;
    private Iterate? _differentiated;

    /// <param name="border">What ties the program's leading variables to other blocks, if it is the root of several.</param>
    public NewtonSystem(NonlinearProgram program, Border? border = null)
    {
        _program = program;
        _border = border;
        _variables = program.VariableCount;
        _rows = program.RowCount;
        var pattern = program
            .Hessian.Append(program.Jacobian, _variables)
            .Append(SparsePattern.Diagonal(_variables + _rows))
            .Append(border?.Pattern(_variables + _rows) ?? SparsePattern.Empty)
            .Interned();
        var size = _variables + _rows + (border?.Size ?? 0);
        _solver = new SymmetricSolver(size, pattern);
        _entryCount = pattern.Count;
        _hasElasticRows = Vectors.MaxAbs(program.RowPenalty) > 0;
        Gradient = new double[_variables];
        Jacobian = new double[program.Jacobian.Count];
        _hessian = new double[program.Hessian.Count];
        _vector = new double[size];
    }

    /// <summary>The objective's gradient at the point last differentiated.</summary>
    public double[] Gradient { get; }

    public double[] Jacobian { get; }

    /// <summary>The Lagrangian's Hessian at the point last prepared.</summary>
    public ReadOnlySpan<double> Hessian => _hessian;

    /// <summary>What is added to the diagonal of the leading variables. See <see cref="Border"/>.</summary>
    public double[] Springs { get; set; } = [];

    /// <summary>The border's unknowns in the last solve.</summary>
    public ReadOnlySpan<double> BorderSolution => _vector.AsSpan(_variables + _rows);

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
    /// <returns>The inertia, less the negative eigenvalues that a border is due.</returns>
    public Inertia Factor(double shift, double rowShift)
    {
        Shift = shift;
        using var buffer = new Rented(_entryCount);
        var matrix = buffer.Span;
        _hessian.CopyTo(matrix);
        Jacobian.CopyTo(matrix[_hessian.Length..]);
        var diagonal = matrix[(_hessian.Length + Jacobian.Length)..];
        var scales = _vector.AsSpan();
        var root = Math.Sqrt(_problem.ObjectiveScale);
        for (var i = 0; i < _variables; i++)
        {
            scales[i] = _problem.Scaling.Variable[i] / root;
            diagonal[i] = _stiffness[i] + ((shift + StandingShift) / (scales[i] * scales[i]));
        }

        for (var i = 0; i < Springs.Length; i++)
            diagonal[i] += Springs[i];
        for (var row = 0; row < _rows; row++)
        {
            var scale = scales[_variables + row] = root / _problem.Scaling.Row[row];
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
        for (var i = 0; i < _variables + _rows; i++)
            scales[i] = i < _variables ? scales[i] * balance : scales[i] / balance;
        _border?.Fill(diagonal[(_variables + _rows)..], scales[.._variables], scales[(_variables + _rows)..], rowShift);
        var inertia = _solver.Factor(matrix, scales);
        return inertia with { Negative = inertia.Negative - (_border?.NegativeEigenvalues ?? 0) };
    }

    /// <summary>How far the leading variables yield to unit forces on them: a lower triangle of the inverse.</summary>
    public double[] Compliance(int count) => _solver.LeadingInverse(count);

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
    /// <param name="spare">See <see cref="Iterate.Over"/>.</param>
    public Iterate Solve(
        ReadOnlySpan<double> columnResiduals,
        ReadOnlySpan<double> rowResiduals,
        ReadOnlySpan<double> borderSide = default,
        Iterate? spare = null
    )
    {
        var firstSlack = _problem.FirstSlack;
        borderSide.CopyTo(_vector.AsSpan(_variables + _rows));
        Reduce(columnResiduals, rowResiduals);
        var step = Iterate.Over(spare, _problem.ColumnCount, _rows);
        _vector.AsSpan(0, _variables).CopyTo(step.X);
        _vector.AsSpan(_variables, _rows).CopyTo(step.Y);
        for (var row = 0; row < _rows; row++)
        {
            for (var slack = firstSlack[row]; slack < firstSlack[row + 1]; slack++)
                step.X[slack] = -(columnResiduals[slack] + (_problem.Sign[slack] * step.Y[row])) / _stiffness[slack];
        }

        return step;
    }

    /// <summary>The same for the leading variables alone.</summary>
    public double[] SolveFirst(ReadOnlySpan<double> columnResiduals, ReadOnlySpan<double> rowResiduals, int count)
    {
        Reduce(columnResiduals, rowResiduals);
        return _vector[..count];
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

    /// <summary>The sum of the magnitudes of the Hessian's terms in <see cref="Curvature"/>, which sets its error.</summary>
    public double GrossCurvature(Iterate step)
    {
        var (rows, columns) = _program.Hessian;
        var sum = 0.0;
        for (var k = 0; k < rows.Length; k++)
            sum += Math.Abs(_hessian[k] * step.X[rows[k]] * step.X[columns[k]]);
        return sum;
    }
}
