using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>Which files a problem may name.</summary>
internal enum TeamFiles
{
    Required,

    /// <summary>A team that serves one discipline of a problem need not have the other teams' files.</summary>
    Optional,

    /// <summary>A coordinator neither opens files nor runs models.</summary>
    Refused,
}

/// <summary>Reads a problem file, with the teams' files that it names.</summary>
internal sealed class ProblemReader(SourceText source, Reading reading, TeamFiles teamFiles)
{
    private static readonly string[] ProblemKeys =
    [
        "name",
        "description",
        "constants",
        "shared",
        "define",
        "minimize",
        "maximize",
        "constraints",
        "disciplines",
    ];

    private static readonly string[] EntryKeys = [.. ModelReader.DisciplineKeys, "file", "worker"];

    private readonly HashSet<string> _sharedNames = [];
    private readonly List<Variable> _shared = [];

    private ErrorList Errors => reading.Errors;

    public static Problem Read(
        SourceText source,
        IReadOnlyDictionary<string, double>? settings = null,
        TeamFiles teamFiles = TeamFiles.Required
    )
    {
        var reading = new Reading(settings);
        return reading.Complete(source, new ProblemReader(source, reading, teamFiles).Read);
    }

    public Problem Read(Element root)
    {
        if (TeamFile.IsOne(root))
            throw new InputException(
                root.Location,
                $"this is a team's file, not a problem; serve it with 'parley worker {source.Name}'"
            );
        if (root is not Mapping)
            throw new InputException(
                root.Location,
                "a problem file is a map with the keys shared, minimize and disciplines"
            );

        var keys = Errors.Keys(root, "the problem", "", ProblemKeys);
        var declarations = new Declarations(reading, keys.GetValueOrDefault("constants"), null, null);
        var shared = Errors.Named(keys.GetValueOrDefault("shared"), "'shared'", "{span: {start: 30, lower: 10}}");
        declarations.CountVariables(shared);
        foreach (var entry in shared)
            Share(entry.Key, declarations.Variables(entry), declarations);
        var drafts = Errors
            .Entries(keys.GetValueOrDefault("disciplines"), "'disciplines'", "{aero: {file: aero.yaml}}")
            .ConvertAll(ReadDraft);
        ShareOutputs(drafts, declarations);

        var surroundings = new Surroundings(declarations, _sharedNames)
        {
            IsOpen = reading.HasUnseenOutputs,
            Explain = name => Explain(name, keys, drafts),
        };
        var system = ModelReader.Read("system", keys, reading, surroundings);
        var disciplines = drafts.SelectMany(draft => Finish(draft, surroundings)).ToArray();
        CheckObjective(root, keys, drafts);
        var name = Errors.Text(keys.GetValueOrDefault("name")) ?? Path.GetFileNameWithoutExtension(source.Name);
        return new Problem(name, [.. _shared], system, keys.ContainsKey("maximize"), disciplines)
        {
            Constants = declarations.Constants,
            Undeclared = reading.Undeclared,
            Warnings = reading.Warnings,
        };
    }

    private static string? Explain(string name, Dictionary<string, Element> keys, List<Draft> drafts)
    {
        if (ModelReader.NamesUnder(keys, "define").Any(key => key.Value == name))
            return "; a top-level 'define' serves only the system's objective and constraints";
        if (drafts.Find(draft => AnalysisLinker.OutputsUnder(draft.Keys).Contains(name)) is { } computer)
            return $"; an analysis of '{computer.Key.Value}' computes it, and it must be listed under 'shared' to be read here";
        var owner = drafts.Find(draft =>
            ModelReader
                .NamesUnder(draft.Keys, "local")
                .Concat(ModelReader.NamesUnder(draft.Keys, "define"))
                .Any(key => key.Value == name)
        );
        return owner is null
            ? null
            : $"; it is local to '{owner.Key.Value}', and must be shared or an output to be read here";
    }

    private void Share(Scalar name, Variable[] variables, Declarations declarations)
    {
        if (_sharedNames.Contains(variables[0].Name))
            return;
        _sharedNames.UnionWith(variables.Select(variable => variable.Name));
        _shared.AddRange(variables);
        if ((declarations.Constant(name.Value) ?? declarations.Constant(Scope.Element(name.Value, 1))) is not null)
            Errors.Add(name.Location, $"'{name.Value}' is already a constant; rename one of them");
    }

    private void ShareOutputs(List<Draft> drafts, Declarations declarations)
    {
        var owners = new Dictionary<string, string>();
        foreach (var draft in drafts)
        {
            foreach (
                var output in ModelReader
                    .NamesUnder(draft.Keys, "outputs")
                    .Where(key => !key.Value.Contains('[') && declarations.Length(key.Value) is null)
            )
            {
                if (draft.Keys.ContainsKey("repeat"))
                    Errors.Add(
                        output.Location,
                        $"every copy would compute '{output.Value}'; share it as a vector, and write '{output.Value}[{Copy.RowName}]'"
                    );
                if (!owners.TryAdd(output.Value, draft.Key.Value))
                    Errors.Add(output.Location, $"'{output.Value}' is already an output of '{owners[output.Value]}'");
                Share(
                    output,
                    [new Variable(output.Value) { GivenStart = reading.Setting(output.Value, null) }],
                    declarations
                );
            }
        }
    }

    private Draft ReadDraft(Entry entry)
    {
        if (entry.Name.Length == 0 || !entry.Name.All(c => char.IsLetterOrDigit(c) || c is '_' or '-' or '.' or ' '))
            Errors.Add(
                entry.Key.Location,
                $"'{entry.Name}' cannot name a discipline: use letters, digits, spaces and _ - ."
            );
        var keys = Errors.Keys(entry.Value, $"the discipline '{entry.Name}'", "{file: aero.yaml}", EntryKeys);
        var place =
            keys.ContainsKey("worker") ? "worker"
            : keys.ContainsKey("file") ? "file"
            : null;
        foreach (
            var key in keys.Keys.Where(key =>
                place is not null && key != place && key != "description" && (place, key) != ("worker", "repeat")
            )
        )
            Errors.Add(
                ((Mapping)entry.Value).Find(key)!.Key.Location,
                $"'{key}' cannot stand beside '{place}', which supplies the whole discipline"
            );

        var target = place is null
            ? null
            : Errors.Scalar(keys[place], place == "file" ? "a file name" : "a worker's name or address");
        if (place != "worker" && teamFiles == TeamFiles.Refused)
        {
            var served = place is null ? $"{source.Name} --discipline {entry.Name}" : target?.Value;
            Errors.Add(
                entry.Key.Location,
                $"a coordinator runs no models; serve '{entry.Name}' with 'parley worker {served} --listen URL' and name that worker here with 'worker:'"
            );
        }
        else if (place is null)
        {
            return new Draft(entry.Key, keys) { IsInline = true };
        }
        else if (place == "file" && target is not null && ReadTeamFile(entry.Name, target) is { } draft)
        {
            return draft with { Key = entry.Key };
        }

        reading.HasUnseenOutputs = true;
        return new Draft(entry.Key, place == "worker" ? keys : [])
        {
            Worker = place == "worker" ? target?.Value : null,
        };
    }

    private Draft? ReadTeamFile(string discipline, Scalar file)
    {
        var path = Path.Combine(Path.GetDirectoryName(source.Name) ?? "", file.Value.Replace('\\', '/'));
        if (teamFiles == TeamFiles.Optional && !File.Exists(path))
            return null;
        Element root;
        try
        {
            root = reading.Root(SourceText.Load(path));
        }
        catch (InputException error) when (!Errors.IsFull)
        {
            Errors.Add(file.Location, error.Message);
            return null;
        }

        var team = new TeamFile(root, reading);
        if (team.Name is { } name && name.Value != discipline)
            Errors.Add(file.Location, $"{path} holds the discipline '{name.Value}', not '{discipline}'");
        return new Draft(file, team.Keys) { Team = team, File = path };
    }

    private IEnumerable<DisciplineEntry> Finish(Draft draft, Surroundings surroundings)
    {
        var problem = surroundings.Declarations;
        foreach (
            var listed in draft.Team?.Shared.Where(key =>
                !_sharedNames.Contains(key.Value) && (problem.Constant(key.Value) ?? problem.Length(key.Value)) is null
            )
                ?? []
        )
        {
            var message =
                $"{source.Name} has no shared variable '{listed.Value}'{Spelling.Suggest(listed.Value, _sharedNames)}";
            if (surroundings.IsOpen)
                reading.Undeclared.TryAdd(listed.Value, new Diagnostic(listed.Location, message));
            else
                Errors.Add(listed.Location, message);
        }

        foreach (
            var constant in ModelReader
                .NamesUnder(draft.Keys, "constants")
                .Where(key => draft.IsInline && _sharedNames.Contains(key.Value))
        )
            Errors.Add(constant.Location, $"'{constant.Value}' is already a shared variable; rename one of them");

        // The copies share their text, so after one has an error the rest would only repeat it.
        var known = Errors.Count;
        var copies = Copy.Of(
            draft.Key.Value,
            draft.Keys.GetValueOrDefault("repeat"),
            problem,
            Errors,
            teamFiles != TeamFiles.Refused
        );
        foreach (
            var column in copies.FirstOrDefault()?.Table?.Columns.Keys.Append(Copy.RowName).Where(_sharedNames.Contains)
                ?? []
        )
            Errors.Add(
                draft.Keys["repeat"].Location,
                $"'{column}' comes from 'repeat', and is a shared variable too; rename one of them"
            );
        return copies
            .TakeWhile((_, k) => k == 0 || Errors.Count == known)
            .Select(copy =>
            {
                var model = !draft.IsInline
                    ? draft.Team?.Read(copy, surroundings)
                    : ModelReader.Read(
                        copy.Name,
                        draft.Keys,
                        reading,
                        surroundings with
                        {
                            Declarations = new(reading, draft.Keys.GetValueOrDefault("constants"), copy, problem),
                        }
                    );
                return new DisciplineEntry(copy.Name, draft.Key.Location, model, draft.Worker) { File = draft.File };
            });
    }

    private void CheckObjective(Element root, Dictionary<string, Element> keys, List<Draft> drafts)
    {
        if (keys.TryGetValue("maximize", out var second) && keys.ContainsKey("minimize"))
            Errors.Add(second.Location, "give 'minimize' or 'maximize', not both");
        var hasObjective =
            keys.ContainsKey("minimize")
            || keys.ContainsKey("maximize")
            || drafts.Exists(draft => draft.Keys.ContainsKey("minimize"));
        if (Errors.Count == 0 && !hasObjective && !reading.HasUnseenOutputs)
            Errors.Add(
                root.Location,
                "the problem has no objective; add 'minimize' or 'maximize' ('minimize: 0' seeks any feasible design)"
            );
    }

    /// <summary>A discipline whose outputs are known but whose expressions are not yet read.</summary>
    private sealed record Draft(Scalar Key, Dictionary<string, Element> Keys)
    {
        public bool IsInline { get; init; }

        public TeamFile? Team { get; init; }

        public string? File { get; init; }

        public string? Worker { get; init; }
    }
}
