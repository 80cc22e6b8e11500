using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>What a model may read besides its own names.</summary>
internal sealed record Surroundings(Declarations Declarations, IReadOnlySet<string> Shared)
{
    /// <summary>Whether a name unknown here may still be the output of a remote worker.</summary>
    public bool IsOpen { get; init; }

    /// <summary>Whether a shared name stands for all its elements too, as in a team's file, which does not know their number.</summary>
    public bool CoversElements { get; init; }

    public bool Shares(string name) => Shared.Contains(name) || (CoversElements && Shared.Contains(Scope.Vector(name)));

    /// <summary>Says why a name that exists elsewhere cannot be read here, or returns null.</summary>
    public Func<string, string?> Explain { get; init; } = _ => null;
}

/// <summary>Reads the local variables, definitions, outputs, cost and constraints of one discipline, or those of the system.</summary>
internal sealed class ModelReader : IOuterNames
{
    public static readonly string[] DisciplineKeys =
    [
        "local",
        "constants",
        "define",
        "analyses",
        "outputs",
        "minimize",
        "constraints",
        "repeat",
        "description",
    ];

    private readonly ExpressionGraph _graph = ExpressionGraph.Rent();
    private readonly Dictionary<string, int> _shared = [];
    private readonly Reading _reading;
    private readonly Surroundings _surroundings;
    private readonly Scope _scope;
    private int _localCount;

    private ModelReader(Reading reading, Surroundings surroundings)
    {
        (_reading, _surroundings) = (reading, surroundings);
        _scope = new Scope(_graph, reading, this);
    }

    private ErrorList Errors => _reading.Errors;

    public static Model Read(
        string name,
        Dictionary<string, Element> keys,
        Reading reading,
        Surroundings surroundings
    ) => new ModelReader(reading, surroundings).Read(name, keys);

    /// <summary>The keys under one of a discipline's keys, without reporting anything.</summary>
    public static IEnumerable<Scalar> NamesUnder(Dictionary<string, Element> keys, string key) =>
        (keys.GetValueOrDefault(key) as Mapping)?.Entries.Select(entry => entry.Key) ?? [];

    private Model Read(string name, Dictionary<string, Element> keys)
    {
        Errors.Text(keys.GetValueOrDefault("description"));
        var local = new List<Variable>();
        var declared = Own(keys, "local", "{x: {start: 1}}");
        _surroundings.Declarations.CountVariables(declared);
        foreach (var entry in declared)
        {
            var variables = _surroundings.Declarations.Variables(entry);
            if (
                _scope.Declare(
                    entry.Key,
                    [.. Enumerable.Range(local.Count, variables.Length).Select(_graph.Variable)],
                    variables[0].Name != entry.Name
                )
            )
                local.AddRange(variables);
        }

        _localCount = local.Count;
        CheckRanges(keys);
        var analyses = new AnalysisLinker(_graph, _scope, _reading);
        analyses.Declare(keys.GetValueOrDefault("analyses"), _surroundings.Declarations);
        _scope.Define(Own(keys, "define", "{area: span*chord}"));
        var outputs = new List<Constraint>();
        foreach (var entry in Errors.Entries(keys.GetValueOrDefault("outputs"), "'outputs'", "{lift: q*area*cl}"))
            ReadOutput(entry, outputs);
        foreach (var (output, port) in analyses.Outputs)
            ShareOutput(output, port, outputs);
        var cost =
            keys.TryGetValue("maximize", out var gain) ? _graph.Negate(_scope.Expression(gain))
            : keys.TryGetValue("minimize", out var loss) ? _scope.Expression(loss)
            : ExpressionGraph.Zero;
        var constraints = new ConstraintReader(_graph, _scope, Errors).Read(keys.GetValueOrDefault("constraints"));
        var definitions = outputs.Select(output => output with { DefinesOutput = true });
        var model = new Model(name, _graph, [], [.. local], cost, [.. definitions, .. constraints], []);
        CheckSize(model, keys);
        return Renumbered(model with { Analyses = analyses.Order(model.Roots) }, outputs.Count);
    }

    /// <summary>Refuses ranges that ask for too much, before they are unrolled.</summary>
    private void CheckRanges(Dictionary<string, Element> keys)
    {
        var declarations = _surroundings.Declarations;
        if (declarations.CopiesToCount == 0)
            return;
        var size = new StatedSize(
            declarations,
            name => declarations.IsConstant(name) ? null : _scope.OwnLength(name) ?? declarations.Length(name),
            _reading.Limits
        );
        foreach (var key in (string[])["define", "outputs", "minimize", "maximize", "constraints"])
            size.Add(keys.GetValueOrDefault(key), areConstraints: key == "constraints");
    }

    /// <summary>Refuses a model whose copies or whose second derivatives would be too many, before they are made.</summary>
    private void CheckSize(Model model, Dictionary<string, Element> keys)
    {
        var copies = _surroundings.Declarations.CopiesToCount;
        if (copies == 0)
            return;
        if (keys.TryGetValue("repeat", out var repeat))
            _reading.Limits.AddOperations(repeat.Location, _graph.Count, copies);
        if (
            HessianSize.Exceeding(ExpressionGraph.MaxNodes, _graph, model.Roots, k =>
                k >= _localCount || !model.Local[k].IsFixed
            )
            is not { } node
        )
            return;
        var isCost = _graph.Reachable([model.Cost])[node];
        var row = isCost ? null : Array.Find(model.Constraints, own => _graph.Reachable([own.Left, own.Right])[node]);
        var place = isCost
            ? keys.GetValueOrDefault("maximize") ?? keys["minimize"]
            : keys.GetValueOrDefault(row!.DefinesOutput ? "outputs" : "constraints")!;
        place = (place as Mapping)?.Find(Scope.Vector(row?.Name ?? ""))?.Value ?? place;
        var what = place is Scalar text ? $"'{text.Value}'" : $"'{row!.Name}'";
        _reading.Limits.Refuse(
            place.Location,
            $"the second derivatives of {what} need more than the limit of {ExpressionGraph.MaxNodes:N0} operations, since it is nonlinear in a "
                + "sum of many variables; give that sum a variable of its own, and tie the two with an equality"
        );
    }

    /// <summary>An analysis's output that has the name of a shared variable computes it.</summary>
    private void ShareOutput(Scalar name, Port port, List<Constraint> outputs)
    {
        if (_surroundings.Declarations.Constant(name.Value) is not null)
            Errors.Add(name.Location, $"'{name.Value}' is already a constant; rename one of them");
        foreach (
            var element in port.Elements.Where(element =>
                _surroundings.Shares(element) && !outputs.Exists(output => output.Name == element)
            )
        )
            outputs.Add(new Constraint(element, SharedNode(element), _scope.Nodes.GetValueOrDefault(element), 0, 0));
    }

    /// <summary>An output is a name, one element, or with a range the elements of a vector.</summary>
    private void ReadOutput(Entry entry, List<Constraint> outputs)
    {
        var target =
            entry.Name.Contains('[')
            && _scope.Parse(entry.Key, ExpressionParser.ParseExpression) is ElementSyntax element
                ? _scope.NameOf(element, entry.Key)
            : Errors.IsName(entry.Key) ? entry.Name
            : null;
        if (
            Errors.Scalar(entry.Value, "an expression") is not { } text
            || _scope.Parse(text, ExpressionParser.ParseExpression) is not { } syntax
            || target is null
        )
            return;
        _scope.ForEach((syntax as RangedSyntax)?.Ranges, text, () =>
        {
            var name = _scope.Indexed(target);
            if (!_surroundings.Shares(name))
                Errors.Add(
                    entry.Key.Location,
                    $"the output '{name}' does not fit 'shared', where a vector needs its size and an output of it an index"
                );
            outputs.Add(
                new Constraint(
                    name,
                    SharedNode(name),
                    _scope.Bind((syntax as RangedSyntax)?.Body ?? syntax, text),
                    0,
                    0
                )
            );
        });
    }

    private List<Entry> Own(Dictionary<string, Element> keys, string key, string example)
    {
        var entries = Errors.Named(keys.GetValueOrDefault(key), $"'{key}'", example);
        foreach (var entry in entries)
        {
            var (first, declarations) = (Scope.Element(entry.Name, 1), _surroundings.Declarations);
            var isShared = _surroundings.Shares(entry.Name) || _surroundings.Shares(first);
            if (isShared || (declarations.Constant(entry.Name) ?? declarations.Constant(first)) is not null)
                Errors.Add(
                    entry.Key.Location,
                    $"'{entry.Name}' is already a {(isShared ? "shared variable" : "constant")}; rename one of them"
                );
        }

        return entries;
    }

    /// <summary>Drops what nothing reads, and puts the shared variables first.</summary>
    private Model Renumbered(Model model, int outputCount)
    {
        int[] roots = [.. model.Roots, .. model.Analyses.SelectMany(analysis => analysis.Nodes)];
        var reached = _graph.Reachable(roots);
        string[] shared = [.. _shared.Keys.Where(name => reached[_shared[name]])];
        Array.Sort(shared, StringComparer.Ordinal);
        var numbers = new int[_localCount + _shared.Count];
        for (var i = 0; i < _localCount; i++)
            numbers[i] = shared.Length + i;
        for (var i = 0; i < shared.Length; i++)
            numbers[_graph[_shared[shared[i]]].Left] = i;

        var (graph, copies) = _graph.Freeze(roots, variable => numbers[variable], model.Sides);
        _graph.Release();
        var constraints = Array.ConvertAll(model.Constraints, row =>
            row with
            {
                Left = copies[row.Left],
                Right = copies[row.Right],
            }
        );
        var outputs = Array.ConvertAll(constraints[..outputCount], row => new Output(graph[row.Left].Left, row.Right));
        var local = Interned<Variable>.Of(model.Local);
        return new Model(
            model.Name,
            graph,
            shared,
            local,
            copies[model.Cost],
            Interned<Constraint>.Of(constraints),
            outputs
        )
        {
            Analyses = Array.ConvertAll(model.Analyses, analysis => analysis.Copied(copies)),
        };
    }

    private int SharedNode(string name) =>
        _shared.TryGetValue(name, out var node) ? node : _shared[name] = _graph.Variable(_localCount + _shared.Count);

    int? IOuterNames.Node(string name) =>
        _surroundings.Shares(name) || _shared.ContainsKey(name) ? SharedNode(name)
        : _surroundings.Declarations.Constant(name) is { } value ? _graph.Constant(value)
        : null;

    int? IOuterNames.Length(string name) => _surroundings.Declarations.Length(name);

    bool IOuterNames.IsVariable(string name) => _surroundings.Shares(name);

    int IOuterNames.Unknown(string name, Location location, string? hint)
    {
        if (_surroundings.Declarations.ReportsCause(name))
            return _graph.Constant(double.NaN);
        var known = _scope.Names.Concat(_surroundings.Shared).Concat(_surroundings.Declarations.Names).Append("pi");
        var explanation = hint ?? _surroundings.Explain(Scope.Vector(name));
        var message =
            $"unknown name '{name}'{explanation ?? Spelling.OfConstant(name) ?? Spelling.Suggest(name, known)}";
        if (_surroundings.IsOpen && explanation is null)
        {
            _reading.Undeclared.TryAdd(name, new Diagnostic(location, message));
            return SharedNode(name);
        }

        Errors.Add(location, message);
        return _graph.Constant(double.NaN);
    }
}
