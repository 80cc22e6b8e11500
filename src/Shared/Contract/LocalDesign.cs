using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>A discipline's own part of a design.</summary>
internal sealed record LocalDesign(NamedValue[] Variables, NamedValue[] Binding)
{
    /// <summary>With more variables than this, a range for each element would only bloat a result.</summary>
    public const int MaxRanges = 100;

    private static readonly Lazy<VectorRange[]> NoVectorRanges = new([]);

    /// <summary>Lazy, because every verdict has a design and few of them are ever shown.</summary>
    private Lazy<VectorRange[]> _vectorRanges = NoVectorRanges;

    public VariableRange[] Ranges { get; init; } = [];

    /// <summary>The bounds and units of the variables that <see cref="Ranges"/> leaves out.</summary>
    public VectorRange[] VectorRanges
    {
        get => _vectorRanges.Value;
        init => _vectorRanges = new(value);
    }

    /// <summary>What the discipline's analyses give at this design.</summary>
    public NamedValue[] Outputs { get; init; } = [];

    public Margins Margins { get; init; } = Margins.None;

    /// <param name="local">The values of the model's local variables.</param>
    /// <param name="nodeValues">The value of every node of the model's graph.</param>
    public static LocalDesign Of(Model model, double[] local, double[] nodeValues, NamedValue[] binding)
    {
        var variables = model.Local;
        var areFew = variables.Length <= MaxRanges;
        return new LocalDesign(NamedValue.Zip(variables.Select(variable => variable.Name), local), binding)
        {
            Ranges = areFew ? Array.ConvertAll(variables, VariableRange.Of) : [],
            _vectorRanges = areFew ? NoVectorRanges : new(() => VectorRange.Of(variables)),
            Outputs = [.. model.Analyses.SelectMany(analysis => analysis.OutputValues(nodeValues))],
            Margins = Margins.Of(model, nodeValues),
        };
    }

    public RangeTable RangeTable() => new(Ranges, VectorRanges);
}
