using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;
using Parley.Shared.Surrogates;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>What a discipline knows at the surrogate method's centre: its values, its sizes, and its derivatives in the subspaces.</summary>
internal sealed class ElasticCenter
{
    /// <summary>The model itself. Its simulator runs each analysis once at a design.</summary>
    private readonly ModelProgram _truth;
    private readonly Simulator? _simulator;
    private readonly CenterAndCandidate _designs;
    private Subspace[] _subspaces = [];
    private bool _isRefined;
    private bool _hasMoved;

    public ElasticCenter(ModelProgram truth, double[] start)
    {
        _truth = truth;
        _simulator = truth.Model.Simulator as Simulator;
        _designs = new CenterAndCandidate(truth.Design(start));
        Modelled = _simulator?.Modelled() ?? truth.Model;
        Sizes = Array.ConvertAll(truth.Variables, variable => variable.Size);
        Values = Verdict.OfValues(truth, start);
    }

    public Model Modelled { get; }

    public bool IsStart => _designs.CenterId == 0;

    /// <summary>All of the model's variables.</summary>
    public double[] Design => _designs.Center;

    public double[] Sizes { get; }

    public double[] SharedSizes => Sizes[..Modelled.Shared.Length];

    /// <summary>What the centre's values alone say of it.</summary>
    public Verdict Values { get; private set; }

    /// <summary>Null until derivatives have been taken.</summary>
    public ReducedModel? Reduced { get; private set; }

    /// <summary>The centre as a point of the model's own program.</summary>
    public double[] Point => [.. Vectors.Gather(Design, _truth.Free), .. _truth.Start.AsSpan(_truth.Free.Length)];

    public Region Region => new(Design, Sizes, Walls(), _simulator is null ? Wall.Leeway : 1);

    /// <summary>Runs the analyses at a candidate, and returns every node's value there.</summary>
    public double[] Run(int id, double[] design)
    {
        _designs.Propose(id, design);
        return _truth.ExactValues([.. Vectors.Gather(design, _truth.Free)]);
    }

    /// <summary>Makes the candidate that was run last the centre, or stays and learns from it.</summary>
    public void MoveTo(int id)
    {
        if (_designs.MoveTo(id))
        {
            Values = Verdict.OfValues(_truth, Point);
            _simulator?.Revise(model => model.CenterOnLatest());
            _hasMoved = true;
        }
        else if (_designs.TakeRejection())
        {
            _simulator?.Revise(model => model.Correct());
        }
    }

    /// <summary>Takes in the sizes and the coordinates in which derivatives are wanted.</summary>
    /// <param name="subspaces">Null to keep those given before.</param>
    public void Prepare(bool isRefined, double[] sharedSizes, Subspace[]? subspaces)
    {
        if (subspaces is null && _hasMoved && _subspaces.Length > 0)
            throw new RequestException("a new centre needs its subspaces, from Linearize");
        if (isRefined && !_isRefined)
            _simulator?.Revise(model => model.Refine());
        _isRefined = isRefined;
        sharedSizes.CopyTo(Sizes, 0);
        Resize();

        // A kink's variable takes its start from the centre.
        var hasNewCoordinates = subspaces is not null && subspaces.Length + _subspaces.Length > 0;
        _subspaces = subspaces ?? _subspaces;
        if (Reduced is null || hasNewCoordinates || (_hasMoved && _truth.VariableCount > _truth.Free.Length))
        {
            Variable[] center =
            [
                .. _truth.Variables.Select(
                    (variable, k) => variable with { GivenStart = Design[k], Scale = Sizes[k], IsStartKept = true }
                ),
            ];
            Reduced = new ReducedModel(Modelled, center, _subspaces, Walls(), holdsBounds: false);
        }

        _hasMoved = false;
    }

    /// <summary>Takes the derivatives that are not yet known.</summary>
    /// <param name="deferred">The shared variables on which no run is to be spent.</param>
    /// <param name="estimateTolerance">As in <see cref="SolveStart"/>.</param>
    public void Linearize(int[] deferred, double estimateTolerance)
    {
        foreach (var local in _simulator?.Models ?? [])
            Linearize(local, deferred, estimateTolerance);
        Resize();
    }

    /// <summary>The sizes of a program's variables.</summary>
    public double[] SizesIn(ModelProgram program) =>
        Vectors.Generate(program.VariableCount, i =>
            Reduced!.FullVariable(program, i) is >= 0 and var k
                ? _truth.SizeAt(Array.BinarySearch(_truth.Free, k), Design[k])
                : program.Size[i]
        );

    public double[] PointIn(ModelProgram program) => Reduced!.Point(program, Design, program.Start);

    /// <summary>How far the cost and the constraints of a reduced program may be off at the centre, if the outputs are by given amounts.</summary>
    public ModelErrors Errors(ModelProgram program, Func<LocalModel, double[]> amounts) =>
        _simulator?.Errors(program.Model, program.Design(PointIn(program)), amounts)
        ?? new ModelErrors(0, new double[program.Model.Constraints.Length]);

    private Wall[] Walls() => TrustRegion.Walls(_truth, Modelled.Evaluate(Design));

    private void Resize()
    {
        Vectors.Gather(Sizes, _truth.Free).CopyTo(_truth.Size, 0);
        _simulator?.Resize(Modelled.Evaluate(Design), Sizes);
    }

    /// <summary>The analyses before this one have their derivatives, so it is known how the variables move its inputs.</summary>
    private void Linearize(LocalModel local, int[] deferred, double estimateTolerance)
    {
        var program = Reduced!.OutputProgram;
        if (
            program.ChainAt(PointIn(program)) is not { } chain
            || chain.InputTangents(local.Quadratic)?.Clone() is not { } tangents
        )
            return;
        var variables = Array.ConvertAll(chain.DenseVariables, i => Reduced.FullVariable(program, i));
        var isDeferred = deferred.ToHashSet();
        foreach (
            var column in Enumerable.Range(0, variables.Length).Where(column => isDeferred.Contains(variables[column]))
        )
        {
            for (var j = 0; j < tangents.Rows; j++)
                tangents[j, column] = 0;
        }

        local.Linearize(tangents, skipsStill: deferred.Length > 0, estimateTolerance);
        RaiseSizes(local.Sampler.Sizes, tangents, variables);
    }

    /// <summary>An input that has shown itself larger than its size passes that on to its variable, if it has only one.</summary>
    private void RaiseSizes(InputSizes inputs, DenseMatrix tangents, int[] variables)
    {
        for (var j = 0; j < tangents.Rows; j++)
        {
            if (
                inputs.Shown(j) == 0
                || Enumerable.Range(0, variables.Length).Where(column => tangents[j, column] != 0).ToArray()
                    is not [var only]
            )
                continue;
            if (variables[only] is >= 0 and var k)
                Sizes[k] = Math.Max(
                    Sizes[k],
                    Math.Min(
                        inputs.Shown(j) / Math.Abs(tangents[j, only]),
                        _truth.Variables[k].Upper - _truth.Variables[k].Lower
                    )
                );
        }
    }
}
