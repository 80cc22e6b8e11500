namespace Parley.Shared.Expressions;

/// <summary>Estimates how far each node moves when the variables move by their typical sizes.</summary>
internal static class Spreads
{
    /// <param name="values">Every node's value at a typical point.</param>
    public static double[] Of(ExpressionGraph graph, double[] values, double[] variableSizes)
    {
        var spreads = new double[graph.Count];
        for (var i = 0; i < spreads.Length; i++)
        {
            if (!graph.Varies(i))
                continue;
            var (operation, a, b) = graph[i];
            var spread = operation switch
            {
                Operation.Variable => variableSizes[a],
                Operation.Add
                or Operation.Subtract
                or Operation.Negate
                or Operation.Abs
                or Operation.Min
                or Operation.Max => Math.Max(spreads[a], spreads[b]),
                Operation.Multiply or Operation.Square => Math.Max(
                    Magnitude(a) * spreads[b],
                    Magnitude(b) * spreads[a]
                ),
                Operation.Divide => Magnitude(a) / Magnitude(b),
                Operation.Power or Operation.Sqrt or Operation.Exp => Math.Abs(values[i]),
                _ => Math.Min(1, spreads[a]),
            };
            spreads[i] = spread > 0 && double.IsFinite(spread) ? spread : 1;
        }

        return spreads;

        double Magnitude(int node) => Math.Max(Math.Abs(values[node]), spreads[node]);
    }
}
