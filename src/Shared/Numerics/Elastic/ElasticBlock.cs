using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Numerics.Elastic;

/// <summary>A program's data for one solve.</summary>
/// <param name="Lower">The bounds of the variables within the trust region.</param>
/// <param name="Penalties">What it costs to violate each row by its size.</param>
/// <param name="Radius">How far a row is likely to move, in its size.</param>
internal sealed record ElasticTerms(
    double[] Lower,
    double[] Upper,
    double[] Sizes,
    double[] RowSizes,
    double[] Penalties,
    double Radius,
    double ObjectiveScale,
    double Penalty
);

/// <summary>The multipliers of a program's rows and of its variables' bounds. Those of lower bounds are negative.</summary>
internal sealed record Multipliers(double[] Rows, double[] Bounds);

/// <summary>
/// One party's block of a primal-dual interior-point method for the ℓ1 penalty function (Gould, Orban and Toint 2015). The leading
/// variables are the party's copies of the targets. It condenses its Newton system onto them, is told where the step of the whole
/// problem leads, and goes as far towards that as its own bounds allow. So an iteration takes one round, where agreeing on one
/// length for all would take two. A copy that falls behind is only a residual, which the next step removes.
/// </summary>
/// <param name="outside">Where other parties add to the Hessian. Only the coordinator's block has that, and it has no targets.</param>
internal sealed class ElasticBlock(NonlinearProgram program, int targetCount, SparsePattern outside)
{
    /// <summary>
    /// No row is stiffer than the objective's scale over this. Condensing would otherwise lose the Hessian in the round-off of the
    /// rows. The residuals stay exact, so it does not move the solution.
    /// </summary>
    private const double LeastCompliance = 1e-9;

    /// <summary>The first shift of a Hessian that is not positive definite, relative to the objective's scale.</summary>
    private const double FirstShift = 1e-6;
    private const double LargestShift = 1e20;
    private const double ShiftGrowth = 4;

    // The first iterate keeps this share of the region from a bound, or the second if the program is undefined there.
    private const double FirstMargin = 0.02;
    private const double LeastMargin = 1e-6;

    // The fraction to the boundary tends to one as the barrier falls, between these.
    private const double LeastFraction = 0.995;
    private const double MostFraction = 1 - 1e-5;

    private const int MaxBacktracks = 30;

    /// <summary>The width of rounded kinks for each unit of relative barrier, as in <see cref="InteriorPoint.BarrierProblem"/>.</summary>
    private const double Rounding = 2;

    private readonly CondensedSystem _system = CondensedSystem.Create(
        program.VariableCount,
        targetCount,
        program.Hessian.Append(outside),
        program.Jacobian,
        program.RowCount
    );
    private readonly double[] _costGradient = new double[program.VariableCount];
    private readonly double[] _rows = new double[program.RowCount];
    private ElasticTerms _terms = null!;
    private ElasticSide[] _sides = [];
    private BoundSide[] _bounds = [];
    private double[] _gradient = [];
    private double[] _gradientPerBarrier = [];
    private double _cost;
    private double _shift;

    public double[] Point { get; private set; } = [];

    /// <summary>The shorter of the primal and the dual share of the last Newton step that was taken.</summary>
    public double StepShare { get; private set; }

    public int BarrierTerms => (2 * _sides.Length) + _bounds.Length;

    public double Complementarity =>
        _sides.Sum(side => side.Complementarity) + _bounds.Sum(bound => bound.Complementarity);

    /// <summary>The sum of the rows' residuals, in their sizes.</summary>
    public double PrimalError => _sides.Sum(side => Math.Abs(side.Residual));

    /// <summary>The gradient of the Lagrangian at the iterate.</summary>
    public double[] LagrangianGradient { get; private set; } = [];

    public Multipliers Multipliers
    {
        get
        {
            var bounds = new double[program.VariableCount];
            foreach (var bound in _bounds)
                bounds[bound.Variable] += bound.Sign * bound.Multiplier;
            return new Multipliers(SumOverRows(side => side.Multiplier), bounds);
        }
    }

    /// <summary>Makes the first iterate near a point. Returns false if the program is undefined there.</summary>
    public bool Start(ElasticTerms terms, double[] point, Multipliers earlier, double barrier)
    {
        _terms = terms;
        _sides = [.. Enumerable.Range(0, program.RowCount).SelectMany(SidesOfRow)];
        _bounds = [.. Enumerable.Range(0, program.VariableCount).SelectMany(SidesOfVariable)];
        _shift = 0;
        StepShare = 1;
        if (
            !TryMoveTo(Inside(point, earlier, barrier, FirstMargin))
            && !TryMoveTo(Inside(point, earlier, barrier, LeastMargin))
        )
            return false;

        RoundKinks(barrier);
        foreach (var side in _sides)
            side.Start(_rows[side.Row], earlier.Rows[side.Row], barrier, FirstMargin * terms.Radius);
        foreach (var bound in _bounds)
            bound.Start(Point[bound.Variable], barrier);
        return Linearize();
    }

    /// <summary>Factors the Newton system, shifted if need be so that the step leads downhill.</summary>
    /// <param name="outsideHessian">What the other parties add.</param>
    public bool Factor(ReadOnlySpan<double> outsideHessian)
    {
        outsideHessian.CopyTo(_system.Hessian.AsSpan(program.Hessian.Count));
        _system.Assemble();
        if (TryFactor(0))
            return true;
        for (var shift = Math.Max(FirstShift, _shift / ShiftGrowth); shift < LargestShift; shift *= ShiftGrowth)
        {
            if (!TryFactor(shift))
                continue;

            // A shift that barely suffices would leave the matrix nearly singular, and the step far too long.
            _shift = shift;
            return TryFactor(2 * shift);
        }

        return false;
    }

    /// <summary>The quadratic model of the block's optimal value around its copies of the targets.</summary>
    public CondensedModel Condense() =>
        new(_system.Reduce(_gradient), _system.Reduce(_gradientPerBarrier), _system.Complement());

    /// <summary>The Newton step in which the copies take a given one.</summary>
    /// <param name="outsideGradient">What the other parties add, or nothing.</param>
    public double[] Direction(double[] targetStep, double barrier, double[] outsideGradient)
    {
        var gradient = Vectors.Generate(_gradient.Length, i => _gradient[i] + (barrier * _gradientPerBarrier[i]));
        Dense.Kernels.AddScaled(gradient, 1, outsideGradient);
        return _system.Step(gradient, targetStep);
    }

    /// <summary>Follows a direction as far as the bounds allow. Returns false if the program is undefined all along it.</summary>
    public bool Advance(double[] direction, double barrier)
    {
        if (!Vectors.AllFinite(direction))
            return false;
        var limits = new StepLimits(Math.Clamp(1 - (barrier / _terms.ObjectiveScale), LeastFraction, MostFraction));
        var rowChanges = _system.JacobianTimes(direction);
        foreach (var side in _sides)
            side.Aim(rowChanges[side.Row], barrier, ref limits);
        foreach (var bound in _bounds)
            bound.Aim(direction[bound.Variable], barrier, ref limits);

        var from = Point;
        var tangent = new Tangent([_cost, .. _rows], [Vectors.Dot(_costGradient, direction), .. rowChanges]);
        for (
            var backtracks = 0;
            !TryMoveTo(Along(from, direction, limits.Primal)) || Strays(tangent, limits.Primal);
            backtracks++
        )
        {
            if (backtracks == MaxBacktracks)
                return false;
            limits.Primal /= 2;
        }

        StepShare = Math.Min(limits.Primal, limits.Dual);
        RoundKinks(barrier);
        foreach (var side in _sides)
            side.Advance(limits, barrier);
        foreach (var bound in _bounds)
            bound.Advance(limits);
        return Linearize();
    }

    private IEnumerable<ElasticSide> SidesOfRow(int row)
    {
        double lower = program.RowLower[row],
            upper = program.RowUpper[row];
        var factor = 1 / _terms.RowSizes[row];
        if (double.IsFinite(upper))
            yield return new ElasticSide(row, factor, upper, _terms.Penalties[row], isEquality: lower == upper);
        if (double.IsFinite(lower) && lower < upper)
            yield return new ElasticSide(row, -factor, lower, _terms.Penalties[row], isEquality: false);
    }

    private IEnumerable<BoundSide> SidesOfVariable(int variable)
    {
        if (double.IsFinite(_terms.Upper[variable]))
            yield return new BoundSide(variable, 1, _terms.Upper[variable]);
        if (double.IsFinite(_terms.Lower[variable]))
            yield return new BoundSide(variable, -1, _terms.Lower[variable]);
    }

    /// <summary>Keeps clear of the bounds, but stays as near as the barrier allows to one that held the earlier solution.</summary>
    private double[] Inside(double[] point, Multipliers earlier, double barrier, double share) =>
        Vectors.Generate(point.Length, i =>
        {
            double lower = _terms.Lower[i],
                upper = _terms.Upper[i];
            var margin = share * Math.Min(_terms.Radius * _terms.Sizes[i], upper - lower);
            var held = Math.Min(margin, barrier / Math.Abs(earlier.Bounds[i]));
            var pushed = Math.Max(point[i], lower + (earlier.Bounds[i] < 0 ? held : margin));
            return Interval.Inside(Math.Min(pushed, upper - (earlier.Bounds[i] > 0 ? held : margin)), lower, upper);
        });

    private double[] Along(double[] from, double[] direction, double share) =>
        Vectors.Generate(from.Length, i =>
            Interval.Inside(from[i] + (share * direction[i]), _terms.Lower[i], _terms.Upper[i])
        );

    private bool TryMoveTo(double[] point)
    {
        Point = point;
        return program.Values(point, out _cost, _rows)
            && program.FirstDerivatives(point, _costGradient, _system.Jacobian);
    }

    /// <summary>
    /// Whether the cost or a row has left its tangent so far that the step says nothing of it. There is no line search, which would need
    /// all parties, and this is what keeps a step from running into a pole or up an exponential.
    /// </summary>
    private bool Strays(Tangent tangent, double share)
    {
        double[] values = [_cost, .. _rows];
        double[] sizes = [Math.Max(_terms.ObjectiveScale, 0.1 * _terms.Penalty), .. _terms.RowSizes];
        return Enumerable
            .Range(0, values.Length)
            .Any(k =>
            {
                var change = share * tangent.Slopes[k];
                return Math.Abs(values[k] - tangent.Values[k] - change) > Math.Max(sizes[k], Math.Abs(change));
            });
    }

    private void RoundKinks(double barrier)
    {
        if (program.RoundingRow >= 0)
            _sides[^1].Bound = Rounding * barrier / _terms.ObjectiveScale;
    }

    /// <summary>Fills the Newton system at the iterate.</summary>
    private bool Linearize()
    {
        var compliance = LeastCompliance / Math.Max(_terms.ObjectiveScale, 0.01 * _terms.Penalty);
        foreach (var side in _sides)
            side.Linearize(_rows[side.Row], compliance);
        SumOverRows(side => side.Factor * side.Stiffness).CopyTo(_system.RowStiffness, 0);

        var multipliers = SumOverRows(side => side.Multiplier);
        LagrangianGradient = PlusRows(_costGradient, multipliers);
        _gradient = PlusRows(_costGradient, SumOverRows(side => side.Force));
        _gradientPerBarrier = PlusRows(new double[Point.Length], SumOverRows(side => side.ForcePerBarrier));
        Array.Clear(_system.Diagonal);
        foreach (var bound in _bounds)
        {
            bound.MoveTo(Point[bound.Variable]);
            _system.Diagonal[bound.Variable] += bound.Stiffness;
            _gradientPerBarrier[bound.Variable] += bound.ForcePerBarrier;
            LagrangianGradient[bound.Variable] += bound.Sign * bound.Multiplier;
        }

        // Without second derivatives the step is still a descent direction.
        var hessian = _system.Hessian.AsSpan(0, program.Hessian.Count);
        if (!program.SecondDerivatives(Point, 1, multipliers, hessian))
            hessian.Clear();
        return Vectors.AllFinite(_gradient) && Vectors.AllFinite(_gradientPerBarrier);
    }

    private bool TryFactor(double shift) =>
        _system.TryFactor(
            Vectors.Generate(Point.Length - targetCount, i =>
                shift * _terms.ObjectiveScale / Math.Pow(_terms.Sizes[targetCount + i], 2)
            )
        );

    /// <summary>Adds up a quantity of each row's sides, for each unit of the row.</summary>
    private double[] SumOverRows(Func<ElasticSide, double> quantity)
    {
        var sums = new double[program.RowCount];
        foreach (var side in _sides)
            sums[side.Row] += side.Factor * quantity(side);
        return sums;
    }

    private double[] PlusRows(double[] gradient, double[] weights)
    {
        var sum = (double[])gradient.Clone();
        program.Jacobian.AddTransposedProduct(_system.Jacobian, weights, sum);
        return sum;
    }

    /// <summary>The cost and the rows at an iterate, and their slopes along its direction.</summary>
    private sealed record Tangent(double[] Values, double[] Slopes);
}

/// <summary>A quadratic in the targets, whose gradient depends on the barrier.</summary>
/// <param name="Hessian">The lower triangle, row by row.</param>
internal sealed record CondensedModel(double[] Gradient, double[] GradientPerBarrier, double[] Hessian);
