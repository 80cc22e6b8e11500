using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;
using Parley.Shared.Surrogates;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>
/// A worker's side of the surrogate method in a study whose coordinator or other workers do not know <see cref="ElasticStudy"/>. Around
/// the centre it poses an ordinary model, with the analyses held still, every constraint elastic, and a trust region, for the
/// coordinator to solve. Then it measures that model's solution, by the model or by running the analyses.
/// </summary>
internal sealed class PosedModels(OpenStudy truth)
{
    private readonly ModelProgram _program = truth.Program;
    private readonly Simulator? _simulator = truth.Program.Model.Simulator as Simulator;
    private readonly double[] _rowSizes = new double[truth.Program.Model.Constraints.Length];
    private readonly CenterAndCandidate _designs = new(truth.Program.Design(truth.Start));
    private Wall[] _walls = [];
    private int _modelledEvaluations;
    private int _counted;
    private bool _isRefined;

    public OpenStudy Truth => truth;

    private Model Model => _program.Model;

    private Model Modelled => _simulator?.Modelled() ?? Model;

    /// <summary>Moves the centre if need be, which is when derivatives are taken, and returns the model around it.</summary>
    /// <param name="last">The study of the model posed before.</param>
    public Model Pose(Trust trust, OpenStudy? last)
    {
        Count(last);
        _counted = 0;
        _designs.MoveTo(trust.Center);
        if (_designs.TakeRejection())
            _simulator?.Revise(model => model.Correct());
        if (trust.IsRefined && !_isRefined)
            _simulator?.Revise(model => model.Refine());
        _isRefined = trust.IsRefined;
        _simulator?.MoveTo(_designs.Center, withSlopes: true);
        var values = Modelled.Evaluate(_designs.Center);
        MeasureRows(values);
        _walls = TrustRegion.Walls(_program, values);

        var graph = new ExpressionGraph();
        var walls = _walls.Select(wall => new Constraint(
            "",
            wall.Node,
            ExpressionGraph.Zero,
            wall.Lower(trust.Radius),
            wall.Upper(trust.Radius)
        ));
        var model = (Modelled with { Constraints = [.. Model.Constraints, .. walls] }).Into(graph, graph.Variable);
        var local = Model
            .Local.Select((variable, k) => variable.StartingAt(_designs.Center[Model.Shared.Length + k]))
            .ToList();
        var (cost, rows) = (model.Cost, model.Constraints);
        foreach (var k in _program.Constraints)
        {
            var value = values[Model.Constraints[k].Left] - values[Model.Constraints[k].Right];
            AddSlack(k, sign: -1, excess: value - rows[k].Upper);
            AddSlack(k, sign: 1, excess: rows[k].Lower - value);
        }

        return model with
        {
            Local = [.. local],
            Cost = cost,
            Analyses = [],
            Units = new Dictionary<string, string>(),
        };

        void AddSlack(int k, int sign, double excess)
        {
            if (double.IsInfinity(excess))
                return;
            var slack = graph.Variable(Model.Shared.Length + local.Count);
            local.Add(
                new Variable("")
                {
                    Lower = 0,
                    Scale = 1,
                    GivenStart = 0.01 + Math.Max(0, excess / _rowSizes[k]),
                }
            );
            rows[k] = rows[k] with
            {
                Left = graph.Add(rows[k].Left, graph.Multiply(graph.Constant(sign * _rowSizes[k]), slack)),
            };
            cost = graph.Add(cost, graph.Multiply(graph.Constant(trust.Penalty), slack));
        }
    }

    /// <param name="modelled">The study of the model last posed.</param>
    public Assessment Assess(AssessRequest request, OpenStudy? modelled)
    {
        Count(modelled);
        _designs.MoveTo(request.Center);
        if (request.Kind == AssessKind.Center)
            return new Assessment { Verdict = truth.Shown(Values(), Point(_program, _program.Start)) };
        if (modelled?.Judged is not var (point, multipliers))
            throw new RequestException("no model has been posed and verified");
        var candidate = modelled.Program.Design(point)[.._designs.Center.Length];
        if (request.Kind == AssessKind.Run)
        {
            _designs.Propose(request.Id, candidate);
            return new Assessment
            {
                Candidate = Measure(_program.ExactValues(Point(_program, _program.Start, candidate))),
            };
        }

        var values = Modelled.Evaluate(candidate);
        var centerValues = Modelled.Evaluate(_designs.Center);
        var own = modelled.Program.ConstraintMultipliers(multipliers)[.._rowSizes.Length];
        var noise = _simulator?.Errors(Modelled, _designs.Center, model => model.Noise())
            ?? new ModelErrors(0, new double[_rowSizes.Length]);
        var slopeError = _simulator
            ?.Errors(Modelled, _designs.Center, model => model.Derivatives.Errors)
            .OfLagrangian(own)
            ?? 0;
        var noisyRows = _program.Constraints.Where(k =>
            Excess(k, centerValues) > -ModelErrors.NearlyViolated * noise.Constraints[k]
        );
        return new Assessment
        {
            Verdict = truth.Shown(
                Judge(modelled.Program, point, multipliers, slopeError),
                Point(_program, _program.Start)
            ),
            Center = Measure(centerValues),
            Candidate = Measure(values),
            Noise = new Merit(noise.Cost, noisyRows.Sum(k => noise.Constraints[k] / _rowSizes[k])),
            Length = _walls.Select(wall => wall.Distance(values)).Append(0).Max(),
            Multiplier = Vectors.MaxAbsProduct(own, _rowSizes),
            Blur = _simulator?.Blur ?? 0,
        };
    }

    /// <summary>A discipline of expressions alone is its own local model, so the points at which that is evaluated count.</summary>
    private void Count(OpenStudy? modelled)
    {
        if (_simulator is not null || modelled is null || modelled == truth)
            return;
        _modelledEvaluations += modelled.Program.Evaluations - _counted;
        _counted = modelled.Program.Evaluations;
    }

    /// <summary>The centre, or another design, as a point of a program. Slacks are zero, and kinks keep their values in the given point.</summary>
    private double[] Point(ModelProgram program, double[] like, double[]? design = null) =>
        Vectors.Generate(program.VariableCount, i => i >= program.Free.Length ? like[i]
            : program.Free[i] < _designs.Center.Length ? (design ?? _designs.Center)[program.Free[i]]
            : 0);

    /// <summary>What the centre's values alone say of it. This starts no run.</summary>
    private Verdict Values()
    {
        _simulator?.MoveTo(_designs.Center, withSlopes: false);
        var still = ModelProgram.Create(
            Model.Holding(_simulator?.Functions ?? []),
            _program.Variables[..Model.Shared.Length]
        );
        return Verdict.OfValues(still, Point(still, still.Start)) with
        {
            Evaluations = _program.Evaluations + _modelledEvaluations,
        };
    }

    /// <summary>At the centre the model has the true values and derivatives, so with its solution's multipliers it judges the true problem.</summary>
    private Verdict Judge(ModelProgram modelled, double[] solution, double[] multipliers, double slopeError)
    {
        var point = Point(modelled, solution);
        var values = Values();
        var withoutWalls = multipliers.Select(
            (own, row) => row < modelled.Constraints.Length && modelled.Constraints[row] >= _rowSizes.Length ? 0 : own
        );
        var certificate = new Certificate(modelled, point, point, [.. withoutWalls], modelled.SharedCount, []);
        return values with
        {
            Stationarity = certificate.Stationarity + slopeError,
            SlopeError = slopeError,
            Gap = certificate.Gap,
            Prices = certificate.Prices(),
            Local = values.Local!.BoundBy(certificate.Active),
        };
    }

    private double Excess(int constraint, double[] values)
    {
        var (_, left, right, lower, upper) = Model.Constraints[constraint];
        return Math.Max(lower - (values[left] - values[right]), values[left] - values[right] - upper);
    }

    private Merit Measure(double[] values) =>
        new(values[Model.Cost], _program.Constraints.Sum(k => Math.Max(0, Excess(k, values)) / _rowSizes[k]));

    private void MeasureRows(double[] values)
    {
        var point = Point(_program, _program.Start);
        var jacobian = new double[_program.Jacobian.Count];
        _program.FirstDerivatives(point, new double[point.Length], jacobian);
        foreach (
            var (k, slope) in _program.Constraints.Zip(
                Scaling.Slopes(_program, jacobian, Scaling.VariableSizes(_program, point))
            )
        )
            _rowSizes[k] = ConstraintSize.Steady(_rowSizes[k], ConstraintSize.Of(slope, Excess(k, values)));
    }
}
