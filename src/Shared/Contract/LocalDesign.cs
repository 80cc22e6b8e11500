using Parley.Shared.Models;
using Parley.Shared.Models.Prices;

namespace Parley.Shared.Contract;

/// <summary>A discipline's own part of a design.</summary>
internal sealed record LocalDesign(NamedValue[] Variables, NamedValue[] Binding)
{
    /// <summary>With more variables than this, a range for each element would only bloat a result.</summary>
    public const int MaxRanges = 100;

    private static readonly Lazy<VectorRange[]> NoVectorRanges = new([]);

    /// <summary>Lazy, because every verdict has a design and few of them are ever shown.</summary>
    private Lazy<VectorRange[]> _vectorRanges = NoVectorRanges;

    private Lazy<NamedValue[]> _binding = new(Binding);

    private Lazy<NamedValue[]> _variables = new(Variables);

    public NamedValue[] Variables
    {
        get => _variables.Value;
        init => _variables = new(value);
    }

    public NamedValue[] Binding
    {
        get => _binding.Value;
        init => _binding = new(value);
    }

    /// <summary>The variables that nothing reads, which stay at their starts.</summary>
    public string[] Unread { get; init; } = [];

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
    public static LocalDesign Of(Model model, double[] local, double[] nodeValues)
    {
        var variables = model.Local;
        var unread = Array.FindAll(variables, variable => variable.Declared is not null);
        if (unread.Length > 0)
            variables = Array.ConvertAll(variables, variable => variable.Declared ?? variable);
        var areFew = variables.Length <= MaxRanges;
        return new LocalDesign([], [])
        {
            _variables = new(() => NamedValue.Zip(variables.Select(variable => variable.Name), local)),
            Ranges = areFew ? Array.ConvertAll(variables, VariableRange.Of) : [],
            _vectorRanges = areFew ? NoVectorRanges : new(() => VectorRange.Of(variables)),
            Outputs = OutputsOf(model, nodeValues),
            Margins = Margins.Of(model, nodeValues),
            Unread = Array.ConvertAll(unread, variable => variable.Name),
        };
    }

    /// <summary>This design with what binds in an active set, which is priced when it is first read.</summary>
    public LocalDesign BoundBy(ActiveSet active) => this with { _binding = new(() => active.Binding) };

    public RangeTable RangeTable() => new(Ranges, VectorRanges);

    /// <summary>A method of its own, lest the lazy parts' closure keep the nodes' values alive.</summary>
    private static NamedValue[] OutputsOf(Model model, double[] nodeValues) =>
        [.. model.Analyses.SelectMany(analysis => analysis.OutputValues(nodeValues))];
}
