using System.Text.Json.Nodes;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley;

/// <summary>Defines one team's part in code. Expressions are written as in a problem file.</summary>
public sealed class DisciplineBuilder
{
    private readonly ModelText _text;
    private readonly Dictionary<string, Func<double[], CancellationToken, Task<double[]>>> _functions = [];

    /// <summary>Begins a discipline.</summary>
    /// <param name="name">Its name in the problem.</param>
    /// <param name="shared">The shared variables that it reads or computes.</param>
    public DisciplineBuilder(string name, params string[] shared) =>
        (Name, _text) = (name, new ModelText(name) { Root = { ["discipline"] = name, ["shared"] = List(shared) } });

    internal string Name { get; }

    /// <summary>Adds a variable that the team chooses alone.</summary>
    public DisciplineBuilder Local(
        string name,
        double? start = null,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => Add("local", name, ModelText.Variable(start, lower, upper, null));

    /// <summary>Adds a function from the inputs' values to the outputs', as <see cref="IAnalysis"/> describes.</summary>
    public DisciplineBuilder Analysis(
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> outputs,
        Func<double[], double[]> compute
    ) => Add(inputs, outputs, (values, _) => Task.FromResult(compute(values)));

    /// <summary>Adds a simulation.</summary>
    public DisciplineBuilder Analysis(IAnalysis analysis) => Add(analysis.Inputs, analysis.Outputs, analysis.RunAsync);

    /// <summary>Computes a shared variable by an expression.</summary>
    public DisciplineBuilder Output(string name, string expression) => Add("outputs", name, expression);

    /// <summary>Adds a comparison such as <c>stress &lt;= 300</c>.</summary>
    public DisciplineBuilder Constraint(string name, string comparison) => Add("constraints", name, comparison);

    /// <summary>Sets the team's own cost, which is added to the problem's.</summary>
    public DisciplineBuilder Minimize(string expression)
    {
        _text.Root["minimize"] = expression;
        return this;
    }

    internal Model Build()
    {
        var model = DisciplineReader.Read(_text.Source, []).Models[0];
        return model with
        {
            Analyses = Array.ConvertAll(model.Analyses, own =>
                own with
                {
                    Spec = own.Spec with { Command = [], Function = _functions[own.Spec.Name] },
                }
            ),
        };
    }

    private static JsonArray List(IEnumerable<string> names) => [.. names.Select(name => (JsonNode)name)];

    private DisciplineBuilder Add(
        IReadOnlyList<string> inputs,
        IReadOnlyList<string> outputs,
        Func<double[], CancellationToken, Task<double[]>> function
    )
    {
        var name = string.Join('+', outputs);
        _functions[name] = function;
        return Add(
            "analyses",
            name,
            new JsonObject
            {
                ["command"] = "delegate",
                ["inputs"] = List(inputs),
                ["outputs"] = List(outputs),
            }
        );
    }

    private DisciplineBuilder Add(string section, string key, JsonNode value)
    {
        _text.Add(section, key, value);
        return this;
    }
}
