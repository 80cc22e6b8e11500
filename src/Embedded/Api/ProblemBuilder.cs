using System.Text.Json.Nodes;

namespace Parley;

/// <summary>Defines a problem in code. Expressions are written as in a problem file.</summary>
/// <param name="name">The problem's name in results.</param>
public sealed class ProblemBuilder(string name)
{
    private readonly ModelText _text = new(name) { Root = { ["name"] = name } };
    private readonly List<DisciplineBuilder> _disciplines = [];

    /// <summary>Adds a variable that the teams must agree on.</summary>
    public ProblemBuilder Shared(
        string name,
        double? start = null,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity,
        string? unit = null
    ) => Add("shared", name, ModelText.Variable(start, lower, upper, unit));

    /// <summary>Adds a number that the problem and its disciplines can read.</summary>
    public ProblemBuilder Constant(string name, double value) => Add("constants", name, ModelText.Number(value));

    /// <summary>Sets the objective, an expression of shared variables.</summary>
    public ProblemBuilder Minimize(string expression) => Aim("minimize", expression);

    /// <summary>Sets the objective, from which the disciplines' costs are subtracted.</summary>
    public ProblemBuilder Maximize(string expression) => Aim("maximize", expression);

    /// <summary>Adds a comparison of shared variables.</summary>
    public ProblemBuilder Constraint(string name, string comparison) => Add("constraints", name, comparison);

    /// <summary>Adds a discipline that runs in this process.</summary>
    public ProblemBuilder Discipline(DisciplineBuilder discipline)
    {
        _disciplines.Add(discipline);
        return Worker(discipline.Name, discipline.Name);
    }

    /// <summary>Adds a discipline that runs elsewhere.</summary>
    /// <param name="name">The discipline's name.</param>
    /// <param name="worker">Its worker's address, or the name by which a coordinator knows it.</param>
    public ProblemBuilder Worker(string name, string worker) =>
        Add("disciplines", name, new JsonObject { ["worker"] = worker });

    /// <summary>Checks what has been defined.</summary>
    /// <exception cref="ParleyException">It has errors.</exception>
    public DesignProblem Build() =>
        ModelText.Guard(() =>
            new DesignProblem(_text.Source, _disciplines.ConvertAll(discipline => discipline.Build()))
        );

    private ProblemBuilder Aim(string sense, string expression)
    {
        _text.Root[sense] = expression;
        return this;
    }

    private ProblemBuilder Add(string section, string key, JsonNode value)
    {
        _text.Add(section, key, value);
        return this;
    }
}
