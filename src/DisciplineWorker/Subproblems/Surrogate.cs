using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>
/// A worker's side of the surrogate method. Around the centre it poses a model of expressions alone, with the analyses held still,
/// every constraint elastic, and a trust region. Then it measures that model's solution, by the model or by running the analyses.
/// </summary>
internal sealed class Surrogate(OpenStudy truth)
{
    /// <summary>Expressions are exact, so what is no input of an analysis may move this many radii.</summary>
    private const double Leeway = 10;

    /// <summary>The same for an input that the model has just foreseen well.</summary>
    private const double TameLeeway = 3;

    private readonly ModelProgram _program = truth.Program;
    private readonly Simulator? _simulator = truth.Program.Model.Simulator as Simulator;
    private readonly double[] _rowSizes = new double[truth.Program.Model.Constraints.Length];
    private (int Id, double[] Design) _center = (0, truth.Program.Design(truth.Start)),
        _candidate;
    private (int Node, double Value, double Size)[] _region = [];
    private double[] _parameters = [];
    private int _modelledEvaluations,
        _counted;
    private bool _isRefined,
        _hasNews;

    public OpenStudy Truth => truth;

    private Model Model => _program.Model;

    /// <summary>Moves the centre if need be, which is when derivatives are taken, and returns the model around it.</summary>
    /// <param name="last">The study of the model posed before.</param>
    public Model Pose(Trust trust, OpenStudy? last)
    {
        Count(last);
        _counted = 0;
        if (!MoveTo(trust.Center) && _hasNews)
            _simulator?.Revise(model => model.Correct());
        if (trust.IsRefined && !_isRefined)
            _simulator?.Revise(model => model.Refine());
        (_isRefined, _hasNews, _parameters) = (
            trust.IsRefined,
            false,
            _simulator?.ParametersAt(_center.Design, withSlopes: true) ?? []
        );
        var values = Model.Graph.Evaluate(_center.Design, _parameters);
        MeasureRows(values);
        _region = Region(values);

        var graph = new ExpressionGraph();
        Constraint[] walls =
        [
            .. _region.Select(wall => new Constraint(
                "",
                wall.Node,
                ExpressionGraph.Zero,
                Math.Max(wall.Value - (trust.Radius * wall.Size), Floor(wall.Node, wall.Value)),
                wall.Value + (trust.Radius * wall.Size)
            )),
        ];
        var model = (Model with { Constraints = [.. Model.Constraints, .. walls] }).Into(graph, graph.Variable, k =>
            graph.Constant(_parameters[k])
        );
        var local = Model
            .Local.Select(
                (variable, k) =>
                    variable with
                    {
                        GivenStart = _center.Design[Model.Shared.Length + k],
                        Scale = variable.Size,
                    }
            )
            .ToList();
        var (cost, rows) = (model.Cost, model.Constraints);
        foreach (var k in _program.Constraints)
        {
            var value = values[Model.Constraints[k].Left] - values[Model.Constraints[k].Right];
            foreach (var (sign, excess) in ((int, double)[])[(-1, value - rows[k].Upper), (1, rows[k].Lower - value)])
            {
                if (double.IsInfinity(excess))
                    continue;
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

        return model with
        {
            Local = [.. local],
            Cost = cost,
            Analyses = [],
            Simulator = null,
            Units = new Dictionary<string, string>(),
        };
    }

    /// <param name="modelled">The study of the model last posed.</param>
    public Assessment Assess(AssessRequest request, OpenStudy? modelled)
    {
        Count(modelled);
        MoveTo(request.Center);
        if (request.Kind == AssessKind.Center)
            return new Assessment { Verdict = truth.Shown(Values(), Point(_program, _program.Start)) };
        if (modelled?.Judged is not var (point, multipliers))
            throw new RequestException("no model has been posed and verified");
        var candidate = modelled.Program.Design(point)[.._center.Design.Length];
        if (request.Kind == AssessKind.Run)
        {
            (_candidate, _hasNews) = ((request.Id, candidate), true);
            return new Assessment
            {
                Candidate = Measure(_program.ExactValues(Point(_program, _program.Start, candidate))),
            };
        }

        var (values, own) = (
            Model.Graph.Evaluate(candidate, _parameters),
            modelled.Program.ConstraintMultipliers(multipliers)[.._rowSizes.Length]
        );
        var (costNoise, rowNoise) = _simulator?.Effect(_center.Design, (model, output) => model.Noise(output))
            ?? (0, []);
        var slopeError = _simulator?.SlopeError(_center.Design, own) ?? 0;
        var centerValues = Model.Graph.Evaluate(_center.Design, _parameters);
        return new Assessment
        {
            Verdict = truth.Shown(
                Judge(modelled.Program, point, multipliers, slopeError),
                Point(_program, _program.Start)
            ),
            Center = Measure(centerValues),
            Candidate = Measure(values),
            Noise = new Merit(
                costNoise,
                _program.Constraints.Sum(k =>
                    k < rowNoise.Length && Excess(k, centerValues) > -10 * rowNoise[k] ? rowNoise[k] / _rowSizes[k] : 0
                )
            ),
            Length = _region.Select(wall => Math.Abs(values[wall.Node] - wall.Value) / wall.Size).Append(0).Max(),
            Multiplier = Vectors.MaxAbsProduct(own, _rowSizes),
            Blur = _simulator?.Models.Max(model => model.Blur) ?? 0,
        };
    }

    /// <summary>A positive lower bound often guards a pole at zero, so an input falls towards it by a factor at a time.</summary>
    private double Floor(int node, double value) =>
        Model
            .Analyses.Zip(_simulator?.Models ?? [])
            .Any(own => Array.IndexOf(own.First.Inputs, node) is >= 0 and var j && own.Second.Probe.Bounds[j].Low > 0)
            ? 0.15 * value
            : double.NegativeInfinity;

    /// <summary>A discipline of expressions alone is its own local model, so the points at which that is evaluated count.</summary>
    private void Count(OpenStudy? modelled)
    {
        if (_simulator is null && modelled is not null && modelled != truth)
            (_modelledEvaluations, _counted) = (
                _modelledEvaluations + modelled.Program.Evaluations - _counted,
                modelled.Program.Evaluations
            );
    }

    private bool MoveTo(int center)
    {
        if (center == _center.Id)
            return false;
        _center =
            center == _candidate.Id && center != 0
                ? _candidate
                : throw new RequestException("'center' must name the centre or the last candidate that was run");
        return true;
    }

    /// <summary>The centre, or another design, as a point of a program. Slacks are zero, and kinks keep their values in the given point.</summary>
    private double[] Point(ModelProgram program, double[] like, double[]? design = null) =>
        Vectors.Generate(program.VariableCount, i => i >= program.Free.Length ? like[i]
            : program.Free[i] < _center.Design.Length ? (design ?? _center.Design)[program.Free[i]]
            : 0);

    /// <summary>What the centre's values alone say of it. This starts no run.</summary>
    private Verdict Values()
    {
        var held = _simulator?.ParametersAt(_center.Design, withSlopes: false);
        var graph = new ExpressionGraph();
        var still = ModelProgram.Create(
            Model.Into(graph, graph.Variable, k => graph.Constant(held![k])) with
            {
                Analyses = [],
                Simulator = null,
            },
            _program.Variables[..Model.Shared.Length]
        );
        var point = Point(still, still.Start);
        var verdict = Verdict.Of(still, point, point, new double[still.RowCount]);
        return verdict with
        {
            Stationarity = double.NaN,
            Prices = Vectors.Filled(Model.Shared.Length, double.NaN),
            Evaluations = _program.Evaluations + _modelledEvaluations,
            Local = verdict.Local! with { Binding = [] },
        };
    }

    /// <summary>At the centre the model has the true values and derivatives, so with its solution's multipliers it judges the true problem.</summary>
    private Verdict Judge(ModelProgram modelled, double[] solution, double[] multipliers, double slopeError)
    {
        var (point, values) = (Point(modelled, solution), Values());
        var verdict = Verdict.Of(
            modelled,
            point,
            point,
            [
                .. multipliers.Select(
                    (own, row) =>
                        row < modelled.Constraints.Length && modelled.Constraints[row] >= _rowSizes.Length ? 0 : own
                ),
            ]
        );
        return values with
        {
            Stationarity = verdict.Stationarity + slopeError,
            SlopeError = slopeError,
            Gap = verdict.Gap,
            Prices =
            [
                .. verdict.Prices.Select(
                    (price, k) => _simulator is not null && _program.Variables[k].IsFixed ? double.NaN : price
                ),
            ],
            Local = values.Local! with
            {
                Binding = Array.FindAll(verdict.Local!.Binding, binding => binding.Name is not ("" or [' ', ..])),
            },
        };
    }

    private double Excess(int constraint, double[] values) =>
        Model.Constraints[constraint] is var (_, left, right, lower, upper)
            ? Math.Max(lower - (values[left] - values[right]), values[left] - values[right] - upper)
            : 0;

    private Merit Measure(double[] values) =>
        new(values[Model.Cost], _program.Constraints.Sum(k => Math.Max(0, Excess(k, values)) / _rowSizes[k]));

    /// <summary>A constraint's size is its change over one size of a variable. It holds still while that stays near.</summary>
    private void MeasureRows(double[] values)
    {
        var (point, jacobian) = (Point(_program, _program.Start), new double[_program.Jacobian.Count]);
        _program.FirstDerivatives(point, new double[point.Length], jacobian);
        foreach (
            var (k, slope) in _program.Constraints.Zip(
                Scaling.Slopes(_program, jacobian, Scaling.VariableSizes(_program, point))
            )
        )
        {
            var size = double.MaxNumber(slope, 0.1 * Math.Abs(Excess(k, values)))
                is > 0
                    and < double.PositiveInfinity
                    and var found
                ? found
                : 1;
            _rowSizes[k] = size > 3 * _rowSizes[k] || size < _rowSizes[k] / 3 ? size : _rowSizes[k];
        }
    }

    private (int, double, double)[] Region(double[] values)
    {
        var sizes = new Dictionary<int, double>();
        foreach (var (analysis, model) in Model.Analyses.Zip(_simulator?.Models ?? []))
        {
            foreach (var (j, input) in analysis.Inputs.Index().Where(pair => model.Probe.Moves(pair.Index)))
                sizes[input] = Math.Min(
                    sizes.GetValueOrDefault(input, double.MaxValue),
                    (model.IsTame[j] ? TameLeeway : 1) * model.Probe.Sizes[j]
                );
        }

        for (var node = 0; node < Model.Graph.Count; node++)
        {
            if (
                Model.Graph[node] is (Operation.Variable, var index, _)
                && Array.BinarySearch(_program.Free, index) is >= 0 and var i
            )
                sizes.TryAdd(node, Leeway * _program.SizeAt(i, values[node]));
        }

        return [.. sizes.Select(pair => (pair.Key, values[pair.Key], pair.Value))];
    }
}
