using Parley.Shared.Expressions;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>The part of a scope that unrolls ranges and finds the elements of vectors.</summary>
internal sealed partial class Scope
{
    public const int MaxLength = 10_000_000;

    /// <summary>How many terms nested ranges may make together.</summary>
    public const int MaxTerms = 50_000_000;

    /// <summary>Each time that a range has added so many nodes, the size of the whole is forecast.</summary>
    private const int NodesPerForecast = 500_000;

    private readonly Dictionary<string, int> _lengths = [];
    private readonly List<(string Name, int Value)> _indices = [];
    private double _terms = 1;

    public static string Element(string vector, int index) => $"{vector}[{index}]";

    /// <summary>The vector that an element belongs to. Any other name stays as it is.</summary>
    public static string Vector(string element) => element.IndexOf('[') is >= 0 and var end ? element[..end] : element;

    public int? OwnLength(string name) => _lengths.TryGetValue(name, out var length) ? length : null;

    /// <summary>Gives the elements of a declared name their nodes.</summary>
    public void DeclareElements(string name, IReadOnlyList<int> nodes)
    {
        _lengths[name] = nodes.Count;
        for (var k = 0; k < nodes.Count; k++)
            _nodes[Element(name, k + 1)] = nodes[k];
    }

    /// <summary>The values of a list.</summary>
    public int[] Items(Sequence list)
    {
        // [1,5, 2,5] is surely two numbers with decimal commas, and [1,5,2] surely three without.
        var tight = list.Items.Skip(1).Count(item => item is Scalar { FollowsDecimalComma: true });
        if (tight > 0 && list.Items.Skip(1).Any(item => item is Scalar { FollowsSpace: true }))
            _errors.Add(
                list.Items.First(item => item is Scalar { FollowsDecimalComma: true }).Location,
                "this looks like a decimal comma; write a point, or a space after each comma"
            );
        return [.. list.Items.Select(Expression)];
    }

    /// <summary>One value, or those of a list, a whole vector or an expression over a range.</summary>
    public (int[] Nodes, bool IsVector) Values(Element element)
    {
        if (element is Sequence list)
            return (Items(list), true);
        if (
            _errors.Scalar(element, "an expression") is not { } text
            || Parse(text, ExpressionParser.ParseExpression) is not { } syntax
        )
            return ([Unreadable()], false);
        if (syntax is NameSyntax vector && (OwnLength(vector.Name) ?? outer.Length(vector.Name)) is { } length)
            return (
                [.. Enumerable.Range(1, length).Select(k => Named(Element(vector.Name, k), vector.Offset, text))],
                true
            );
        var nodes = new List<int>();
        ForEach((syntax as RangedSyntax)?.Ranges, text, () =>
            nodes.Add(Bind((syntax as RangedSyntax)?.Body ?? syntax, text))
        );
        return ([.. nodes], syntax is RangedSyntax);
    }

    /// <summary>An expression with one index set.</summary>
    public int Bind(Syntax syntax, Scalar text, string index, int value)
    {
        _indices.Add((index, value));
        var node = Bind(syntax, text);
        _indices.RemoveAt(_indices.Count - 1);
        return node;
    }

    /// <summary>Visits every combination of the ranges' indices, and stops at the first error, which the rest would repeat.</summary>
    public void ForEach(ReadOnlySpan<RangeSyntax> ranges, Scalar text, Action visit)
    {
        if (ranges is not [var range, .. var inner])
        {
            visit();
            return;
        }

        var (known, outerTerms) = (_errors.Count, _terms);
        if (Integer(range.First, text) is not { } first || Integer(range.Last, text) is not { } last)
            return;
        _terms *= Math.Max(0, (double)last - first + 1);
        if (_terms > MaxTerms)
            _errors.Add(text.LocationOf(range.Offset), $"these ranges make more than the limit of {MaxTerms} terms");
        if (Declares(range.Name) || Index(range.Name) is not null || outer.IsVariable(range.Name))
            _errors.Add(
                text.LocationOf(range.Offset),
                $"'{range.Name}' already has a meaning here; choose another name for the index"
            );
        var growth = new Growth(first, graph.Count);
        for (var value = first; value <= last && _errors.Count == known; value++)
        {
            _indices.Add((range.Name, value));
            ForEach(inner, text, visit);
            _indices.RemoveAt(_indices.Count - 1);
            if (graph.Count - growth.Nodes < NodesPerForecast)
                continue;

            // The first terms add what later ones share, so only those after them show the rate.
            var rate = (double)(graph.Count - growth.Nodes) / (value + 1 - growth.Index);
            if (growth.Index > first)
                reading.Limits.CheckModel(
                    text.LocationOf(range.Offset),
                    "this range",
                    graph.Count + (rate * (last - value))
                );
            growth = new Growth(value + 1, graph.Count);
        }

        _terms = outerTerms;
    }

    /// <summary>A name with the current values of all indices, such as limit[3].</summary>
    public string Indexed(string name) =>
        _indices.Count == 0 ? name : $"{name}[{string.Join(',', _indices.Select(index => index.Value))}]";

    /// <summary>The name that an element stands for, or null after an error.</summary>
    public string? NameOf(ElementSyntax element, Scalar text)
    {
        if (element.Indices is [var only])
            return Integer(only, text) is { } index ? Element(element.Name, index) : null;
        var indices = Array.ConvertAll(element.Indices, index => Integer(index, text));
        return indices.Contains(null) ? null : $"{element.Name}[{string.Join(',', indices)}]";
    }

    private int? Index(string name)
    {
        for (var k = _indices.Count - 1; k >= 0; k--)
        {
            if (_indices[k].Name == name)
                return _indices[k].Value;
        }

        return null;
    }

    private int? Integer(Syntax syntax, Scalar text)
    {
        var node = Bind(syntax, text);
        var value = graph.IsConstant(node) ? graph[node].Value : 0.5;
        if (double.IsInteger(value) && Math.Abs(value) < int.MaxValue)
            return (int)value;
        if (!double.IsNaN(value))
            _errors.Add(
                text.LocationOf(syntax.Offset),
                graph.IsConstant(node)
                    ? $"an index must be a whole number, not {value}"
                    : "an index cannot depend on a variable"
            );
        return null;
    }

    /// <summary>A sum, minimum or maximum over ranges, or over a whole vector.</summary>
    private int Fold(FoldSyntax fold, Scalar text)
    {
        int? result = null;
        var known = _errors.Count;
        if (fold.Terms is RangedSyntax ranged)
        {
            ForEach(ranged.Ranges, text, () => Add(Bind(ranged.Body, text)));
        }
        else if (fold.Terms is NameSyntax vector && (OwnLength(vector.Name) ?? outer.Length(vector.Name)) is { } length)
        {
            for (var k = 1; k <= length && _errors.Count == known; k++)
                Add(Named(Element(vector.Name, k), vector.Offset, text));
        }
        else
        {
            _errors.Add(
                text.LocationOf(fold.Offset),
                "this takes a vector of known size, or terms such as 'x[i]^2 for i in 1..n'; min and max also take two or more arguments"
            );
        }

        if (result is null && fold.Operation != Operation.Add && _errors.Count == known)
            _errors.Add(text.LocationOf(fold.Offset), "an empty range has no minimum or maximum");
        return _errors.Count > known ? Unreadable() : result ?? ExpressionGraph.Zero;

        void Add(int term) => result = result is { } sum ? graph.Apply(fold.Operation, sum, term) : term;
    }

    /// <summary>Says what is wrong with a name whose vector exists, or returns null.</summary>
    private string? VectorHint(string name) =>
        (OwnLength(Vector(name)) ?? outer.Length(Vector(name))) is not { } length ? null
        : name.Contains('[') ? $"; '{Vector(name)}' has the elements 1 to {length}"
        : $"; it is a vector, so give an index, as in {name}[1]";

    /// <summary>How many nodes the graph had when a range came to an index.</summary>
    private readonly record struct Growth(int Index, int Nodes);
}
