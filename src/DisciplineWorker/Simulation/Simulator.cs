using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Runs a model's analyses in order, for one start of a study. It serves one thread.</summary>
internal sealed class Simulator : ISimulator
{
    private readonly Model _model;
    private readonly Variable[] _variables;
    private readonly double[][] _firstSizes;
    private (double[] Design, bool HasSlopes, bool MaySmooth, double[] Parameters)? _latest;

    /// <param name="variables">All of the model's, shared ones first.</param>
    public Simulator(Model model, Variable[] variables, RunHost host, Payer payer)
    {
        (_model, _variables, _firstSizes) = (model, variables, new double[model.Analyses.Length][]);
        var ranges = new Ranges(model.Graph, k => new Extent(
            variables[k].Lower,
            variables[k].IsFixed ? variables[k].Lower : variables[k].Upper
        ));
        Models = Array.ConvertAll(model.Analyses, analysis => new LocalModel(
            new Probe(
                host.RunnerOf(analysis.Spec),
                payer,
                Array.ConvertAll(analysis.Inputs, input => ranges[input]),
                () => Cancellation
            )
        ));
    }

    public LocalModel[] Models { get; }

    /// <summary>That of the call being served.</summary>
    public CancellationToken Cancellation { get; set; }

    /// <summary>Whether to leave all derivatives at zero, so that each analysis runs once.</summary>
    public bool SkipsSlopes { get; init; }

    public double[] ParametersAt(ReadOnlySpan<double> design, bool withSlopes, bool maySmooth = false)
    {
        withSlopes &= !SkipsSlopes;
        if (
            _latest is var (known, hasSlopes, isSmooth, held)
            && (hasSlopes || !withSlopes)
            && isSmooth == maySmooth
            && design.SequenceEqual(known)
        )
            return held;
        var parameters = new double[_model.ParameterCount];
        foreach (var (k, analysis) in _model.Analyses.Index())
        {
            var (values, probe) = (_model.Graph.Evaluate(design, parameters), Models[k].Probe);
            var inputs = Vectors.Gather(values, analysis.Inputs);
            var first = _firstSizes[k] ??= FirstSizes(analysis, values);
            probe.Sizes = Vectors.Generate(inputs.Length, j =>
                Math.Max(
                    first[j],
                    double.IsFinite(inputs[j])
                        ? Math.Min(Math.Abs(inputs[j]), probe.Bounds[j].High - probe.Bounds[j].Low)
                        : 0
                )
            );
            Models[k].Write(inputs, withSlopes, maySmooth, parameters.AsSpan(analysis.FirstParameter));
        }

        _latest = (design.ToArray(), withSlopes, maySmooth, parameters);
        return parameters;
    }

    public double SlopeError(ReadOnlySpan<double> design, double[] multipliers)
    {
        var (cost, rows) = Effect(design, (model, output) => model.SlopeError(output));
        return cost + rows.Zip(multipliers, (row, multiplier) => Math.Abs(row * multiplier)).Sum();
    }

    /// <summary>How far the cost and each constraint move when the outputs are off by given amounts, with a few patterns of signs.</summary>
    public (double Cost, double[] Rows) Effect(ReadOnlySpan<double> design, Func<LocalModel, int, double> amount)
    {
        var parameters = ParametersAt(design, withSlopes: false);
        var (values, cost, rows) = (
            _model.Graph.Evaluate(design, parameters),
            0.0,
            new double[_model.Constraints.Length]
        );
        for (var pattern = 0; pattern < 3; pattern++)
        {
            var moved = (double[])parameters.Clone();
            foreach (var (analysis, model) in _model.Analyses.Zip(Models))
            {
                for (var k = 0; k < analysis.Spec.OutputCount; k++)
                    moved[analysis.ValueParameter(k)] +=
                        (pattern > 0 && (k >> (pattern - 1)) % 2 == 1 ? -1 : 1) * amount(model, k);
            }

            var other = _model.Graph.Evaluate(design, moved);
            cost = double.MaxNumber(cost, Math.Abs(other[_model.Cost] - values[_model.Cost]));
            foreach (var (k, row) in _model.Constraints.Index())
                rows[k] = double.MaxNumber(
                    rows[k],
                    Math.Abs(other[row.Left] - values[row.Left] - (other[row.Right] - values[row.Right]))
                );
        }

        return (cost, rows);
    }

    /// <summary>Changes every local model, so that the parameters must be found again.</summary>
    public void Revise(Action<LocalModel> change)
    {
        Array.ForEach(Models, change);
        _latest = null;
    }

    private double[] FirstSizes(Analysis analysis, double[] values)
    {
        var graph = _model.Graph;
        var spreads = Spreads.Of(graph, values, Array.ConvertAll(_variables, variable => variable.Size));
        return Array.ConvertAll(analysis.Inputs, input =>
        {
            var isChained =
                !graph[input].Operation.IsLeaf()
                && graph
                    .Reachable([input])
                    .Index()
                    .Any(node => node.Item && graph[node.Index].Operation == Operation.Parameter);
            return
                (isChained ? Math.Abs(values[input]) : spreads[input]) is > 0 and < double.PositiveInfinity and var size
                ? size
                : 1;
        });
    }
}
