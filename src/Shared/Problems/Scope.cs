using Parley.Shared.Expressions;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>The names that a scope does not declare itself.</summary>
internal interface IOuterNames
{
    int? Node(string name);

    /// <summary>The number of a vector's elements, if it is known.</summary>
    int? Length(string name);

    bool IsVariable(string name) => false;

    /// <summary>Reports a name with no meaning, and returns a node to go on with.</summary>
    int Unknown(string name, Location location, string? hint);
}

/// <summary>Gives names their meaning, and turns the text of expressions into nodes of one graph.</summary>
internal sealed partial class Scope(ExpressionGraph graph, Reading reading, IOuterNames outer)
{
    private readonly ErrorList _errors = reading.Errors;
    private readonly Func<string, string> _spelling = reading.Spellings.Declared;
    private readonly Dictionary<string, int> _nodes = [];
    private readonly Dictionary<string, Scalar> _declarations = [];
    private readonly HashSet<string> _assigned = [];

    /// <summary>Vectors whose range stopped at an error. Their missing elements are no further error.</summary>
    private readonly HashSet<string> _unfinished = [];

    public IEnumerable<string> Names => _declarations.Keys;

    /// <summary>Whether a name is that of a vector, or of one of its elements, whose definition has an error.</summary>
    public bool IsUnfinished(string name) => _unfinished.Contains(Vector(name));

    public bool Declares(string name) => _declarations.ContainsKey(name);

    public IReadOnlyDictionary<string, int> Nodes => _nodes;

    public bool Declare(Scalar name)
    {
        if (!_declarations.TryAdd(name.Value, name))
        {
            _errors.Add(
                name.Location,
                $"'{name.Value}' is already declared on line {_declarations[name.Value].Location.Line}"
            );
            return false;
        }

        return true;
    }

    /// <summary>Declares a variable, or a vector of them.</summary>
    public bool Declare(Scalar name, int[] nodes, bool isVector)
    {
        if (!Declare(name))
            return false;
        if (isVector)
            DeclareElements(name.Value, nodes);
        else
            _nodes[name.Value] = nodes[0];
        return _assigned.Add(name.Value);
    }

    /// <summary>Declares named expressions, which may read one another in any order but not in a circle.</summary>
    /// <param name="replace">A node to use instead of a name's expression, or null.</param>
    public void Define(List<Entry> entries, Func<string, int?>? replace = null)
    {
        entries = entries.FindAll(entry => Declare(entry.Key));
        var waiting = new Dictionary<string, (Element Value, Syntax? Syntax)>();
        foreach (var (key, value) in entries)
            waiting[key.Value] = (
                value,
                value is Sequence
                    ? null
                    : Parse(_errors.Scalar(value, "an expression"), ExpressionParser.ParseExpression)
            );

        // A chain of definitions can be as long as the file, so the search keeps its own stack.
        var stack = new Stack<(string Name, bool IsReady)>(entries.Select(entry => (entry.Name, false)).Reverse());
        var open = new HashSet<string>();
        while (stack.TryPop(out var next))
        {
            var (value, syntax) = waiting[next.Name];
            if (next.IsReady)
            {
                Assign(next.Name, value, syntax, replace);
            }
            else if (open.Add(next.Name))
            {
                stack.Push((next.Name, true));
                foreach (var name in syntax?.Names().Where(waiting.ContainsKey) ?? [])
                    stack.Push((name, false));
            }
        }
    }

    public int Expression(Element? element) =>
        _errors.Scalar(element, "an expression") is { } text
        && Parse(text, ExpressionParser.ParseExpression) is { } syntax
            ? Bind(syntax, text)
            : Unreadable();

    public T? Parse<T>(Scalar? text, Func<string, Func<string, string>, T> parser)
        where T : class
    {
        if (text is not null)
            reading.Limits.CheckText(text);
        try
        {
            // YAML's own spelling of infinity.
            return text is null
                ? null
                : parser(
                    text.Value.TrimStart('+', '-') is ".inf" or ".Inf" or ".INF"
                        ? text.Value.Replace(".", "").ToLowerInvariant()
                        : text.Value,
                    _spelling
                );
        }
        catch (SyntaxException error)
        {
            _errors.Add(text!.LocationOf(error.Offset), error.Message);
            return null;
        }
    }

    public int Bind(Syntax syntax, Scalar text)
    {
        switch (syntax)
        {
            case NumberSyntax number:
                return graph.Constant(number.Value);
            case NameSyntax name:
                return Named(name.Name, name.Offset, text);
            case ElementSyntax element:
                return NameOf(element, text) is { } full ? Named(full, element.Offset, text) : Unreadable();
            case FoldSyntax fold:
                return Fold(fold, text);
            case RangedSyntax ranged:
                _errors.Add(
                    text.LocationOf(ranged.Ranges[0].Offset),
                    "one value is expected here; put the terms inside sum(...)"
                );
                return Unreadable();
            case ChainSyntax chain:
                var result = Bind(chain.First, text);
                foreach (var link in chain.Rest)
                    result = Apply(link.Operation, result, Bind(link.Operand, text), link.Operand, text);
                return result;
            default:
                var call = (CallSyntax)syntax;
                var value = Bind(call.Operands[0], text);
                for (var k = 1; k < call.Operands.Length; k++)
                    value = Apply(call.Operation, value, Bind(call.Operands[k], text), call, text);
                return call.Operands.Length == 1 ? Apply(call.Operation, value, value, call, text) : value;
        }
    }

    /// <summary>Gives a name its node, or its elements theirs: from a list, a list of lists, or an expression over a range.</summary>
    private void Assign(string name, Element value, Syntax? syntax, Func<string, int?>? replace)
    {
        if (value is Sequence list)
        {
            var rows = list.Items.OfType<Sequence>().ToArray();
            if (rows.Length < list.Items.Count || rows.Length == 0)
                DeclareElements(name, Items(list));
            foreach (var (k, row) in rows.Index())
            {
                foreach (var (column, node) in Items(row).Index())
                    _nodes[$"{name}[{k + 1},{column + 1}]"] = node;
            }
        }
        else if (syntax is RangedSyntax ranged)
        {
            var known = _errors.Count;
            if (
                ranged.Ranges is [var only]
                && Integer(only.Last, (Scalar)value) - (double?)Integer(only.First, (Scalar)value) is { } span
            )
                reading.Limits.CheckVector(value.Location, span + 1);
            ForEach(ranged.Ranges, (Scalar)value, () => _nodes[Indexed(name)] = Bind(ranged.Body, (Scalar)value));
            if (_errors.Count > known)
            {
                // The elements that the error has cut off are no further error where other scopes read them.
                ForEach(ranged.Ranges, (Scalar)value, () => _nodes.TryAdd(Indexed(name), Unreadable()));
                _unfinished.Add(name);
            }

            if (_nodes.ContainsKey(Element(name, 1)) && !_nodes.ContainsKey(Element(name, 0)))
                _lengths[name] = Enumerable
                    .Range(1, int.MaxValue - 1)
                    .TakeWhile(k => _nodes.ContainsKey(Element(name, k)))
                    .Count();
        }
        else
        {
            var node = syntax is null ? Unreadable() : Bind(syntax, (Scalar)value);
            _nodes[name] = replace?.Invoke(name) ?? node;
        }

        for (var k = 1; k <= OwnLength(name) && replace is not null; k++)
            _nodes[Element(name, k)] = replace(Element(name, k)) ?? _nodes[Element(name, k)];
        _assigned.Add(name);
    }

    /// <summary>Stands for something already reported, and sets off no further error.</summary>
    private int Unreadable() => graph.Constant(double.NaN);

    private int Named(string name, int offset, Scalar text)
    {
        if (Index(name) is { } index)
            return graph.Constant(index);
        if (_nodes.TryGetValue(name, out var node))
            return node;
        if (_unfinished.Contains(Vector(name)))
            return Unreadable();
        var isOwn = Declares(Vector(name));
        if (isOwn && !_assigned.Contains(Vector(name)))
        {
            _errors.Add(text.LocationOf(offset), $"'{Vector(name)}' is defined in terms of itself");
            return Unreadable();
        }

        return (isOwn ? null : outer.Node(name))
            ?? name switch
            {
                "pi" or "π" => graph.Constant(Math.PI),
                "inf" or "Inf" or "Infinity" => graph.Constant(double.PositiveInfinity),
                _ => outer.Unknown(
                    name,
                    text.LocationOf(offset),
                    VectorHint(name) ?? (isOwn ? $"; '{Vector(name)}' has no such element" : null)
                ),
            };
    }

    private int Apply(Operation operation, int left, int right, Syntax place, Scalar text)
    {
        var node = graph.Apply(operation, left, right);
        var (a, b, value) = (ValueOf(left), ValueOf(right), ValueOf(node));
        var dividesByZero = operation == Operation.Divide && right == ExpressionGraph.Zero;
        var isUndefined = double.IsFinite(a + b)
            ? !double.IsFinite(value)
            : double.IsNaN(value) && !double.IsNaN(a) && !double.IsNaN(b);
        if (!dividesByZero && !isUndefined)
            return node;
        _errors.Add(text.LocationOf(place.Offset), dividesByZero ? "this divides by zero" : "this has no finite value");
        return Unreadable();
    }

    private double ValueOf(int node) => graph.IsConstant(node) ? graph[node].Value : 0;
}
