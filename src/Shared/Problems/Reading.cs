using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>What the readers of one problem share: the errors and warnings so far, and the values given with <c>--set</c>.</summary>
internal sealed class Reading(IReadOnlyDictionary<string, double>? settings)
{
    private const int MaxSuggestions = 10_000;

    private readonly HashSet<string> _settable = [],
        _warned = [];

    private readonly Dictionary<string, (string Analysis, string[] Options)> _servers = [];

    public ErrorList Errors { get; } = new();

    public SizeLimits Limits => field ??= new SizeLimits(Errors);

    public NameSpellings Spellings { get; } = new();

    public List<string> Warnings { get; } = [];

    public Dictionary<string, Diagnostic> Undeclared { get; } = [];

    /// <summary>Whether some discipline's model is out of sight, so that an unknown name may be one of its outputs.</summary>
    public bool HasUnseenOutputs { get; set; }

    /// <summary>Adds a warning. The copies of a discipline give only one between them.</summary>
    public void Warn(string warning)
    {
        if (_warned.Add(warning[..warning.IndexOf(": ", StringComparison.Ordinal)]))
            Warnings.Add(warning);
    }

    /// <summary>The first analysis that uses the same Philote server as this one, and the names of the options that it sets.</summary>
    public (string Analysis, string[] Options) FirstOnServer(AnalysisSpec spec)
    {
        var server = spec.Philote!.Endpoint();
        _servers.TryAdd(server, (spec.Name, [.. spec.Options.Select(option => option.Name)]));
        return _servers[server];
    }

    /// <summary>The value set for a name. A discipline's own names answer to <c>discipline.name</c> too.</summary>
    public double? Setting(string name, string? discipline)
    {
        if (settings is null or { Count: 0 })
            return null;
        string[] names = discipline is null
            ? [name]
            : [$"{discipline}.{name}", $"{Copy.Group(discipline)}.{name}", name];
        _settable.UnionWith(names.Where(known => settings.ContainsKey(known) || _settable.Count < MaxSuggestions));
        return Array.Find(names, settings.ContainsKey) is { } found ? settings[found] : null;
    }

    /// <summary>The elements of one of the problem's files.</summary>
    public Element Root(SourceText source)
    {
        var root = new YamlReader(source, Errors).Read();
        Spellings.Learn(root);
        return root;
    }

    /// <summary>Runs a reader of whole files, and throws with every error that it finds.</summary>
    public T Complete<T>(SourceText source, Func<Element, T> read)
    {
        try
        {
            var result = read(Root(source));
            Errors.ThrowIfAny();
            foreach (var name in settings?.Keys.Where(name => !_settable.Contains(name)) ?? [])
                Errors.Add(
                    new Location(source.Name),
                    $"--set: no constant or variable is named '{name}'{Spelling.Suggest(name, _settable)}"
                );
            Errors.ThrowIfAny();
            return result;
        }
        catch (GraphTooLargeException error)
        {
            throw new InputException(new Location(source.Name), error.Message);
        }
    }
}
