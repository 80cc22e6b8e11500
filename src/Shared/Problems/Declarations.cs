using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>Reads constants and variables, whose values are expressions of constants. A vector's elements are named x[1], x[2] and so on.</summary>
internal sealed class Declarations : IOuterNames
{
    /// <summary>What the start and the bounds of a vector call the element's number.</summary>
    private const string ElementName = "i";

    private static readonly string[] VariableKeys = ["start", "lower", "upper", "scale", "unit", "size", "description"];

    private readonly ExpressionGraph _graph = new();
    private readonly Dictionary<string, int> _lengths = [];
    private readonly Reading _reading;
    private readonly Declarations? _outer;
    private readonly IReadOnlySet<string>? _hidden;
    private readonly Copy? _copy;
    private readonly Scope _scope;

    /// <param name="copy">The discipline that owns these constants, or null for the problem's own.</param>
    /// <param name="outer">The constants that these may read and hide.</param>
    /// <param name="hidden">Outer constants to leave out.</param>
    public Declarations(
        Reading reading,
        Element? constants,
        Copy? copy,
        Declarations? outer,
        IReadOnlySet<string>? hidden = null
    )
    {
        (_reading, _outer, _hidden, _copy) = (reading, outer, hidden, copy);
        _scope = new Scope(_graph, reading, this);
        if (copy?.Table is { } table)
        {
            Constants[Copy.RowName] = copy.Row + 1;
            foreach (var (name, column) in table.Columns)
            {
                reading.Spellings.Learn(name);
                Constants[name] = reading.Setting(name, copy.Name) ?? column[copy.Row];
            }
        }

        var entries = Errors.Named(constants, "'constants'", "{g: 9.81}");
        foreach (var entry in entries.Where(entry => Constants.ContainsKey(entry.Name)))
            Errors.Add(entry.Key.Location, $"'{entry.Name}' already comes from 'repeat'; rename one of them");
        _scope.Define(entries, name => reading.Setting(name, copy?.Name) is { } value ? _graph.Constant(value) : null);
        foreach (var (name, node) in _scope.Nodes)
            Constants[name] = _graph[node].Value;
    }

    /// <summary>Its own constants, without the outer ones.</summary>
    public Dictionary<string, double> Constants { get; } = [];

    /// <summary>How many copies of its discipline there are, if this is the first of them; else zero, so that they are counted once.</summary>
    public int CopiesToCount => _copy is { Row: > 0 } ? 0 : _copy?.Table?.Rows ?? 1;

    public IEnumerable<string> Names => Constants.Keys.Concat(_outer?.Names ?? []);

    private ErrorList Errors => _reading.Errors;

    public double? Constant(string name) =>
        Constants.TryGetValue(name, out var value) ? value
        : Hides(name) ? null
        : _outer?.Constant(name);

    /// <summary>The length of an array constant or a shared vector.</summary>
    public int? Length(string name) =>
        _scope.OwnLength(name)
        ?? (
            _lengths.TryGetValue(name, out var length) ? length
            : Hides(name) ? null
            : _outer?.Length(name)
        );

    /// <summary>Whether a name has no value because of an error elsewhere. For a column with a bad cell, that is reported now.</summary>
    public bool ReportsCause(string name)
    {
        if (IsUnfinished(name))
            return true;
        if (_copy?.Table?.Faults.GetValueOrDefault(name) is not { } fault)
            return false;
        Errors.Add(fault.Location, fault.Message);
        return true;
    }

    /// <summary>The value of an expression of constants, or NaN after an error.</summary>
    public double Number(Element element) => _graph[_scope.Expression(element)].Value;

    public bool IsConstant(string name) => Constant(name) is not null || Constant(Scope.Element(name, 1)) is not null;

    /// <summary>The value of a part of an expression, or null unless it reads only constants.</summary>
    public double? ValueOf(Syntax syntax, Scalar text) =>
        syntax.Names().All(IsConstant) ? _graph[_scope.Bind(syntax, text)].Value : null;

    /// <summary>Whether a text is an expression of constants, and not a name with some other meaning.</summary>
    public bool IsNumber(Scalar text)
    {
        try
        {
            var names = ExpressionParser.ParseExpression(text.Value, _reading.Spellings.Declared).Names();
            return names.All(name => IsConstant(name) || _copy?.Table?.Faults.ContainsKey(name) == true);
        }
        catch (SyntaxException)
        {
            return false;
        }
    }

    /// <summary>A whole number within limits, or the least one after an error.</summary>
    public int Whole(Element element, string key, int least, int most)
    {
        var value = Number(element);
        if (double.IsInteger(value) && value >= least && value <= most)
            return (int)value;
        if (!double.IsNaN(value))
            Errors.Add(element.Location, $"'{key}' must be a whole number from {least} to {most}, not {value}");
        return least;
    }

    /// <summary>The same for a key that may be absent.</summary>
    public int? Whole(Dictionary<string, Element> keys, string key, int least, int most) =>
        keys.TryGetValue(key, out var element) ? Whole(element, key, least, most) : null;

    /// <summary>Refuses too many variables before any of them is made.</summary>
    public void CountVariables(List<Entry> entries)
    {
        if (CopiesToCount == 0 || entries.Count == 0)
            return;
        var sizes = entries.ConvertAll(entry =>
            (entry.Value as Mapping)?.Find("size") is { } size ? Whole(size.Value, "size", 1, Scope.MaxLength) : 1
        );
        _reading.Limits.AddVariables(
            entries[sizes.IndexOf(sizes.Max())].Key.Location,
            sizes.Sum(size => (long)size),
            CopiesToCount
        );
    }

    /// <summary>A variable, or the elements of a vector.</summary>
    public Variable[] Variables(Entry entry)
    {
        var keys = Errors.Keys(entry.Value, $"the variable '{entry.Name}'", "{start: 1, lower: 0}", VariableKeys);
        Errors.Text(keys.GetValueOrDefault("description"));
        var size = keys.TryGetValue("size", out var given) ? Whole(given, "size", 1, Scope.MaxLength) : (int?)null;
        if (size is { } length && _copy is null)
            _lengths[entry.Name] = length;
        var (start, lower, upper, scale) = (Numbers("start"), Numbers("lower"), Numbers("upper"), Numbers("scale"));
        var (unit, common, errors) = (
            Errors.Text(keys.GetValueOrDefault("unit")),
            _reading.Setting(entry.Name, _copy?.Name),
            Errors.Count
        );
        var variables = new Variable[size ?? 1];
        for (var k = 0; k < variables.Length; k++)
        {
            var name = size is null ? entry.Name : Scope.Element(entry.Name, k + 1);
            variables[k] =
                Errors.Count > errors
                    ? new Variable(name)
                    : Checked(
                        entry,
                        new Variable(name)
                        {
                            GivenStart = _reading.Setting(name, _copy?.Name) ?? common ?? start(k),
                            Lower = lower(k) ?? double.NegativeInfinity,
                            Upper = upper(k) ?? double.PositiveInfinity,
                            Scale = scale(k),
                            Unit = unit,
                        }
                    );
        }

        if (
            Array.Find(variables, variable => variable.GivenStart is { } wanted && wanted != variable.Start) is
            { } moved
        )
            _reading.Warn(
                $"{entry.Key.Location}: the start {moved.GivenStart} of '{moved.Name}' is outside its bounds, and is moved inside"
            );
        return variables;

        Func<int, double?> Numbers(string key) => PerElement(keys.GetValueOrDefault(key), size);
    }

    int? IOuterNames.Node(string name) => Constant(name) is { } value ? _graph.Constant(value) : null;

    int IOuterNames.Unknown(string name, Location location, string? hint)
    {
        if (!ReportsCause(name))
            Errors.Add(
                location,
                $"'{name}' is not a number or a constant{hint ?? Spelling.OfConstant(name) ?? Spelling.Suggest(name, _scope.Names.Concat(Names))}"
            );
        return _graph.Constant(double.NaN);
    }

    private static string? Fault(Variable variable) =>
        variable switch
        {
            _ when variable.Lower > variable.Upper && !Interval.IsPoint(variable.Upper, variable.Lower) =>
                $"has a lower bound {variable.Lower} above its upper bound {variable.Upper}",
            { Lower: double.PositiveInfinity } or { Upper: double.NegativeInfinity } =>
                "has bounds that leave it no finite value",
            { GivenStart: double.PositiveInfinity or double.NegativeInfinity } => "needs a finite start",
            { Scale: <= 0 or double.PositiveInfinity } => "needs a positive, finite scale",
            _ => null,
        };

    private bool IsUnfinished(string name) => _scope.IsUnfinished(name) || _outer?.IsUnfinished(name) == true;

    private bool Hides(string name) =>
        _hidden?.Contains(Scope.Vector(name)) == true || _copy?.Table?.Faults.ContainsKey(name) == true;

    private Variable Checked(Entry entry, Variable variable)
    {
        if (Fault(variable) is not { } fault)
            return variable;
        Errors.Add(entry.Key.Location, $"'{variable.Name}' {fault}");
        return new Variable(variable.Name);
    }

    /// <summary>A value that is one number, a list, an array constant, or an expression of the element's number.</summary>
    private Func<int, double?> PerElement(Element? element, int? size)
    {
        if (element is null or { IsEmpty: true })
            return _ => null;
        if (size is not null && element is Sequence list)
        {
            var nodes = _scope.Items(list);
            if (nodes.Length != size)
                Errors.Add(list.Location, $"this list has {nodes.Length} values, and the size is {size}");
            return k => k < nodes.Length ? Number(nodes[k]) : null;
        }

        if (
            Errors.Scalar(element, "a number") is not { } text
            || _scope.Parse(text, ExpressionParser.ParseExpression) is not { } syntax
        )
            return _ => null;
        if (size is not null && syntax is NameSyntax array && Length(array.Name) is { } length)
        {
            if (length != size)
                Errors.Add(text.Location, $"'{array.Name}' has {length} values, and the size is {size}");
            return k => Constant(Scope.Element(array.Name, k + 1));
        }

        if (size is not null && syntax.Reads(ElementName))
            return k => Number(_scope.Bind(syntax, text, ElementName, k + 1));
        var value = Number(_scope.Bind(syntax, text));
        return _ => value;

        double? Number(int node) => double.IsNaN(_graph[node].Value) ? null : _graph[node].Value;
    }
}
