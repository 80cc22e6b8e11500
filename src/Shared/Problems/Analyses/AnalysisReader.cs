using Parley.Shared.Contract;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems.Analyses;

/// <summary>Reads one entry of <c>analyses</c>. Its outputs come first, since the expressions of its inputs may read other outputs.</summary>
internal sealed class AnalysisReader
{
    private const int MaxPortSize = 100_000;
    private static readonly string[] ProgramKeys =
    [
        "command",
        "launcher",
        "templates",
        "stdin",
        "copy",
        "env",
        "exit_codes",
        "resident",
    ];
    private static readonly string[] Known =
    [
        .. ProgramKeys,
        "philote",
        "options",
        "inputs",
        "outputs",
        "depends",
        "retries",
        "timeout",
        "parallel",
        "derivatives",
        "step",
        "description",
    ];

    /// <summary>The keys that only a program that is started for each run can have, each with the reason.</summary>
    private static readonly Dictionary<string, string> NotResident = new()
    {
        ["templates"] = "reads its inputs as a line of JSON",
        ["stdin"] = "reads its inputs as a line of JSON",
        ["exit_codes"] = "does not end after a run; it reports a failure as {\"error\": \"text\"}",
    };

    private readonly Dictionary<string, Element> _keys;
    private readonly Declarations _declarations;
    private readonly ErrorList _errors;
    private readonly string _folder;

    public AnalysisReader(Entry entry, Declarations declarations, ErrorList errors)
    {
        (Key, _declarations, _errors) = (entry.Key, declarations, errors);
        _folder = Path.GetDirectoryName(Path.GetFullPath(Key.Location.File))!;
        _keys = errors.Keys(
            entry.Value,
            $"the analysis '{entry.Name}'",
            "{command: [python3, beam.py], inputs: [width], outputs: [mass]}",
            Known
        );
        errors.Text(_keys.GetValueOrDefault("description"));
        Outputs = [.. ReadOutputs().Where(output => errors.IsName(output.Name))];
        if (_keys.ContainsKey("command") == _keys.ContainsKey("philote"))
            errors.Add(Key.Location, $"the analysis '{entry.Name}' needs either 'command' or 'philote'");
        if (
            _keys.GetValueOrDefault("outputs")
            is null
                or { IsEmpty: true }
                or Sequence { Items: [] }
                or Mapping { Entries: [] }
        )
            errors.Add(Key.Location, $"the analysis '{entry.Name}' needs 'outputs'");
        foreach (var key in (_keys.ContainsKey("philote") ? ProgramKeys[1..] : ["options"]).Where(_keys.ContainsKey))
            errors.Add(
                _keys[key].Location,
                $"'{key}' serves only an analysis with '{(key == "options" ? "philote" : "command")}'"
            );
    }

    public Scalar Key { get; }

    public (Scalar Name, Port Port)[] Outputs { get; }

    /// <summary>Each input's name in the program, and its expression here.</summary>
    public IEnumerable<Entry> Inputs =>
        _keys.GetValueOrDefault("inputs") is Mapping map
            ? map.Entries
            : Texts("inputs").Select(name => new Entry(name, name));

    private bool HasLocatedOutputs => Array.Exists(Outputs, output => output.Port.Locator is not null);

    public AnalysisSpec Finish(Port[] inputs) =>
        new(Key.Value, _folder, inputs, LocatorReader.SharingLines(Array.ConvertAll(Outputs, output => output.Port)))
        {
            Command = ReadCommand("command", "[python3, beam.py]"),
            Launcher = _keys.GetValueOrDefault("launcher") is { IsEmpty: false } and not Sequence { Items: [] }
                ? ReadCommand("launcher", "[srun, --time=90]")
                : [],
            Philote = _errors.Scalar(_keys.GetValueOrDefault("philote"), "an address") is { } text
                ? Address.Parse(text.Value)
                    ?? Fault<Uri>(text, $"'{text.Value}' is not an address such as http://localhost:50051")
                : null,
            Options =
            [
                .. _errors
                    .Entries(_keys.GetValueOrDefault("options"), "'options'", "{NAME: value}")
                    .Select(entry => new ServerOption(
                        entry.Name,
                        _errors.Text(entry.Value) ?? "",
                        entry.Value is Scalar { IsQuoted: true }
                    )),
            ],
            Environment = Pairs("env"),
            Templates =
            [
                .. _errors
                    .Entries(_keys.GetValueOrDefault("templates"), "'templates'", "{wing.inp: wing.inp.tpl}")
                    .Select(entry => (Inside(entry.Key), ReadTemplate(entry.Value, inputs)!))
                    .Where(pair => pair.Item2 is not null),
            ],
            StandardInput = ReadTemplate(_keys.GetValueOrDefault("stdin"), inputs),
            Copies = [.. Texts("copy").Select(Existing).OfType<string>()],
            Depends = [.. Texts("depends").Select(Existing).OfType<string>()],
            ExitCodes = _keys.ContainsKey("exit_codes")
                ?
                [
                    .. Texts("exit_codes")
                        .Select(code => _declarations.Whole(code, "exit_codes", int.MinValue, int.MaxValue)),
                ]
                : [0],
            Retries = _declarations.Whole(_keys, "retries", 0, 100) ?? 0,
            Parallel = _declarations.Whole(_keys, "parallel", 1, 10_000) ?? 1,
            Timeout = Positive("timeout", 4e6) is { } seconds
                ? TimeSpan.FromSeconds(seconds)
                : Timeout.InfiniteTimeSpan,
            Step = Positive("step", 0.5),
            IsResident = ReadResident(),
            Derivatives = ReadDerivatives(),
        };

    private bool ReadResident()
    {
        if (_errors.Scalar(_keys.GetValueOrDefault("resident"), "true or false") is not { } given)
            return false;
        if (!bool.TryParse(given.Value, out var isResident))
            _errors.Add(given.Location, "'resident' is true or false");
        if (!isResident)
            return false;
        foreach (var (key, reason) in NotResident.Where(entry => _keys.ContainsKey(entry.Key)))
            _errors.Add(_keys[key].Location, $"'{key}' cannot go with 'resident': a resident program {reason}");
        if (HasLocatedOutputs)
            _errors.Add(
                _keys["outputs"].Location,
                "a resident program answers in JSON, so its 'outputs' are a list, such as [mass, {loads: {size: 3}}]"
            );
        return true;
    }

    private DerivativeUse ReadDerivatives()
    {
        const string Choices = "true, false or on-request";
        if (_errors.Scalar(_keys.GetValueOrDefault("derivatives"), Choices) is not { } given)
            return DerivativeUse.Always;
        if (bool.TryParse(given.Value, out var isUsed))
            return isUsed ? DerivativeUse.Always : DerivativeUse.Never;
        if (!given.Value.Equals("on-request", StringComparison.OrdinalIgnoreCase))
            _errors.Add(given.Location, $"'derivatives' is {Choices}");
        else if (HasLocatedOutputs)
            _errors.Add(given.Location, "derivatives come only in JSON, so 'on-request' needs 'outputs' as a list");
        return DerivativeUse.OnRequest;
    }

    private T? Fault<T>(Element element, string message)
        where T : class
    {
        _errors.Add(element.Location, message);
        return null;
    }

    private IEnumerable<(Scalar Name, Port Port)> ReadOutputs()
    {
        if (_keys.GetValueOrDefault("outputs") is Mapping map)
            return map.Entries.Select(entry => (entry.Key, ReadPort(entry, isText: !_keys.ContainsKey("philote"))));
        return Items("outputs")
            .Select(item =>
                item is Mapping { Entries: [var vector] } ? (vector.Key, ReadPort(vector, isText: false))
                : _errors.Scalar(item, "a name") is { } name ? (name, new Port(name.Value, null))
                : default
            )
            .Where(output => output.Item1 is not null);
    }

    private Port ReadPort(Entry entry, bool isText)
    {
        var keys = _errors.Keys(
            entry.Value,
            $"the output '{entry.Name}'",
            isText ? "{file: wing.dat, after: STRESS}" : "{size: 3}",
            isText ? LocatorReader.Keys
                : _keys.ContainsKey("philote") ? ["size", "unit"]
                : ["size"]
        );
        return new Port(entry.Name, _declarations.Whole(keys, "size", 1, MaxPortSize))
        {
            Locator = isText ? new LocatorReader(keys, _declarations, _errors).Read() : null,
            Unit = _errors.Text(keys.GetValueOrDefault("unit")),
        };
    }

    private string[] ReadCommand(string key, string example)
    {
        var element = _keys.GetValueOrDefault(key);
        if (
            element is { IsEmpty: true } or Sequence { Items: [] }
            || (element is Scalar whole && whole.Value.Contains(' '))
        )
            _errors.Add(element.Location, $"'{key}' is a list of arguments, such as {example}; no shell splits it");
        return [.. Texts(key).Select(argument => argument.Value)];
    }

    private Template? ReadTemplate(Element? element, Port[] inputs)
    {
        if (_errors.Scalar(element, "a template's file name") is not { } name || Existing(name) is not { } path)
            return null;
        try
        {
            return new Template(
                Path.Combine(Path.GetDirectoryName(name.Location.File) ?? "", name.Value),
                File.ReadAllBytes(path),
                inputs,
                _errors
            );
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return Fault<Template>(name, $"the template cannot be read: {error.Message}");
        }
    }

    private string? Existing(Scalar name) =>
        Path.Combine(_folder, name.Value.Replace('\\', '/')).TrimEnd('/') is var path && Path.Exists(path)
            ? path
            : Fault<string>(name, $"there is no '{name.Value}' beside this file");

    private string Inside(Scalar name) =>
        Path.IsPathRooted(name.Value) || name.Value.Split('/', '\\').Any(part => part is ".." or "")
            ? Fault<string>(name, $"'{name.Value}' must name a file inside the run's own folder") ?? ""
            : name.Value;

    private List<Element> Items(string key) =>
        _keys.GetValueOrDefault(key) switch
        {
            null or { IsEmpty: true } => [],
            Sequence list => list.Items,
            var only => [only],
        };

    private IEnumerable<Scalar> Texts(string key) =>
        Items(key).Select(item => _errors.Scalar(item, "a text")).OfType<Scalar>();

    private (string, string)[] Pairs(string key) =>
        [
            .. _errors
                .Entries(_keys.GetValueOrDefault(key), $"'{key}'", "{NAME: value}")
                .Select(entry => (entry.Name, _errors.Text(entry.Value) ?? "")),
        ];

    private double? Positive(string key, double most)
    {
        var value = _keys.TryGetValue(key, out var element) ? _declarations.Number(element) : double.NaN;
        if (value <= 0 || value > most)
            _errors.Add(element!.Location, $"'{key}' must be above 0 and at most {most}, not {value}");
        return value > 0 && value <= most ? value : null;
    }
}
