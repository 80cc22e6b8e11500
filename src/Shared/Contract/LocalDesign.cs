using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>A discipline's own part of a design.</summary>
internal sealed record LocalDesign(NamedValue[] Variables, NamedValue[] Binding)
{
    /// <summary>With more variables than this, their ranges would only bloat a result.</summary>
    public const int MaxRanges = 100;

    public VariableRange[] Ranges { get; init; } = [];

    /// <param name="local">The values of the model's local variables.</param>
    /// <param name="nodeValues">The value of every node of the model's graph.</param>
    public static LocalDesign Of(Model model, double[] local, double[] nodeValues, NamedValue[] binding) =>
        new(NamedValue.Zip(model.Local.Select(variable => variable.Name), local), binding)
        {
            Ranges = model.Local.Length <= MaxRanges ? Array.ConvertAll(model.Local, VariableRange.Of) : [],
            Outputs = [.. model.Analyses.SelectMany(analysis => analysis.OutputValues(nodeValues))],
        };

    /// <summary>What the discipline's analyses give at this design.</summary>
    public NamedValue[] Outputs { get; init; } = [];
}
