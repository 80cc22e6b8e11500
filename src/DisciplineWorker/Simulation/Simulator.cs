using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>How far a model's cost and each of its constraints may be off.</summary>
internal sealed record ModelErrors(double Cost, double[] Constraints)
{
    /// <summary>A constraint within this many times its noise of its bound may be violated.</summary>
    public const double NearlyViolated = 10;

    /// <summary>The error of the cost plus these multiples of the constraints.</summary>
    public double OfLagrangian(double[] multipliers) =>
        Cost + Constraints.Zip(multipliers, (error, multiplier) => Math.Abs(error * multiplier)).Sum();
}

/// <summary>Runs a model's analyses in order, for one start of a study. It serves one thread.</summary>
internal sealed class Simulator : ISimulator
{
    private readonly Model _model;
    private double[] _variableSizes;
    private Request? _latest;

    /// <param name="variables">All of the model's, shared ones first.</param>
    /// <param name="units">For each analysis.</param>
    public Simulator(Model model, Variable[] variables, RunHost host, Payer payer, PortUnits[] units)
    {
        var ranges = new Ranges(model.Graph, k => new Extent(
            variables[k].Lower,
            variables[k].IsFixed ? variables[k].Lower : variables[k].Upper
        ));
        Models =
        [
            .. model.Analyses.Zip(units, (analysis, own) =>
                new LocalModel(
                    new Sampler(
                        host.RunnerOf(analysis.Spec),
                        payer,
                        Array.ConvertAll(analysis.Inputs, input => ranges[input]),
                        () => Cancellation
                    )
                    {
                        Units = own,
                    }
                )
            ),
        ];
        Functions = Array.ConvertAll(Models, local => local.Latest);
        _model = model.Holding(Functions);
        _variableSizes = Array.ConvertAll(variables, variable => variable.Size);
    }

    public LocalModel[] Models { get; }

    public IReadOnlyList<IVectorFunction> Functions { get; }

    /// <summary>That of the call being served.</summary>
    public CancellationToken Cancellation { get; set; }

    public bool SkipsSlopes { get; init; }

    /// <summary>The distance, in sizes, over which the derivatives change by about their error.</summary>
    public double Blur => Models.Max(local => local.Derivatives.Blur);

    /// <summary>The model with each analysis replaced by its local model.</summary>
    public Model Modelled() => _model.Holding(Models.Select(local => local.Quadratic));

    public void MoveTo(ReadOnlySpan<double> design, bool withSlopes, bool maySmooth = false)
    {
        withSlopes &= !SkipsSlopes;
        maySmooth &= !SkipsSlopes;
        if (
            _latest is { } known
            && (known.WithSlopes || !withSlopes)
            && known.MaySmooth == maySmooth
            && design.SequenceEqual(known.Design)
        )
            return;
        _latest = null;
        var leaves = new double[_model.LeafCount];
        foreach (var (analysis, local) in _model.Analyses.Zip(Models))
        {
            var values = _model.Graph.Evaluate(design, leaves);
            var inputs = Vectors.Gather(values, analysis.Inputs);
            local.Sampler.Sizes.Suggested ??= SuggestedSizes(analysis, values, null);
            local.Sampler.Sizes.Follow(inputs);
            local.Visit(inputs, maySmooth);
            if (withSlopes && local.Latest.Visit?.Run is not null)
            {
                local.CenterOnLatest();
                local.Derivatives.TakeAll();
            }

            local.Latest.Values(inputs).CopyTo(leaves, analysis.FirstLeaf);
        }

        _latest = new Request(design.ToArray(), withSlopes, maySmooth);
    }

    /// <summary>Has the inputs' sizes follow the centre, and the sizes that the variables now have.</summary>
    /// <param name="values">Every node of the model at the centre.</param>
    public void Resize(double[] values, double[] variableSizes)
    {
        var hasChanged = !variableSizes.SequenceEqual(_variableSizes);
        _variableSizes = (double[])variableSizes.Clone();
        foreach (var (analysis, local) in _model.Analyses.Zip(Models))
        {
            var sizes = local.Sampler.Sizes;
            if (hasChanged)
                sizes.Suggested = SuggestedSizes(analysis, values, sizes.Suggested);
            sizes.Follow(local.Quadratic.Center);
        }
    }

    /// <summary>Changes every local model.</summary>
    public void Revise(Action<LocalModel> change)
    {
        Array.ForEach(Models, change);
        _latest = null;
    }

    /// <summary>Returns whether wider steps contradict the slopes that any analysis has at its centre.</summary>
    /// <param name="isDeadEnd">Whether the method has found no solution, which noise that is misjudged would explain.</param>
    public bool CheckSlopes(bool isDeadEnd)
    {
        Array.ForEach(Models, local => local.Sampler.RequireUnchanged());
        return Array.FindAll(Models, local => local.Derivatives.AreContradicted(isDeadEnd)).Length > 0;
    }

    public string? FailedAnalysis() => Array.Find(Models, local => local.HasFailed)?.Sampler.Runner.Spec.Name;

    public double SlopeError(ReadOnlySpan<double> design, double[] multipliers)
    {
        MoveTo(design, withSlopes: false);
        return Errors(_model, design, local => local.Derivatives.Errors).OfLagrangian(multipliers);
    }

    /// <summary>How far the cost and each constraint move when the outputs are off by given amounts, with a few patterns of signs.</summary>
    /// <param name="model">This simulator's model with functions in place of the analyses, in any coordinates.</param>
    public ModelErrors Errors(Model model, ReadOnlySpan<double> design, Func<LocalModel, double[]> amounts)
    {
        var values = model.Evaluate(design);
        var outputErrors = Array.ConvertAll(Models, local => amounts(local));
        var cost = 0.0;
        var rows = new double[model.Constraints.Length];
        for (var pattern = 0; pattern < 3; pattern++)
        {
            var errors = new double[model.LeafCount];
            foreach (var (analysis, own) in _model.Analyses.Zip(outputErrors))
            {
                for (var k = 0; k < own.Length; k++)
                    errors[analysis.FirstLeaf + k] = pattern > 0 && (k >> (pattern - 1)) % 2 == 1 ? -own[k] : own[k];
            }

            var other = model.Graph.Evaluate(design, model.Leaves(design, errors));
            cost = double.MaxNumber(cost, Math.Abs(other[model.Cost] - values[model.Cost]));
            foreach (var (k, row) in model.Constraints.Index())
                rows[k] = double.MaxNumber(
                    rows[k],
                    Math.Abs(other[row.Left] - values[row.Left] - (other[row.Right] - values[row.Right]))
                );
        }

        return new ModelErrors(cost, rows);
    }

    /// <summary>An input that reads another analysis has its first value for its size, and any other that of the variables which it reads.</summary>
    private double[] SuggestedSizes(Analysis analysis, double[] values, double[]? earlier)
    {
        var graph = _model.Graph;
        var spreads = Spreads.Of(graph, values, _variableSizes);
        var readsOutput = new bool[graph.Count];
        for (var node = 0; node < graph.Count; node++)
        {
            var (operation, left, right) = graph[node];
            readsOutput[node] = operation.IsLeaf()
                ? operation == Operation.Output
                : readsOutput[left] || readsOutput[right];
        }

        var sizes = analysis
            .Inputs.Select((input, j) => readsOutput[input] ? earlier?[j] ?? Math.Abs(values[input]) : spreads[input])
            .ToArray();
        foreach (var place in analysis.Spec.Inputs.Places())
            VectorSizes.Unify(sizes.AsSpan(place));
        return Array.ConvertAll(sizes, size => size is > 0 and < double.PositiveInfinity ? size : 1);
    }

    private sealed record Request(double[] Design, bool WithSlopes, bool MaySmooth);
}
