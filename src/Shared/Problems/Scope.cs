using Parley.Shared.Expressions;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>Gives names their meaning, and turns the text of expressions into nodes of one graph.</summary>
/// <param name="outer">The node for a name that this scope does not declare, or null if it has none.</param>
/// <param name="unknown">Reports a name with no meaning, and returns a node to go on with.</param>
internal sealed class Scope(ExpressionGraph graph, ErrorList errors, Func<string, int?> outer, Func<string, Location, int> unknown)
{
    private readonly Dictionary<string, int> _nodes = [];
    private readonly Dictionary<string, Scalar> _declarations = [];

    public IEnumerable<string> Names => _declarations.Keys;

    public bool Declares(string name) => _declarations.ContainsKey(name);

    public int? Find(string name) => _nodes.TryGetValue(name, out var node) ? node : null;

    public bool Declare(Scalar name, int? node)
    {
        if (!_declarations.TryAdd(name.Value, name))
        {
            errors.Add(name.Location, $"'{name.Value}' is already declared on line {_declarations[name.Value].Location.Line}");
            return false;
        }

        if (node is { } known)
            _nodes[name.Value] = known;
        return true;
    }

    /// <summary>Declares named expressions, which may read one another in any order but not in a circle.</summary>
    /// <param name="replace">A node to use instead of a name's expression, or null.</param>
    public void Define(List<Entry> entries, Func<string, int?>? replace = null)
    {
        entries = entries.FindAll(entry => Declare(entry.Key, null));
        var waiting = new Dictionary<string, (Scalar? Text, Syntax? Syntax)>();
        foreach (var (key, value) in entries)
        {
            var text = errors.Scalar(value, "an expression");
            waiting[key.Value] = (text, Parse(text, ExpressionParser.ParseExpression));
        }

        // A chain of definitions can be as long as the file, so the search keeps its own stack.
        var stack = new Stack<(string Name, bool IsReady)>(entries.Select(entry => (entry.Name, false)).Reverse());
        var open = new HashSet<string>();
        while (stack.TryPop(out var next))
        {
            var (text, syntax) = waiting[next.Name];
            if (next.IsReady)
            {
                var node = syntax is null ? Unreadable() : Bind(syntax, text!);
                _nodes[next.Name] = replace?.Invoke(next.Name) ?? node;
            }
            else if (!_nodes.ContainsKey(next.Name) && open.Add(next.Name))
            {
                stack.Push((next.Name, true));
                ForEachName(syntax, name =>
                {
                    if (waiting.ContainsKey(name))
                        stack.Push((name, false));
                });
            }
        }
    }

    public int Expression(Element? element) =>
        errors.Scalar(element, "an expression") is { } text && Parse(text, ExpressionParser.ParseExpression) is { } syntax
            ? Bind(syntax, text)
            : Unreadable();

    public T? Parse<T>(Scalar? text, Func<string, T> parser)
        where T : class
    {
        try
        {
            // YAML's own spelling of infinity.
            return text is null ? null : parser(text.Value.TrimStart('+', '-') is ".inf" or ".Inf" or ".INF" ? text.Value.Replace(".", "").ToLowerInvariant() : text.Value);
        }
        catch (SyntaxException error)
        {
            errors.Add(text!.LocationOf(error.Offset), error.Message);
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
                return Find(name.Name) ?? Resolve(name, text);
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

    private static void ForEachName(Syntax? syntax, Action<string> visit)
    {
        if (syntax is NameSyntax name)
            visit(name.Name);
        var parts = syntax switch
        {
            CallSyntax call => call.Operands,
            ChainSyntax chain => chain.Rest.Select(link => link.Operand).Append(chain.First),
            _ => [],
        };
        foreach (var part in parts)
            ForEachName(part, visit);
    }

    /// <summary>Stands for something already reported, and sets off no further error.</summary>
    private int Unreadable() => graph.Constant(double.NaN);

    private int Resolve(NameSyntax name, Scalar text)
    {
        if (Declares(name.Name))
        {
            errors.Add(text.LocationOf(name.Offset), $"'{name.Name}' is defined in terms of itself");
            return Unreadable();
        }

        return outer(name.Name) ?? name.Name switch
        {
            "pi" or "π" => graph.Constant(Math.PI),
            "inf" or "Inf" or "Infinity" => graph.Constant(double.PositiveInfinity),
            _ => unknown(name.Name, text.LocationOf(name.Offset)),
        };
    }

    private int Apply(Operation operation, int left, int right, Syntax place, Scalar text)
    {
        var node = graph.Apply(operation, left, right);
        var (a, b, value) = (ValueOf(left), ValueOf(right), ValueOf(node));
        var dividesByZero = operation == Operation.Divide && right == ExpressionGraph.Zero;
        var isUndefined = double.IsFinite(a + b) ? !double.IsFinite(value) : double.IsNaN(value) && !double.IsNaN(a) && !double.IsNaN(b);
        if (!dividesByZero && !isUndefined)
            return node;
        errors.Add(text.LocationOf(place.Offset), dividesByZero ? "this divides by zero" : "this has no finite value");
        return Unreadable();
    }

    private double ValueOf(int node) => graph.IsConstant(node) ? graph[node].Value : 0;
}
