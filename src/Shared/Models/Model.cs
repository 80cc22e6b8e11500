using Parley.Shared.Expressions;
using Parley.Shared.Numerics;

namespace Parley.Shared.Models;

/// <summary>Lower ≤ left − right ≤ Upper. The two sides are kept apart because a violation is judged against their size.</summary>
internal sealed record Constraint(string Name, int Left, int Right, double Lower, double Upper)
{
    /// <summary>Whether this only ties a shared variable to what the discipline computes for it.</summary>
    public bool DefinesOutput { get; init; }

    /// <summary>How far rounding may have moved a bound that was computed from constants.</summary>
    public double BoundRoundOff { get; init; }
}

/// <summary>A shared variable that a discipline computes: its index among the model's shared variables, and its expression.</summary>
internal sealed record Output(int Shared, int Value);

/// <summary>
/// The cost and constraints of one discipline, or of the system. The graph's variables are the shared ones that it reads, in
/// ordinal order so that no other file has a say in it, then the local ones. Each output is also among the constraints.
/// </summary>
internal sealed record Model(
    string Name,
    ExpressionGraph Graph,
    string[] Shared,
    Variable[] Local,
    int Cost,
    Constraint[] Constraints,
    Output[] Outputs
)
{
    /// <summary>The units that a team's file gives for shared variables.</summary>
    public IReadOnlyDictionary<string, string> Units { get; init; } = new Dictionary<string, string>();

    /// <summary>Each comes after those whose outputs it reads.</summary>
    public Analysis[] Analyses { get; init; } = [];

    /// <summary>What gives the output leaves their values. Each comes after those whose outputs it reads.</summary>
    public Call[] Calls { get; init; } = [];

    /// <summary>Makes the calls exact at each design that is evaluated. Null if they are to stay as they are.</summary>
    public ISimulator? Simulator { get; private init; }

    /// <summary>Whether this is one copy of a repeated discipline, whose names end in their number.</summary>
    public bool IsCopy => Name.EndsWith(']');

    public int LeafCount => Calls.Select(call => call.EndLeaf).Append(0).Max();

    /// <summary>Both sides of every constraint.</summary>
    public IEnumerable<int> Sides => Constraints.SelectMany(row => (int[])[row.Left, row.Right]);

    public IEnumerable<int> Roots => Sides.Append(Cost);

    /// <summary>This model over more shared variables than it reads. It must have no local variables or outputs.</summary>
    public Model Over(string[] shared, Func<string, int> indexOf)
    {
        var graph = new ExpressionGraph();
        return Into(graph, variable => graph.Variable(indexOf(Shared[variable]))) with { Shared = shared };
    }

    /// <summary>This model with its analyses run by a simulator, if it has any.</summary>
    public Model SimulatedBy(ISimulator? simulator) =>
        simulator is null ? this : Holding(simulator.Functions) with { Simulator = simulator };

    /// <summary>This model with a function in place of each analysis. Evaluating it starts no run.</summary>
    public Model Holding(IEnumerable<IVectorFunction> functions) =>
        this with
        {
            Calls =
            [
                .. Analyses.Zip(functions, (analysis, function) =>
                    new Call(analysis.Inputs, analysis.FirstLeaf, function)
                ),
            ],
            Simulator = null,
        };

    /// <summary>This model in a new graph.</summary>
    /// <param name="variable">The node that stands for a variable.</param>
    public Model Into(ExpressionGraph graph, Func<int, int> variable)
    {
        var roots = Roots
            .Concat(Outputs.Select(output => output.Value))
            .Concat(Analyses.SelectMany(analysis => analysis.Nodes))
            .Concat(Calls.SelectMany(call => call.Inputs));
        var copies = graph.Import(Graph, roots, variable);
        return this with
        {
            Graph = graph,
            Cost = copies[Cost],
            Constraints = Array.ConvertAll(Constraints, row =>
                row with
                {
                    Left = copies[row.Left],
                    Right = copies[row.Right],
                }
            ),
            Outputs = Array.ConvertAll(Outputs, output => output with { Value = copies[output.Value] }),
            Analyses = Array.ConvertAll(Analyses, analysis => analysis.Copied(copies)),
            Calls = Array.ConvertAll(Calls, call => call.Copied(copies)),
        };
    }

    /// <summary>Every node's value at a design.</summary>
    public double[] Evaluate(ReadOnlySpan<double> design) => Graph.Evaluate(design, Leaves(design));

    /// <summary>Every output leaf's value at a design.</summary>
    /// <param name="errors">What to add to each, before later calls read it; or null.</param>
    public double[] Leaves(ReadOnlySpan<double> design, double[]? errors = null)
    {
        if (Calls.Length == 0)
            return [];
        Simulator?.MoveTo(design, withSlopes: false);
        var leaves = new double[LeafCount];
        foreach (var call in Calls)
        {
            var outputs = call.Function.Values(Vectors.Gather(Graph.Evaluate(design, leaves), call.Inputs));
            for (var leaf = call.FirstLeaf; leaf < call.EndLeaf; leaf++)
                leaves[leaf] = outputs[leaf - call.FirstLeaf] + (errors?[leaf] ?? 0);
        }

        return leaves;
    }

    /// <summary>The outputs at these shared values and the local variables' starts.</summary>
    public double[] OutputsAt(ReadOnlySpan<double> shared)
    {
        var values = Evaluate([.. shared, .. Local.Select(variable => variable.Start)]);
        return Array.ConvertAll(Outputs, output => values[output.Value]);
    }
}
