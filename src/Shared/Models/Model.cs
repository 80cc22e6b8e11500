using Parley.Shared.Expressions;

namespace Parley.Shared.Models;

/// <summary>Lower ≤ left − right ≤ Upper. The two sides are kept apart because a violation is judged against their size.</summary>
internal sealed record Constraint(string Name, int Left, int Right, double Lower, double Upper);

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

    /// <summary>Needed to evaluate a model that has analyses.</summary>
    public ISimulator? Simulator { get; init; }

    public int ParameterCount => Analyses.Length == 0 ? 0 : Analyses[^1].EndParameter;

    public IEnumerable<int> Roots => Constraints.SelectMany(row => (int[])[row.Left, row.Right]).Append(Cost);

    /// <summary>This model over more shared variables than it reads. It must have no local variables or outputs.</summary>
    public Model Over(string[] shared, Func<string, int> indexOf)
    {
        var graph = new ExpressionGraph();
        return Into(graph, variable => graph.Variable(indexOf(Shared[variable]))) with { Shared = shared };
    }

    /// <summary>This model in a new graph.</summary>
    /// <param name="variable">The node that stands for a variable.</param>
    /// <param name="parameter">The node that stands for a parameter, if it is not to stay one.</param>
    public Model Into(ExpressionGraph graph, Func<int, int> variable, Func<int, int>? parameter = null)
    {
        var roots = Roots
            .Concat(Outputs.Select(output => output.Value))
            .Concat(Analyses.SelectMany(analysis => analysis.Inputs.Concat(analysis.Outputs)));
        var copies = graph.Import(Graph, roots, variable, parameter: parameter);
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
            Analyses = Array.ConvertAll(Analyses, analysis =>
                analysis with
                {
                    Inputs = Array.ConvertAll(analysis.Inputs, input => copies[input]),
                    Outputs = Array.ConvertAll(analysis.Outputs, output => copies[output]),
                }
            ),
        };
    }

    /// <summary>Every node's value at a design.</summary>
    public double[] Evaluate(ReadOnlySpan<double> design) =>
        Graph.Evaluate(design, Simulator?.ParametersAt(design, withSlopes: false));

    /// <summary>The outputs at these shared values and the local variables' starts.</summary>
    public double[] OutputsAt(ReadOnlySpan<double> shared)
    {
        var values = Evaluate([.. shared, .. Local.Select(variable => variable.Start)]);
        return Array.ConvertAll(Outputs, output => values[output.Value]);
    }
}
