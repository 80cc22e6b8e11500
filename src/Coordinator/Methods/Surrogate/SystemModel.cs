using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;
using Parley.Shared.Numerics.Elastic;
using Parley.Shared.Numerics.InteriorPoint;
using Parley.Shared.Surrogates;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// The system's share of the modelled problem. It is the last block of the Newton system: with the disciplines' quadratic models
/// added to its own, it gives the step of all coordinates.
/// </summary>
internal sealed class SystemModel(Attempt attempt, SharedSizes sizes)
{
    private readonly ElasticModel _model = new(isSystem: true);
    private Coordinates _coordinates = null!;
    private CurvatureMap _hessians = null!;
    private double[] _center = [];

    /// <summary>Makes the first iterate of a solve. Returns false if the system is undefined there.</summary>
    public bool Start(Coordinates coordinates, double[] center, SolveStart start, double barrier)
    {
        var system = attempt.System;
        var hasKinks = system.VariableCount > system.Free.Length;
        var hasMoved = !center.SequenceEqual(_center);
        _center = center;
        var design = system.Design(center);
        if (coordinates != _coordinates || (hasMoved && hasKinks))
        {
            _coordinates = coordinates;
            _hessians = new CurvatureMap(
                coordinates.Count,
                Array.ConvertAll(coordinates.Disciplines, own => own.Indices)
            );
            Variable[] variables =
            [
                .. system.Variables.Select(
                    (variable, k) => variable with { GivenStart = design[k], Scale = sizes.All[k], IsStartKept = true }
                ),
            ];
            _model.Use(
                new ReducedModel(system.Model, variables, coordinates.System.Subspaces, [], holdsBounds: true),
                _hessians.Pattern
            );
        }

        return _model.Start(
            new Region(design, sizes.All, Wall.Complete([], system, system.Model.Evaluate(design)), Wall.Leeway),
            start,
            barrier
        );
    }

    /// <summary>How far the system's iterate and the disciplines' are from a solution.</summary>
    /// <param name="accuracy">The share of its gain to which that is to be found.</param>
    public SolveProgress Progress(ModelIterate[] disciplines, SolveStart start, double accuracy)
    {
        var own = _model.Report(_model.Predict(), new CondensedModel([], [], []));
        var unit = attempt.Gauge.Unit(
            own.Center.Cost + disciplines.Sum(other => other.Center.Cost),
            start.ObjectiveScale
        );
        var coordinateSizes = Scaling.VariableSizes(_model.Program, _model.CenterPoint);
        return new SolveProgress(
            own,
            disciplines,
            _coordinates,
            coordinateSizes,
            start,
            new SolveAccuracy(accuracy, attempt.Options.Tolerance, unit)
        );
    }

    /// <summary>Solves the whole Newton system, and takes the system's part of the step. Returns the step of each discipline's copies, or null if it fails.</summary>
    public double[][]? Advance(ModelIterate[] disciplines, double barrier)
    {
        var block = _model.Block;
        var hessian = new double[_hessians.Pattern.Count];
        _hessians.Add(i => disciplines[i].Hessian, hessian);
        if (!Vectors.AllFinite(hessian) || !block.Factor(hessian))
            return null;

        // Each discipline's quadratic is taken around its own copy, which may lag behind the system's.
        double[][] lags =
        [
            .. disciplines.Zip(_coordinates.Disciplines, (own, party) =>
                Vectors.Generate(own.Copies.Length, j => block.Point[party.Indices[j]] - own.Copies[j])
            ),
        ];
        var gradient = new double[_coordinates.Count];
        foreach (var (own, party, lag) in disciplines.Zip(_coordinates.Disciplines, lags))
        {
            var pull = Triangles.Times(own.Hessian, lag);
            for (var j = 0; j < lag.Length; j++)
                gradient[party.Indices[j]] += own.Gradient[j] + (barrier * own.GradientPerBarrier[j]) + pull[j];
        }

        var direction = block.Direction([], barrier, gradient);
        foreach (var (party, lag) in _coordinates.Disciplines.Zip(lags))
            Kernels.AddScaled(lag, 1, Vectors.Gather(direction, party.Indices));
        return block.Advance(direction, barrier) && lags.All(step => Vectors.AllFinite(step)) ? lags : null;
    }

    /// <summary>The iterate as a step, from what the disciplines say of it.</summary>
    public Step Conclude(Assessment[] assessments, int iterate, double infeasibilityError)
    {
        _model.Remember();
        var prediction = _model.Predict();
        var design = prediction.Design;
        foreach (var coupling in _coordinates.Couplings)
            coupling.AddLeftOut(design, assessments[coupling.Producer].Outputs);
        var system = attempt.System;
        var point = Vectors.Generate(system.VariableCount, i =>
            i < system.Free.Length ? Math.Clamp(design[system.Free[i]], system.Lower[i], system.Upper[i]) : _center[i]
        );
        var own = new Assessment { Center = prediction.AtCenter, Candidate = prediction.Merit };
        return new Step(
            attempt,
            JudgeCenter(Array.ConvertAll(assessments, assessment => assessment.Verdict!)),
            point,
            [own, .. assessments]
        )
        {
            Iterate = iterate,
            InfeasibilityError = infeasibilityError,
            Accuracy = SolveProgress.FinestComplementarity,
            SystemMerit = prediction.Function,
        };
    }

    /// <summary>The system's merit at a step that is being run.</summary>
    public Merit Measure(Step step)
    {
        var design = attempt.System.Design(step.Point);
        return step.SystemMerit!.Measure(design, attempt.System.Model.Evaluate(design));
    }

    private Design JudgeCenter(Verdict[] verdicts)
    {
        var (point, multipliers) = (_model.CenterPoint, _model.Multipliers);
        var judgement = new ReducedJudgement(
            prices => Certify(point, multipliers, prices),
            LeftOut(verdicts, point, multipliers)
        );
        return attempt.Judge(_center, _center, new double[attempt.System.RowCount], verdicts, judgement);
    }

    private Certificate Certify(double[] point, double[] multipliers, (double Now, double AtStart)[] prices)
    {
        var program = _model.Program;
        Reduce(attempt.System.FirstSlopes).CopyTo(program.FirstSlopes, 0);
        var now = Reduce([.. prices.Select(price => price.Now)]);
        var atStart = Reduce([.. prices.Select(price => price.AtStart)]);
        return new Certificate(program, point, point, multipliers, 0, [.. now.Zip(atStart)]);

        double[] Reduce(double[] ofTargets)
        {
            var all = new double[attempt.System.Variables.Length];
            Vectors.Spread(ofTargets, attempt.System.Free, all);
            return _model.Reduced.ReducePrices(all);
        }
    }

    /// <summary>
    /// No reader knows its slopes outside a subspace. They are taken to be as large as those inside, which were measured along the
    /// directions that stuck out before.
    /// </summary>
    private double LeftOut(Verdict[] verdicts, double[] point, double[] multipliers)
    {
        if (_coordinates.Couplings.Length == 0)
            return 0;
        List<double[]> parties =
        [
            _model.Reduced.ExpandPrices(new double[_model.Reduced.FirstCoordinate], point, multipliers),
        ];
        foreach (
            var (verdict, reads) in verdicts
                .Zip(attempt.Coupling.Reads)
                .Where(pair => pair.First.Prices.Length == pair.Second.Length)
        )
        {
            parties.Add(new double[attempt.System.Variables.Length]);
            Vectors.Spread(verdict.Prices, reads, parties[^1]);
        }

        return _coordinates.Couplings.Sum(coupling => coupling.LeftOut * parties.Max(coupling.Worth));
    }
}
