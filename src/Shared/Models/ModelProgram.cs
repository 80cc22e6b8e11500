using Parley.Shared.Expressions;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Models;

/// <summary>
/// A model as a nonlinear program. Fixed variables become constants, and constraints that they settle drop out. A model with kinks
/// gets a last variable and a last row, which hold the width of their rounding.
/// </summary>
internal sealed class ModelProgram : NonlinearProgram
{
    private readonly Tape _tape;
    private readonly HashSet<long> _points = [];

    private ModelProgram(Model model, Variable[] variables, Layout layout)
        : base(layout.Free.Length + layout.Extra, layout.Rows.Length + layout.Extra)
    {
        (Model, Variables, Free, Constraints) = (model, variables, layout.Free, layout.Rows);
        SharedCount = Free.Count(index => index < model.Shared.Length);
        RoundingRow = layout.Extra > 0 ? Constraints.Length : -1;
        Start = Vectors.Filled(VariableCount, 1e-2);
        for (var i = 0; i < Free.Length; i++)
        {
            var variable = variables[Free[i]];
            (Lower[i], Upper[i], Size[i]) = (variable.Lower, variable.Upper, variable.Size);
            Start[i] = variable.InteriorStart(Free[i]);
        }

        for (var row = 0; row < Constraints.Length; row++)
            (RowLower[row], RowUpper[row]) = (model.Constraints[Constraints[row]].Lower, model.Constraints[Constraints[row]].Upper);
        _tape = Compile();
    }

    public Model Model { get; }

    /// <summary>All of the model's variables, fixed ones too.</summary>
    public Variable[] Variables { get; }

    /// <summary>The model's variable behind each of the program's.</summary>
    public int[] Free { get; }

    /// <summary>The model's constraint behind each row.</summary>
    public int[] Constraints { get; }

    /// <summary>How many of the leading variables are shared.</summary>
    public int SharedCount { get; }

    public double[] Start { get; }

    /// <summary>At how many distinct points the functions were evaluated.</summary>
    public int Evaluations => _points.Count;

    public override int RoundingRow { get; }

    public override SparsePattern Jacobian => _tape.Jacobian;

    public override SparsePattern Hessian => _tape.Hessian;

    /// <param name="shared">The model's shared variables, as the coordinator declares them.</param>
    public static ModelProgram Create(Model model, IEnumerable<Variable> shared)
    {
        Variable[] variables = [.. shared, .. model.Local];
        var folded = new ExpressionGraph();
        var copies = folded.Import(model.Graph, model.Roots, i => variables[i].IsFixed ? folded.Constant(variables[i].Lower) : folded.Variable(i));
        var free = Enumerable.Range(0, variables.Length).Where(i => !variables[i].IsFixed);
        var rows = Enumerable.Range(0, model.Constraints.Length)
            .Where(k => folded.Varies(copies[model.Constraints[k].Left]) || folded.Varies(copies[model.Constraints[k].Right]));
        var hasKinks = Enumerable.Range(0, folded.Count).Any(node => folded[node].Operation.IsKink());
        return new ModelProgram(model, variables, new Layout([.. free], [.. rows], hasKinks ? 1 : 0));
    }

    /// <summary>All of the model's variables at a point of the program.</summary>
    public double[] Design(ReadOnlySpan<double> x)
    {
        var design = Array.ConvertAll(Variables, variable => variable.Lower);
        for (var i = 0; i < Free.Length; i++)
            design[Free[i]] = x[i];
        return design;
    }

    /// <summary>Every node of the model at a point of the program, with its kinks left sharp.</summary>
    public double[] ExactValues(ReadOnlySpan<double> x)
    {
        Count(x);
        return Model.Graph.Evaluate(Design(x));
    }

    /// <summary>A constraint that fixed variables alone violate, and that is therefore no row; or null.</summary>
    public Constraint? Contradiction()
    {
        if (Constraints.Length == Model.Constraints.Length)
            return null;
        var values = Model.Graph.Evaluate(Design(Start));
        return Model.Constraints.Where((_, k) => Array.BinarySearch(Constraints, k) < 0).FirstOrDefault(row =>
        {
            var (left, right) = (values[row.Left], values[row.Right]);
            var rounding = 1e-12 * Math.Max(Math.Abs(left), Math.Abs(right));
            return !(left - right >= row.Lower - rounding && left - right <= row.Upper + rounding);
        });
    }

    /// <summary>The most that the cost changes when one variable moves by its size; NaN where it has no derivative.</summary>
    public double CostSlope(ReadOnlySpan<double> x)
    {
        var gradient = new double[VariableCount];
        return FirstDerivatives(x, gradient, new double[Jacobian.Count])
            ? Vectors.MaxAbsProduct(gradient.AsSpan(0, Free.Length), Scaling.VariableSizes(this, x))
            : double.NaN;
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

    public override bool Values(ReadOnlySpan<double> x, out double objective, Span<double> rows) => At(x).Values(out objective, rows);

    public override bool FirstDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian) =>
        At(x).FirstDerivatives(gradient, jacobian);

    public override bool SecondDerivatives(
        ReadOnlySpan<double> x, double objectiveWeight, ReadOnlySpan<double> multipliers, Span<double> hessian) =>
        At(x).SecondDerivatives(objectiveWeight, multipliers, hessian);

    private Tape At(ReadOnlySpan<double> x)
    {
        if (_tape.MoveTo(x))
            Count(x);
        return _tape;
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

    private Tape Compile()
    {
        var graph = new ExpressionGraph();
        var nodes = Array.ConvertAll(Variables, variable => variable.IsFixed ? graph.Constant(variable.Lower) : 0);
        for (var i = 0; i < Free.Length; i++)
            nodes[Free[i]] = graph.Variable(i);

        Func<int, int, int>? round = null;
        if (RoundingRow >= 0)
        {
            var sizes = Array.ConvertAll(Variables, variable => variable.IsFixed ? 0 : variable.Size);
            var rounding = new KinkRounding(Model.Graph, Model.Graph.Evaluate(Design(Start)), sizes);
            round = (node, copy) => rounding.Round(graph, node, copy, graph.Variable(Free.Length));
        }

        var copies = graph.Import(Model.Graph, Model.Roots, variable => nodes[variable], round);
        var rows = Array.ConvertAll(Constraints, k => graph.Subtract(copies[Model.Constraints[k].Left], copies[Model.Constraints[k].Right]));
        return new Tape(graph, VariableCount, copies[Model.Cost], RoundingRow < 0 ? rows : [.. rows, graph.Variable(Free.Length)]);
    }

    private sealed record Layout(int[] Free, int[] Rows, int Extra);
}
