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
    string Name, ExpressionGraph Graph, string[] Shared, Variable[] Local, int Cost, Constraint[] Constraints, Output[] Outputs)
{
    /// <summary>The units that a team's file gives for shared variables.</summary>
    public IReadOnlyDictionary<string, string> Units { get; init; } = new Dictionary<string, string>();

    public IEnumerable<int> Roots => Constraints.SelectMany(row => (int[])[row.Left, row.Right]).Append(Cost);

    /// <summary>This model over more shared variables than it reads. It must have no local variables or outputs.</summary>
    public Model Over(string[] shared, Func<string, int> indexOf)
    {
        var graph = new ExpressionGraph();
        var copies = graph.Import(Graph, Roots, variable => graph.Variable(indexOf(Shared[variable])));
        var constraints = Array.ConvertAll(Constraints, row => row with { Left = copies[row.Left], Right = copies[row.Right] });
        return new Model(Name, graph, shared, [], copies[Cost], constraints, []);
    }

    /// <summary>The outputs at these shared values and the local variables' starts.</summary>
    public double[] OutputsAt(ReadOnlySpan<double> shared)
    {
        var values = Graph.Evaluate([.. shared, .. Local.Select(variable => variable.Start)]);
        return Array.ConvertAll(Outputs, output => values[output.Value]);
    }
}
