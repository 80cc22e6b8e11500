using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>Reads constants and variables, whose values are expressions of constants.</summary>
internal sealed class Declarations
{
    private static readonly string[] VariableKeys = ["start", "lower", "upper", "scale", "unit", "description"];

    private readonly ExpressionGraph _graph = new();
    private readonly Reading _reading;
    private readonly Scope _scope;

    /// <param name="discipline">The owner of these constants, or null for the problem's own.</param>
    /// <param name="outer">The constants that these may read and hide.</param>
    /// <param name="hidden">Outer constants to leave out.</param>
    public Declarations(Reading reading, Element? constants, string? discipline, Declarations? outer, IEnumerable<string>? hidden = null)
    {
        _reading = reading;
        Constants = outer is null ? [] : constants is null && hidden is null ? outer.Constants : new(outer.Constants);
        foreach (var name in hidden ?? [])
            Constants.Remove(name);
        _scope = new Scope(_graph, Errors, name => Constants.TryGetValue(name, out var value) ? _graph.Constant(value) : null, Unknown);
        var entries = Errors.Named(constants, "'constants'", "{g: 9.81}");
        _scope.Define(entries, name => reading.Setting(name, discipline) is { } value ? _graph.Constant(value) : null);
        foreach (var entry in entries)
            Constants[entry.Name] = _graph[_scope.Find(entry.Name)!.Value].Value;
    }

    public Dictionary<string, double> Constants { get; }

    private ErrorList Errors => _reading.Errors;

    public Variable Variable(Entry entry, string? discipline)
    {
        var keys = Errors.Keys(entry.Value, $"the variable '{entry.Name}'", "{start: 1, lower: 0}", VariableKeys);
        Errors.Text(keys.GetValueOrDefault("description"));
        var start = Number("start");
        var variable = new Variable(entry.Name)
        {
            GivenStart = _reading.Setting(entry.Name, discipline) ?? start,
            Lower = Number("lower") ?? double.NegativeInfinity,
            Upper = Number("upper") ?? double.PositiveInfinity,
            Scale = Number("scale"),
            Unit = Errors.Text(keys.GetValueOrDefault("unit")),
        };
        if (Fault(variable) is { } fault)
        {
            Errors.Add(entry.Key.Location, $"'{entry.Name}' {fault}");
            return new Variable(entry.Name);
        }

        if (variable.GivenStart is { } given && given != variable.Start)
            _reading.Warnings.Add($"{entry.Key.Location}: the start {given} of '{entry.Name}' is outside its bounds, and is moved inside");
        return variable;

        double? Number(string key) =>
            keys.GetValueOrDefault(key) is { IsEmpty: false } element && _graph[_scope.Expression(element)].Value is var value && !double.IsNaN(value)
                ? value
                : null;
    }

    private static string? Fault(Variable variable) => variable switch
    {
        _ when variable.Lower > variable.Upper => $"has a lower bound {variable.Lower} above its upper bound {variable.Upper}",
        { Lower: double.PositiveInfinity } or { Upper: double.NegativeInfinity } => "has bounds that leave it no finite value",
        { GivenStart: double.PositiveInfinity or double.NegativeInfinity } => "needs a finite start",
        { Scale: <= 0 or double.PositiveInfinity } => "needs a positive, finite scale",
        _ => null,
    };

    private int Unknown(string name, Location location)
    {
        Errors.Add(location, $"'{name}' is not a number or a constant{Spelling.Suggest(name, _scope.Names.Concat(Constants.Keys))}");
        return _graph.Constant(double.NaN);
    }
}
