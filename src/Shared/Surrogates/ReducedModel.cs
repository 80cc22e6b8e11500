using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Elastic;

namespace Parley.Shared.Surrogates;

/// <summary>
/// A party's model with each wide coupling replaced by the few coordinates of its subspace. Its variables are the other shared ones,
/// then those coordinates, then the local ones. Its constraints are, in order: the model's own but for the equalities that compute a
/// wide coupling; the projection of those equalities on the subspace; the bounds of the couplings' elements, if this party holds them;
/// and one without bounds for each wall that is no variable.
/// </summary>
internal sealed class ReducedModel
{
    private readonly Variable[] _shared;

    /// <summary>The full model's variable behind each reduced one; -1 for a coordinate.</summary>
    private readonly int[] _fullVariables;

    /// <summary>The full model's constraint behind each of the leading ones.</summary>
    private readonly int[] _keptConstraints;

    /// <summary>The couplings that this party computes.</summary>
    private readonly Produced[] _produced;

    /// <summary>The full model's variable behind each constraint that is a bound.</summary>
    private readonly int[] _boundedElements;
    private readonly Dictionary<int, int> _wallConstraints = [];
    private readonly HashSet<int> _elements;
    private readonly int[] _outputNodes;

    /// <param name="full">Its calls are the local models.</param>
    /// <param name="center">All of its variables, each with its value at the centre for its start, and its size for its scale.</param>
    /// <param name="holdsBounds">Whether this party keeps the couplings' elements within their bounds. The system does.</param>
    public ReducedModel(Model full, Variable[] center, Subspace[] subspaces, Wall[] walls, bool holdsBounds)
    {
        Full = full;
        var values = Array.ConvertAll(center, variable => variable.Start);
        var sizes = Array.ConvertAll(center, variable => variable.Size);
        Couplings = Array.ConvertAll(subspaces, subspace => new ReducedCoupling(subspace, values, sizes));
        var elements = Couplings.SelectMany(coupling => coupling.Elements).ToArray();
        _elements = [.. elements];
        int[] plain = [.. Enumerable.Range(0, full.Shared.Length).Except(elements)];
        var coordinateCount = Couplings.Sum(coupling => coupling.CoordinateCount);
        FirstCoordinate = plain.Length;
        _fullVariables =
        [
            .. plain,
            .. Enumerable.Repeat(-1, coordinateCount),
            .. Enumerable.Range(full.Shared.Length, full.Local.Length),
        ];
        _shared =
        [
            .. plain.Select(k => center[k]),
            .. Enumerable.Repeat(
                new Variable("")
                {
                    GivenStart = 0,
                    Scale = 1,
                    IsStartKept = true,
                },
                coordinateCount
            ),
        ];
        _produced = [.. Couplings.Select(FindOutputs).OfType<Produced>()];
        _keptConstraints =
        [
            .. Enumerable.Range(0, full.Constraints.Length).Except(_produced.SelectMany(produced => produced.Outputs)),
        ];
        _boundedElements = holdsBounds
            ? Array.FindAll(elements, k => double.IsFinite(center[k].Lower) || double.IsFinite(center[k].Upper))
            : [];

        var graph = new ExpressionGraph();
        var nodes = new int[center.Length];
        foreach (var (index, variable) in _fullVariables.Index().Where(pair => pair.Item >= 0))
            nodes[variable] = graph.Variable(index);
        foreach (var (index, variable) in elements.Index())
            nodes[variable] = graph.Output(full.LeafCount + index);
        var wallNodes = walls
            .Select(wall => wall.Node)
            .Where(node => full.Graph[node].Operation != Operation.Variable)
            .ToArray();
        var copied = (full with { Constraints = [.. full.Constraints, .. wallNodes.Select(Unbounded)] }).Into(
            graph,
            k => nodes[k]
        );
        var projections = Projections(graph, copied, nodes, firstLeaf: full.LeafCount + elements.Length);

        List<Constraint> constraints = [.. _keptConstraints.Select(k => copied.Constraints[k])];
        constraints.AddRange(
            projections
                .SelectMany(call => Enumerable.Range(call.FirstLeaf, call.Function.OutputCount))
                .Select(leaf => new Constraint("", graph.Output(leaf), ExpressionGraph.Zero, 0, 0))
        );
        constraints.AddRange(
            _boundedElements.Select(k => new Constraint(
                center[k].Name,
                nodes[k],
                ExpressionGraph.Zero,
                center[k].Lower,
                center[k].Upper
            ))
        );
        FirstWall = constraints.Count;
        foreach (var (index, node) in wallNodes.Index())
            _wallConstraints[node] = FirstWall + index;
        constraints.AddRange(copied.Constraints[full.Constraints.Length..]);

        _outputNodes = Array.ConvertAll(copied.Outputs, output => output.Value);
        Model = copied with
        {
            Shared = Array.ConvertAll(_shared, variable => variable.Name),
            Local = center[full.Shared.Length..],
            Constraints = [.. constraints],
            Outputs = [],
            Analyses = [],
            Calls = [.. Expansions(graph), .. copied.Calls, .. projections],
        };
    }

    public Model Full { get; }

    public Model Model { get; }

    public ReducedCoupling[] Couplings { get; }

    public int FirstCoordinate { get; }

    /// <summary>The constraints before this one count in the merit.</summary>
    public int FirstWall { get; }

    public ModelProgram Program => field ??= ModelProgram.Create(Model, _shared);

    /// <summary>A program whose rows are the party's outputs.</summary>
    public ModelProgram OutputProgram => field ??= ModelProgram.Create(OutputModel(), _shared);

    /// <summary>The full model's variable behind one of a program's; -1 for a coordinate or a kink.</summary>
    public int FullVariable(ModelProgram program, int variable) =>
        variable < program.Free.Length ? _fullVariables[program.Free[variable]] : -1;

    /// <summary>Whether one of the full model's variables is an element of a wide coupling.</summary>
    public bool IsElement(int variable) => _elements.Contains(variable);

    /// <summary>The constraint that holds a wall's node, or -1 if that is a variable.</summary>
    public int ConstraintOf(Wall wall) => _wallConstraints.GetValueOrDefault(wall.Node, -1);

    /// <summary>The full model's constraint behind one of these; -1 if it has none.</summary>
    public int FullConstraint(int constraint) =>
        constraint < _keptConstraints.Length ? _keptConstraints[constraint] : -1;

    /// <summary>A program's point at the centre. Kinks keep their values in another point.</summary>
    /// <param name="center">All of the full model's variables.</param>
    public double[] Point(ModelProgram program, double[] center, double[] kinks) =>
        Vectors.Generate(program.VariableCount, i => i >= program.Free.Length ? kinks[i]
            : FullVariable(program, i) is >= 0 and var k ? center[k]
            : 0);

    /// <summary>All of the full model's variables at a point of the program.</summary>
    public double[] Expand(double[] point)
    {
        var reduced = Program.Design(point);
        var design = new double[Full.Shared.Length + Full.Local.Length];
        foreach (var (index, variable) in _fullVariables.Index().Where(pair => pair.Item >= 0))
            design[variable] = reduced[index];
        var next = FirstCoordinate;
        foreach (var coupling in Couplings)
            Vectors.Spread(
                coupling.Expansion.Values(reduced[next..(next += coupling.CoordinateCount)]),
                coupling.Elements,
                design
            );
        return design;
    }

    /// <summary>The value of each constraint before the walls, at a design of the full model that need not lie in the subspaces.</summary>
    /// <param name="values">Every node of the full model there.</param>
    public double[] Bodies(double[] design, double[] values) =>
        [
            .. _keptConstraints.Select(k => values[Full.Constraints[k].Left] - values[Full.Constraints[k].Right]),
            .. _produced.SelectMany(produced =>
                produced.Coupling.Projection.Values(Residuals(produced, design, values))
            ),
            .. _boundedElements.Select(k => design[k]),
        ];

    /// <summary>The residuals of wide couplings that the projected equalities do not see: the sum of each one's largest, in sizes.</summary>
    public double ResidualOutside(double[] design, double[] values) =>
        _produced.Sum(produced =>
            produced.Coupling.Largest(produced.Coupling.Outside(Residuals(produced, design, values)))
        );

    /// <summary>The largest residual of an element of a wide coupling, in its size.</summary>
    public double LargestResidual(double[] design, double[] values) =>
        _produced.Select(produced => produced.Coupling.Largest(Residuals(produced, design, values))).Append(0).Max();

    /// <summary>The program's multipliers as those of the full model's constraints and variables, which outlast the coordinates.</summary>
    public Multipliers ToFull(Multipliers multipliers)
    {
        var full = new Multipliers(
            new double[Full.Constraints.Length],
            new double[Full.Shared.Length + Full.Local.Length]
        );
        var constraints = Program.ConstraintMultipliers(multipliers.Rows);
        Vectors.Spread(constraints, _keptConstraints, full.Rows);
        var next = _keptConstraints.Length;
        foreach (var (coupling, outputs) in _produced)
            Vectors.Spread(
                coupling.ElementPrices(constraints.AsSpan(next..(next += coupling.CoordinateCount))),
                outputs,
                full.Rows
            );
        Vectors.Spread(constraints.AsSpan(next), _boundedElements, full.Bounds);
        for (var i = 0; i < Program.Free.Length; i++)
        {
            if (FullVariable(Program, i) is >= 0 and var variable)
                full.Bounds[variable] = multipliers.Bounds[i];
        }

        return full;
    }

    public Multipliers FromFull(Multipliers full)
    {
        double[] constraints =
        [
            .. Vectors.Gather(full.Rows, _keptConstraints),
            .. _produced.SelectMany(produced =>
                produced.Coupling.CoordinatePrices(Vectors.Gather(full.Rows, produced.Outputs))
            ),
            .. Vectors.Gather(full.Bounds, _boundedElements),
        ];
        return new Multipliers(
            Vectors.Generate(Program.RowCount, row =>
                row < Program.Constraints.Length ? constraints.ElementAtOrDefault(Program.Constraints[row]) : 0
            ),
            Vectors.Generate(Program.VariableCount, i =>
                FullVariable(Program, i) is >= 0 and var variable ? full.Bounds[variable] : 0
            )
        );
    }

    /// <summary>The Lagrangian's derivative by each of the full model's shared variables.</summary>
    /// <param name="reducedPrices">That by each of the reduced model's.</param>
    public double[] ExpandPrices(double[] reducedPrices, double[] point, double[] multipliers)
    {
        var prices = new double[Full.Shared.Length];
        Vectors.Spread(reducedPrices, _fullVariables[..FirstCoordinate], prices);
        if (Couplings.Length > 0 && Program.ChainAt(point)?.LeafPrices(multipliers) is { } leaves)
        {
            foreach (var (index, variable) in Couplings.SelectMany(coupling => coupling.Elements).Index())
                prices[variable] = leaves.ElementAtOrDefault(Full.LeafCount + index);
        }

        return prices;
    }

    /// <summary>The prices of the program's shared variables, from those of all of the full model's.</summary>
    public double[] ReducePrices(double[] prices) =>
        Vectors.Gather(
            [
                .. Vectors.Gather(prices, _fullVariables[..FirstCoordinate]),
                .. Couplings.SelectMany(coupling =>
                    coupling.CoordinatePrices(Vectors.Gather(prices, coupling.Elements))
                ),
            ],
            Program.Free[..Program.SharedCount]
        );

    private static Constraint Unbounded(int node) =>
        new("", node, ExpressionGraph.Zero, double.NegativeInfinity, double.PositiveInfinity);

    private Model OutputModel()
    {
        var graph = new ExpressionGraph();
        var outputs = Model with
        {
            Cost = ExpressionGraph.Zero,
            Constraints = Array.ConvertAll(_outputNodes, Unbounded),
            Calls = Model.Calls[..^_produced.Length],
        };
        return outputs.Into(graph, graph.Variable);
    }

    private Produced? FindOutputs(ReducedCoupling coupling)
    {
        var outputOf = Full.Outputs.Index().ToDictionary(pair => pair.Item.Shared, pair => pair.Index);
        return coupling.Elements.All(outputOf.ContainsKey)
            ? new Produced(coupling, Array.ConvertAll(coupling.Elements, k => outputOf[k]))
            : null;
    }

    private double[] Residuals(Produced produced, double[] design, double[] values) =>
        Array.ConvertAll(produced.Outputs, k => design[Full.Outputs[k].Shared] - values[Full.Outputs[k].Value]);

    private IEnumerable<Call> Expansions(ExpressionGraph graph)
    {
        var firstLeaf = Full.LeafCount;
        var firstCoordinate = FirstCoordinate;
        foreach (var coupling in Couplings)
        {
            yield return new Call(
                [.. Enumerable.Range(firstCoordinate, coupling.CoordinateCount).Select(graph.Variable)],
                firstLeaf,
                coupling.Expansion
            );
            firstLeaf += coupling.Elements.Length;
            firstCoordinate += coupling.CoordinateCount;
        }
    }

    private Call[] Projections(ExpressionGraph graph, Model copied, int[] variableNodes, int firstLeaf) =>
        Array.ConvertAll(_produced, produced =>
        {
            var residuals = Array.ConvertAll(produced.Outputs, k =>
                graph.Subtract(variableNodes[copied.Outputs[k].Shared], copied.Outputs[k].Value)
            );
            var call = new Call(residuals, firstLeaf, produced.Coupling.Projection);
            firstLeaf = call.EndLeaf;
            return call;
        });

    /// <param name="Outputs">The full model's output, and so its constraint, that computes each element.</param>
    private sealed record Produced(ReducedCoupling Coupling, int[] Outputs);
}
