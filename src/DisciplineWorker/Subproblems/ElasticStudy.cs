using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Surrogates;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>
/// A worker's side of the surrogate method. It takes derivatives at the centre, takes its part in solving the local models, and runs
/// the analyses at the solutions. Only the first and the last start runs.
/// </summary>
internal sealed class ElasticStudy(OpenStudy truth)
{
    private readonly ElasticCenter _center = new(truth.Program, truth.Start);
    private readonly ElasticModel _model = new(isSystem: false);
    private readonly Simulator? _simulator = truth.Program.Model.Simulator as Simulator;

    /// <summary>The iterates that were assessed since the last run.</summary>
    private readonly Dictionary<int, Prediction> _assessed = [];

    /// <summary>The cost's slope by each of the model's variables at the start.</summary>
    private double[] _firstSlopes = [];
    private int _modelledEvaluations;
    private bool _isSolving;
    private (int Id, ModelIterate Iterate) _latest;

    private Model Model => truth.Program.Model;

    public Linearization Linearize(LinearizeRequest request)
    {
        Requests.Check(request, truth.Program);
        _isSolving = false;
        _center.MoveTo(request.Center);
        _center.Prepare(request.IsRefined, request.Sizes, request.Subspaces);
        _center.Linearize(request.Deferred, estimateTolerance: 0);

        var program = _center.Reduced!.OutputProgram;
        var motion = new OutputMotion(program, _center.PointIn(program), _center.SizesIn(program));
        var values = _center.Modelled.Evaluate(_center.Design);
        var outputs = Array.ConvertAll(Model.Outputs, output => values[output.Value]);
        var errors = _center.Errors(program, local => local.Derivatives.Errors).Constraints;
        var linearization = new Linearization(_center.SharedSizes, outputs, motion.Reaches(), errors)
        {
            Opening = _center.IsStart ? Reopen() : null,
        };
        return request.WantsSlopes
            ? motion.WithSlopes(linearization, Array.ConvertAll(Model.Outputs, output => _center.Sizes[output.Shared]))
            : linearization;
    }

    /// <summary>A request that is sent again gets the same answer, and takes no second step.</summary>
    public ModelIterate Iterate(IterateRequest request)
    {
        Requests.Check(request, truth.Program);
        if (_latest.Id != request.Id)
            _latest = (request.Id, NextIterate(request));
        return _latest.Iterate;
    }

    public Assessment Assess(AssessRequest request)
    {
        _center.MoveTo(request.Center);
        if (request.Kind == AssessKind.Center)
            return new Assessment { Verdict = Shown(_center.Values) };
        if (request.Kind != AssessKind.Run || !_assessed.TryGetValue(request.Iterate, out var iterate))
            throw new RequestException("'kind' must be a run of an iterate that was assessed since the last run");
        Requests.CheckVector(request.Shared, Model.Shared.Length, "shared");
        _assessed.Clear();
        _isSolving = false;
        double[] design =
        [
            .. request.Shared.Zip(truth.Program.Variables, (value, variable) =>
                Math.Clamp(value, variable.Lower, variable.Upper)
            ),
            .. iterate.Design.AsSpan(Model.Shared.Length),
        ];
        return new Assessment { Candidate = iterate.Function.Measure(design, _center.Run(request.Id, design)) };
    }

    private ModelIterate NextIterate(IterateRequest request)
    {
        var before = _isSolving ? _model.Program.Evaluations : 0;
        _isSolving =
            (request.Start is { } start ? Start(start, request.Barrier) : Advance(request)) && _model.Block.Factor([]);
        if (!_isSolving)
            return new ModelIterate();

        // A discipline of expressions alone is its own local model, so the points at which that is evaluated count.
        if (_simulator is null)
            _modelledEvaluations += request.Start is null ? _model.Program.Evaluations - before : 1;
        var prediction = _model.Predict();
        var iterate = _model.Report(prediction, _model.Block.Condense()) with
        {
            Sizes = request.Start is null ? [] : _center.SharedSizes,
        };
        if (!request.WantsAssessment)
            return iterate;
        _assessed[request.Id] = prediction;
        _model.Remember();
        return iterate with { Assessment = Assess(prediction) };
    }

    private bool Start(SolveStart start, double barrier)
    {
        _center.MoveTo(start.Trust.Center);
        _center.Prepare(start.Trust.IsRefined, start.Sizes, subspaces: null);
        _center.Linearize(deferred: [], start.EstimateTolerance);
        _model.Use(_center.Reduced!, SparsePattern.Empty);
        var program = _model.Program;
        for (var i = 0; i < program.Free.Length; i++)
            program.FirstSlopes[i] = _firstSlopes.ElementAtOrDefault(_model.Reduced.FullVariable(program, i));
        return _model.Start(_center.Region, start, barrier);
    }

    private bool Advance(IterateRequest request)
    {
        if (!_isSolving)
            throw new RequestException("no solve of the local models is under way");
        Requests.CheckVector(request.Step, _model.Program.SharedCount, "step");
        return _model.Block.Advance(_model.Block.Direction(request.Step, request.Barrier, []), request.Barrier);
    }

    /// <summary>The opening again, now that the start has derivatives.</summary>
    private Opening Reopen()
    {
        var reduced = _center.Reduced!;
        var program = reduced.Program;
        var point = _center.PointIn(program);
        if (_simulator?.FailedAnalysis() is { } failed)
            return truth.Failed(ResponseStatus.RunFailed, $"'{failed}'");
        if (!StartingPoint.IsDefined(program, point))
            return truth.Failed(ResponseStatus.Undefined, "a derivative");

        _center.SizesIn(program).CopyTo(program.Size, 0);
        var gradient = new double[point.Length];
        program.FirstDerivatives(point, gradient, new double[program.Jacobian.Count]);
        _firstSlopes = new double[_center.Design.Length];
        for (var i = 0; i < program.Free.Length; i++)
        {
            if (reduced.FullVariable(program, i) is >= 0 and var variable)
                _firstSlopes[variable] = gradient[i];
        }

        var verdict = Judge(point, new double[program.RowCount]) with { CostSlope = program.CostChange(point) };
        return truth.Opening with { AtStart = Shown(verdict) };
    }

    private Assessment Assess(Prediction prediction)
    {
        var program = _model.Program;
        var multipliers = _model.Multipliers;
        var noise = _center.Errors(program, local => local.Noise());
        var rowNoise = Vectors.Gather(noise.Constraints, program.Constraints);
        var excesses = prediction.Function.Excesses(_center.Design, _center.Modelled.Evaluate(_center.Design));
        var noiseNearBounds = Vectors.Generate(excesses.Length, row =>
            excesses[row] > -ModelErrors.NearlyViolated * rowNoise[row] ? rowNoise[row] : 0
        );
        return new Assessment
        {
            Verdict = Shown(Judge(_model.CenterPoint, multipliers)),
            IsEstimated = _simulator?.Models.Any(local => local.Derivatives.AreEstimated) == true,
            Center = prediction.AtCenter,
            Candidate = prediction.Merit,
            Noise = prediction.Function.Of(noise.Cost, noiseNearBounds),
            Length = prediction.Length,
            Multiplier = Vectors.MaxAbsProduct(multipliers.AsSpan(0, _model.MeritRowCount), _model.RowSizes),
            Blur = _simulator?.Blur ?? 0,
            Outputs =
                _model.Reduced.Couplings.Length == 0
                    ? []
                    : Array.ConvertAll(Model.Outputs, output => prediction.Values[output.Value]),
        };
    }

    /// <summary>At the centre the local models have the true values and derivatives, so with given multipliers they judge the true problem.</summary>
    private Verdict Judge(double[] point, double[] multipliers)
    {
        var reduced = _center.Reduced!;
        var program = reduced.Program;
        var certificate = new Certificate(program, point, point, multipliers, program.SharedCount, []);
        var slopeError = _center
            .Errors(program, local => local.Derivatives.Errors)
            .OfLagrangian(program.ConstraintMultipliers(multipliers));

        // The coordinates of a wide coupling are no targets, so other parties could not read directions in them.
        var priced =
            reduced.Couplings.Length == 0
                ? _center.Values.PricedBy(certificate.Active)
                : _center.Values with
                {
                    Local = _center.Values.Local!.BoundBy(certificate.Active),
                };
        return priced with
        {
            CostSlope = certificate.CostSlope,
            Violation = Math.Max(
                certificate.Violation,
                reduced.LargestResidual(_center.Design, _center.Modelled.Evaluate(_center.Design))
            ),
            Stationarity = certificate.Stationarity + slopeError,
            SlopeError = slopeError,
            Gap = certificate.Gap,
            Prices = reduced.ExpandPrices(certificate.Prices(), point, multipliers),
        };
    }

    private Verdict Shown(Verdict verdict) =>
        truth.Shown(verdict with { Evaluations = truth.Program.Evaluations + _modelledEvaluations }, _center.Point);
}
