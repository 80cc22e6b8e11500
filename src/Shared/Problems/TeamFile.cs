using Parley.Shared.Models;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>A team's own file: one discipline, and the list of the shared variables that it reads.</summary>
internal sealed class TeamFile
{
    private static readonly string[] Known = ["discipline", "shared", .. ModelReader.DisciplineKeys];

    private readonly Reading _reading;
    private readonly Dictionary<string, string> _units = [];

    public TeamFile(Element root, Reading reading)
    {
        _reading = reading;
        var errors = reading.Errors;
        Keys = errors.Keys(root, "a team's file", "{discipline: aero, shared: [span]}", Known);
        Name = errors.Scalar(Keys.GetValueOrDefault("discipline"), "the discipline's name");
        if (!Keys.ContainsKey("discipline"))
            errors.Add(root.Location, "a team's file needs 'discipline: NAME'");

        var shared = Keys.GetValueOrDefault("shared");
        if (shared is Sequence list)
        {
            Shared =
            [
                .. list.Items.Select(item => errors.Scalar(item, "a name")).OfType<Scalar>().Where(errors.IsName),
            ];
            return;
        }

        var entries = errors.Named(shared, "'shared'", "{span: {unit: m}}, or a list of names");
        Shared = entries.ConvertAll(entry => entry.Key);
        foreach (var (key, value) in entries)
        {
            var given = value is not Mapping
                ? value
                : errors
                    .Keys(value, $"the shared variable '{key.Value}' of a team's file", "", ["unit", "description"])
                    .GetValueOrDefault("unit");
            if (errors.Text(given) is { } unit)
                _units[key.Value] = unit;
        }
    }

    public Scalar? Name { get; }

    public Dictionary<string, Element> Keys { get; }

    public List<Scalar> Shared { get; }

    public static bool IsOne(Element root) =>
        root is Mapping mapping && mapping.Find("discipline") is not null && mapping.Find("disciplines") is null;

    /// <summary>The models of a file that is read without its problem.</summary>
    public IEnumerable<Model> ReadAlone() =>
        Copy.Of(
                Name?.Value ?? "",
                Keys.GetValueOrDefault("repeat"),
                new Declarations(_reading, null, null, null),
                _reading.Errors
            )
            .Select(copy => Read(copy, null));

    /// <param name="problem">The problem file's constants and shared variables, if the file is read through one.</param>
    public Model Read(Copy copy, Surroundings? problem)
    {
        var shared = Shared
            .Concat(ModelReader.NamesUnder(Keys, "outputs"))
            .Select(key => Scope.Vector(key.Value))
            .ToHashSet();
        var own = ModelReader
            .NamesUnder(Keys, "local")
            .Concat(ModelReader.NamesUnder(Keys, "define"))
            .Select(key => key.Value);
        foreach (var constant in ModelReader.NamesUnder(Keys, "constants").Where(key => shared.Contains(key.Value)))
            _reading.Errors.Add(
                constant.Location,
                $"'{constant.Value}' is already a shared variable; rename one of them"
            );

        // The team does not know the problem's constants, so its own names hide them.
        var declarations = new Declarations(
            _reading,
            Keys.GetValueOrDefault("constants"),
            copy,
            problem?.Declarations,
            hidden: own.ToHashSet()
        );
        var surroundings = new Surroundings(declarations, shared)
        {
            CoversElements = true,
            Explain = unknown =>
                problem is not null && (problem.Shares(unknown) || problem.Shares(Scope.Element(unknown, 1)))
                    ? "; add it to this file's 'shared' list"
                    : null,
        };
        return ModelReader.Read(copy.Name, Keys, _reading, surroundings) with { Units = _units };
    }
}
