using Parley.Shared.Expressions;

namespace Parley.Shared.Models;

/// <summary>
/// Holds the variables that nothing reads at their starts. Left free, each would drift to wherever its barrier is least, and that
/// would look like a result.
/// </summary>
internal static class UnreadVariables
{
    /// <summary>The model with its unread local variables held.</summary>
    /// <param name="shared">Its shared variables, as the study declares them.</param>
    public static Model Hold(Model model, Variable[] shared)
    {
        var isRead = AreRead(model, [.. shared, .. model.Local]);
        return !isRead.AsSpan(shared.Length).Contains(false)
            ? model
            : model with
            {
                Local =
                [
                    .. model.Local.Select((own, k) => isRead[shared.Length + k] || own.IsFixed ? own : own.Held()),
                ],
            };
    }

    /// <summary>Whether the cost or a constraint reads each variable, once the terms that a fixed zero multiplies are gone.</summary>
    /// <param name="variables">All of the model's.</param>
    public static bool[] AreRead(Model model, Variable[] variables)
    {
        if (!Array.Exists(variables, variable => variable.IsFixed))
            return AreReached(model, variables.Length);
        var graph = ExpressionGraph.Rent();
        var folded = model.Into(graph, k =>
            variables[k].IsFixed ? graph.Constant(variables[k].Lower) : graph.Variable(k)
        );
        var isRead = AreReached(folded, variables.Length);
        graph.Release();
        return isRead;
    }

    private static bool[] AreReached(Model model, int variableCount)
    {
        // An analysis reads its inputs only if something reads one of its outputs.
        var graph = model.Graph;
        var roots = model.Roots;
        var reached = graph.Reachable(roots);
        foreach (var analysis in model.Analyses.Reverse().Where(own => own.Outputs.Any(output => reached[output])))
        {
            roots = roots.Concat(analysis.Inputs);
            reached = graph.Reachable(roots);
        }

        return graph.VariablesRead(roots, variableCount);
    }
}
