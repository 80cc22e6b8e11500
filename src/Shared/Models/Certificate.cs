using Parley.Shared.Expressions;
using Parley.Shared.Models.Prices;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Models;

/// <summary>
/// How well a design and multipliers satisfy one model's share of the original problem's first-order conditions. It is computed
/// from the model alone, with no penalty or barrier, so no fault of a method can make a wrong design pass.
/// </summary>
internal sealed class Certificate
{
    /// <summary>A constraint this near its bound, relative to its size, is reported as binding.</summary>
    private const double Near = 1e-5;

    /// <summary>No result with a larger violation counts as a solution, and only at a solution are other multipliers as good.</summary>
    private const double LargestPricedViolation = 1e-3;

    /// <summary>A row that changes by less than this share of its value, over a whole size, changes only by round-off.</summary>
    private const double Flat = 16 * Vectors.Epsilon;

    private readonly ModelProgram _program;
    private readonly List<ActiveConstraint> _active = [];
    private readonly double[] _design,
        _multipliers,
        _gradient,
        _sizes,
        _values;

    /// <param name="design">The program's variables as they will be reported.</param>
    /// <param name="point">Where the derivatives are taken: the design, but for a discipline's own copies of the targets.</param>
    /// <param name="firstJudged">Variables before this one are judged by the coordinator, from the prices.</param>
    /// <param name="outside">What the other models add to the gradient.</param>
    public Certificate(
        ModelProgram program,
        double[] design,
        double[] point,
        double[] multipliers,
        int firstJudged,
        (double Now, double AtStart)[] outside
    )
    {
        (_program, _design, _multipliers) = (program, design, multipliers);
        _sizes = Scaling.VariableSizes(program, design);
        _gradient = new double[program.VariableCount];
        var jacobian = new double[program.Jacobian.Count];
        var hasDerivatives = program.FirstDerivatives(point, _gradient, jacobian);
        CostSlope = Vectors.MaxAbsProduct(_gradient.AsSpan(0, program.DesignCount), _sizes);
        _values = program.ExactValues(design);
        Cost = _values[program.Model.Cost];

        var slopes = Scaling.Slopes(program, jacobian, _sizes);
        JudgeConstraints(slopes, Scaling.Slopes(program, jacobian, Array.ConvertAll(design, Math.Abs)));
        program.Jacobian.AddTransposedProduct(jacobian, multipliers, _gradient);
        for (var i = firstJudged; i < program.Free.Length; i++)
        {
            var isShared = i < outside.Length;
            JudgeVariable(
                i,
                _gradient[i] + (isShared ? outside[i].Now : 0),
                program.FirstSlopes[i] + (isShared ? outside[i].AtStart : 0)
            );
        }

        JudgeLiftedKinks(point, slopes);
        JudgeDistances(point);

        // What the rounding of kinks adds to the Lagrangian, to first order.
        if (program.RoundingRow >= 0)
            Gap += Math.Abs((_gradient[^1] - multipliers[program.RoundingRow]) * point[^1]);
        if (program.Model.Simulator is { } simulator)
            Stationarity += SlopeError = simulator.SlopeError(
                program.Design(point),
                program.ConstraintMultipliers(multipliers)
            );
        if (!hasDerivatives || !double.IsFinite(Cost))
            Stationarity = double.PositiveInfinity;

        // A design that is judged with no multipliers, as a start is, has no others either.
        var hasMultipliers = program.RowCount == 0 || Vectors.MaxAbs(multipliers) > 0;
        var isPriced = hasMultipliers && Violation <= LargestPricedViolation && double.IsFinite(Stationarity + Gap);
        Active = new ActiveSet(program, [.. _active], isPriced ? jacobian : null, _sizes);
    }

    public double Cost { get; }

    /// <summary>The value of every node of the model's graph at the design.</summary>
    public double[] NodeValues => _values;

    /// <summary>The most that the cost changes when one variable moves by its size.</summary>
    public double CostSlope { get; }

    /// <summary>The largest violation of a constraint, relative to its size.</summary>
    public double Violation { get; private set; }

    /// <summary>The constraint with that violation.</summary>
    public string? MostViolated { get; private set; }

    /// <summary>The most that the Lagrangian falls, to first order, when one variable moves by its size.</summary>
    public double Stationarity { get; private set; }

    /// <summary>The part of that which allows for errors in the derivatives of simulations.</summary>
    public double SlopeError { get; }

    /// <summary>The part of that which comes from a variable whose size is too small to show it.</summary>
    public double Overlooked { get; private set; }

    /// <summary>The sum of multiplier times distance over all bounds and constraints: for a convex problem, the objective's error.</summary>
    public double Gap { get; private set; }

    /// <summary>What holds the design in place. The prices that it finds have no part in the figures above.</summary>
    public ActiveSet Active { get; }

    /// <summary>The constraints and bounds that bind, with what one unit of relief there would gain.</summary>
    public NamedValue[] Binding => Active.Binding;

    /// <summary>The Lagrangian's derivative by each of the model's shared variables.</summary>
    public double[] Prices()
    {
        var prices =
            _program.SharedCount == _program.Model.Shared.Length ? new double[_program.SharedCount] : ExactPrices();
        for (var i = 0; i < _program.SharedCount; i++)
            prices[_program.Free[i]] = _gradient[i];
        return prices;
    }

    /// <summary>The program knows nothing of fixed variables, so their prices come from the model itself. No run is spent on them.</summary>
    private double[] ExactPrices()
    {
        var (model, graph) = (_program.Model, new ExpressionGraph());
        if (model.Calls.Length > 0)
            return Vectors.Filled(model.Shared.Length, double.NaN);
        var copies = graph.Import(model.Graph, model.Roots, graph.Variable);
        var lagrangian = copies[model.Cost];
        for (var row = 0; row < _program.Constraints.Length; row++)
        {
            var constraint = model.Constraints[_program.Constraints[row]];
            var body = graph.Subtract(copies[constraint.Left], copies[constraint.Right]);
            lagrangian = graph.Add(lagrangian, graph.Multiply(graph.Constant(_multipliers[row]), body));
        }

        List<int> variables = [],
            derivatives = [];
        new Differentiator(graph).Gradient(lagrangian, variables, derivatives);
        var values = graph.Evaluate(_program.Design(_design));
        var prices = new double[_program.Variables.Length];
        for (var k = 0; k < variables.Count; k++)
            prices[variables[k]] = values[derivatives[k]];
        return prices[..model.Shared.Length];
    }

    /// <param name="terms">The largest term of each row's linearization, which sets its rounding.</param>
    private void JudgeConstraints(double[] slopes, double[] terms)
    {
        // A simulation that was run only once shows no slope.
        var (constraints, flat) = (
            _program.Model.Constraints,
            _program.Model.Simulator is null ? 1 : double.PositiveInfinity
        );
        var settled = new SettledConstraints(_program, _values);
        for (int k = 0, row = 0; k < constraints.Length; k++)
        {
            var (name, left, right, lower, upper) = constraints[k];
            var isRow = row < _program.Constraints.Length && _program.Constraints[row] == k;
            var (slope, term, multiplier) = isRow ? (slopes[row], terms[row], _multipliers[row++]) : (0, 0, 0);
            var value = _values[left] - _values[right];

            // Small constraints are judged by their slope, but none more finely than rounding allows.
            var magnitude = Math.Max(Math.Abs(_values[left]), Math.Abs(_values[right]));
            var size = Math.Max(
                Math.Min(Math.Max(1, magnitude), slope > 0 ? slope : flat),
                1e-7 * Math.Max(term, magnitude)
            );
            var violation = double.IsFinite(value + size)
                ? Math.Max(lower - value, value - upper) / size
                : double.PositiveInfinity;
            if (violation > Violation && (isRow || !settled.Holds(constraints[k])))
                (Violation, MostViolated) = (violation, name);

            // A multiplier of the wrong sign points at an infinite bound, and counts as an error in the gradient.
            var distance = Math.Abs(multiplier > 0 ? upper - value : value - lower);
            if (double.IsFinite(distance))
                Gap += Math.Abs(multiplier) * distance;
            else
                Stationarity = Math.Max(Stationarity, Math.Abs(multiplier) * slope);

            var kind =
                !isRow ? ActiveKind.Settled
                : slope <= Flat * magnitude ? ActiveKind.FlatRow
                : ActiveKind.Row;
            var number = isRow ? row - 1 : k;
            var ends = new Clearance(value - lower, upper - value, Near * (isRow ? Math.Max(slope, size) : magnitude));

            // An inequality without a name is a method's own, such as a wall of its trust region.
            if (lower == upper)
                _active.Add(ActiveConstraint.Equality(kind, number, multiplier));
            else if (name != "" && ends.IsAtAnEnd)
                _active.Add(ActiveConstraint.Inequality(kind, number, multiplier, ends.IsAtUpperEnd(multiplier)));
        }
    }

    /// <summary>A kink's two multipliers must weigh its two sides, and only a side that is attained may have weight.</summary>
    private void JudgeLiftedKinks(double[] point, double[] slopes)
    {
        if (_program.DesignCount == _program.Free.Length)
            return;
        var rows = new double[_program.RowCount];
        _program.Values(point, out _, rows);
        for (var i = _program.Free.Length; i < _program.DesignCount; i++)
            Stationarity = Math.Max(Stationarity, Math.Abs(_gradient[i]) * _sizes[i]);
        for (var row = _program.Constraints.Length; row < rows.Length && row != _program.RoundingRow; row++)
        {
            Gap += Math.Abs(_multipliers[row] * rows[row]);
            if (row < _program.FirstKinkRow)
            {
                _active.Add(ActiveConstraint.Equality(ActiveKind.Row, row, _multipliers[row]));
                continue;
            }

            Stationarity = Math.Max(Stationarity, _multipliers[row] * slopes[row]);
            if (rows[row] <= Near * slopes[row])
                _active.Add(ActiveConstraint.Inequality(ActiveKind.Row, row, _multipliers[row], isUpper: false));
        }
    }

    /// <summary>
    /// A distance's multipliers must be a slope that it has. Its variables may also say that it is zero while it is not, which no
    /// multiplier need show, so whatever the true Lagrangian exceeds the smooth one by is part of the gap.
    /// </summary>
    private void JudgeDistances(double[] point)
    {
        if (_program.LiftedDistances.Count == 0)
            return;
        var ties = _multipliers.AsSpan(_program.Constraints.Length);
        var inequalities = _multipliers.AsSpan(_program.FirstKinkRow);
        foreach (var distance in _program.LiftedDistances)
        {
            var size = _sizes[distance.LengthVariable];
            var isAtTip = point[distance.LengthVariable] <= Near * size;
            var error = distance.SlopeError(ties, inequalities, point, _gradient, isAtTip);
            Stationarity = Math.Max(Stationarity, error * size);
        }

        var rows = new double[_program.RowCount];
        _program.Values(_design, out var smoothCost, rows);
        var excess = Cost - smoothCost;
        for (var row = 0; row < _program.Constraints.Length; row++)
        {
            var constraint = _program.Model.Constraints[_program.Constraints[row]];
            excess += _multipliers[row] * (_values[constraint.Left] - _values[constraint.Right] - rows[row]);
        }

        Gap += Math.Max(0, excess);
    }

    private void JudgeVariable(int i, double gradient, double firstGradient)
    {
        var variable = _program.Variables[_program.Free[i]];
        double below = _design[i] - variable.Lower,
            above = variable.Upper - _design[i];
        var room = gradient > 0 ? below : above;

        // A start near zero makes a size that may be far too small. The sign of that is a slope that has hardly changed since.
        var size = gradient / firstGradient is > 0.5 and < 2 ? Math.Max(_sizes[i], 1) : _sizes[i];
        Overlooked = Math.Max(Overlooked, size > 1e3 * _sizes[i] ? Math.Abs(gradient) * Math.Min(room, size) : 0);
        if (room < size)
            Gap += Math.Abs(gradient) * room;
        else
            Stationarity = Math.Max(Stationarity, Math.Abs(gradient) * size);
        var ends = new Clearance(below, above, Near * _sizes[i]);
        if (ends.IsAtAnEnd)
            _active.Add(ActiveConstraint.Inequality(ActiveKind.Bound, i, -gradient, ends.IsAtUpperEnd(-gradient)));
    }
}
