using Parley.Shared.Expressions;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Models;

/// <summary>A model, in its <see cref="SmoothForm"/>, as a nonlinear program.</summary>
internal sealed class ModelProgram : NonlinearProgram
{
    private readonly IDifferentiable _functions;
    private readonly bool[] _costReads;
    private readonly HashSet<long> _points = [];

    private ModelProgram(Model model, Variable[] variables, SmoothForm form)
        : base(form.Start.Count, form.Rows.Length)
    {
        (Model, Variables, Free, Constraints, Start) = (model, variables, form.Free, form.Constraints, [.. form.Start]);
        SharedCount = Free.Count(index => index < model.Shared.Length);
        RoundingRow = form.IsRounded ? RowCount - 1 : -1;
        form.Sizes.CopyTo(Size);
        for (var i = 0; i < Free.Length; i++)
            (Lower[i], Upper[i]) = (variables[Free[i]].Lower, variables[Free[i]].Upper);
        for (var row = 0; row < Constraints.Length; row++)
            (RowLower[row], RowUpper[row]) = (
                model.Constraints[Constraints[row]].Lower,
                model.Constraints[Constraints[row]].Upper
            );
        LiftedDistances = form.LiftedDistances;
        FirstKinkRow = Constraints.Length + form.TieCount;
        RowUpper.AsSpan(FirstKinkRow, RowCount - FirstKinkRow - (form.IsRounded ? 1 : 0)).Fill(double.PositiveInfinity);
        (HasCost, IsConvex) = (
            form.Graph.Varies(form.Cost),
            !form.IsRounded && model.Calls.Length == 0 && ProveConvex(form)
        );
        _costReads = form.Graph.VariablesRead([form.Cost], VariableCount);
        _functions = Compile(form);
        form.Graph.Release();
        FirstSlopes = new double[VariableCount];
        At(Start, withSlopes: true).FirstDerivatives(FirstSlopes, new double[Jacobian.Count]);
    }

    public Model Model { get; }

    /// <summary>All of the model's variables, fixed ones too.</summary>
    public Variable[] Variables { get; }

    /// <summary>The model's variable behind each of the leading variables.</summary>
    public int[] Free { get; }

    /// <summary>The model's constraint behind each of the leading rows.</summary>
    public int[] Constraints { get; }

    /// <summary>The rows between the constraints and this one are the ties of distances.</summary>
    public int FirstKinkRow { get; }

    public IReadOnlyList<LiftedDistance> LiftedDistances { get; }

    /// <summary>How many of the leading variables are shared.</summary>
    public int SharedCount { get; }

    /// <summary>How many of the leading variables the optimizer chooses: all but the width of rounded kinks.</summary>
    public int DesignCount => VariableCount - (RoundingRow >= 0 ? 1 : 0);

    public double[] Start { get; }

    /// <summary>The cost's gradient at the start.</summary>
    public double[] FirstSlopes { get; }

    /// <summary>Whether the cost depends on any variable.</summary>
    public bool HasCost { get; }

    /// <summary>Whether the program is proved convex.</summary>
    public bool IsConvex { get; }

    /// <summary>At how many distinct points the functions were evaluated.</summary>
    public int Evaluations => _points.Count;

    public override int RoundingRow { get; }

    public override SparsePattern Jacobian => _functions.Jacobian;

    public override SparsePattern Hessian => _functions.Hessian;

    /// <param name="shared">The model's shared variables, as the coordinator declares them.</param>
    public static ModelProgram Create(Model model, IEnumerable<Variable> shared)
    {
        Variable[] variables = [.. shared, .. model.Local];
        return new ModelProgram(model, variables, new SmoothForm(model, variables));
    }

    /// <summary>All of the model's variables at a point of the program.</summary>
    public double[] Design(ReadOnlySpan<double> x)
    {
        var design = Array.ConvertAll(Variables, variable => variable.Lower);
        for (var i = 0; i < Free.Length; i++)
            design[Free[i]] = x[i];
        return design;
    }

    /// <summary>The multiplier of each of the model's constraints, from those of the program's rows.</summary>
    public double[] ConstraintMultipliers(double[] multipliers)
    {
        var all = new double[Model.Constraints.Length];
        for (var row = 0; row < Constraints.Length; row++)
            all[Constraints[row]] = multipliers[row];
        return all;
    }

    /// <summary>Every node of the model at a point of the program, with its kinks left sharp.</summary>
    public double[] ExactValues(ReadOnlySpan<double> x)
    {
        Count(x);
        return Model.Evaluate(Design(x));
    }

    /// <summary>A constraint that fixed variables alone violate by more than round-off, and that is therefore no row; or null.</summary>
    public Constraint? Contradiction() =>
        Constraints.Length == Model.Constraints.Length
            ? null
            : new SettledConstraints(this, Model.Evaluate(Design(Start))).Contradiction();

    /// <summary>The most that the cost changes when one variable moves by its size; NaN where it has no derivative.</summary>
    public double CostSlope(ReadOnlySpan<double> x)
    {
        using Rented gradient = new(VariableCount),
            jacobian = new(Jacobian.Count);
        if (!FirstDerivatives(x, gradient.Span, jacobian.Span))
            return double.NaN;
        var slope = 0.0;
        for (var i = 0; i < DesignCount; i++)
            slope = Math.Max(slope, Math.Abs(gradient.Span[i]) * SizeAt(i, x[i]));
        return slope;
    }

    /// <summary>
    /// A typical change of the cost near a point. Curvature counts too, since the slope says nothing at a start that is stationary.
    /// </summary>
    public double CostChange(ReadOnlySpan<double> x)
    {
        var (change, hessian, sizes) = (CostSlope(x), new double[Hessian.Count], Scaling.VariableSizes(this, x));
        if (RoundingRow >= 0 || !SecondDerivatives(x, 1, new double[RowCount], hessian))
            return change;
        for (var k = 0; k < hessian.Length; k++)
            change = Math.Max(change, 1e-2 * Math.Abs(hessian[k]) * sizes[Hessian.Rows[k]] * sizes[Hessian.Columns[k]]);
        return change;
    }

    public override bool CostReads(int variable) => _costReads[variable];

    public override bool Values(ReadOnlySpan<double> x, out double objective, Span<double> rows) =>
        At(x, withSlopes: false).Values(out objective, rows);

    public override bool FirstDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian) =>
        At(x, withSlopes: true).FirstDerivatives(gradient, jacobian);

    public override bool SecondDerivatives(
        ReadOnlySpan<double> x,
        double objectiveWeight,
        ReadOnlySpan<double> multipliers,
        Span<double> hessian
    ) => At(x, withSlopes: true).SecondDerivatives(objectiveWeight, multipliers, hessian);

    /// <summary>The derivatives through the model's calls at a point; null if no variable moves any.</summary>
    public ChainRule? ChainAt(ReadOnlySpan<double> x) => At(x, withSlopes: true) as ChainRule;

    private IDifferentiable Compile(SmoothForm form)
    {
        if (form.Calls.Length > 0)
        {
            var hasSlopes = Model.Simulator?.SkipsSlopes != true;
            return new ChainRule(form.Graph, VariableCount, form.Cost, form.Rows, form.Calls, hasSlopes);
        }

        return Model.IsCopy
            ? SharedTapes.Of(form.Graph, VariableCount, form.Cost, form.Rows)
            : new Tape(form.Graph, VariableCount, form.Cost, form.Rows);
    }

    private bool ProveConvex(SmoothForm form)
    {
        var convexity = new Convexity(form.Graph, new Ranges(form.Graph, i => new Extent(Lower[i], Upper[i])));
        return convexity.IsConvex(form.Cost, 1)
            && Enumerable
                .Range(0, RowCount)
                .All(row =>
                    (double.IsInfinity(RowUpper[row]) || convexity.IsConvex(form.Rows[row], 1))
                    && (double.IsInfinity(RowLower[row]) || convexity.IsConvex(form.Rows[row], -1))
                );
    }

    private IDifferentiable At(ReadOnlySpan<double> x, bool withSlopes)
    {
        Model.Simulator?.MoveTo(Design(x), withSlopes, maySmooth: true);
        if (_functions.MoveTo(x))
            Count(x);
        return _functions;
    }

    private void Count(ReadOnlySpan<double> x)
    {
        var hash = 0UL;
        foreach (var value in x[..Free.Length])
        {
            hash = (hash ^ BitConverter.DoubleToUInt64Bits(value)) * 0x9E3779B97F4A7C15;
            hash ^= hash >> 29;
        }

        _points.Add((long)hash);
    }
}
