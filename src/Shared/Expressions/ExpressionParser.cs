namespace Parley.Shared.Expressions;

/// <summary>Reads an expression or a comparison by recursive descent. Any other text is a <see cref="SyntaxException"/>.</summary>
internal sealed class ExpressionParser
{
    public const int MaxDepth = 200;
    private const int MaxRanges = 8;

    private static readonly string[] FunctionNames =
    [
        "exp",
        "log",
        "log10",
        "sqrt",
        "sin",
        "cos",
        "tan",
        "asin",
        "acos",
        "atan",
        "atan2",
        "sinh",
        "cosh",
        "tanh",
        "abs",
        "min",
        "max",
        "sum",
    ];

    private readonly Lexer _lexer;
    private readonly Func<string, string>? _spelling;
    private int _depth;

    private ExpressionParser(string text, Func<string, string>? spelling)
    {
        _spelling = spelling;
        _lexer = new Lexer(text);
        _lexer.Advance();
    }

    /// <param name="spelling">Gives a name the spelling with which it was declared.</param>
    public static Syntax ParseExpression(string text, Func<string, string>? spelling = null)
    {
        var parser = new ExpressionParser(text, spelling);
        var expression = parser.Ranged();
        if (parser.CurrentRelation() is not null)
            throw parser.Error("a comparison belongs under 'constraints'; a value is expected here");
        parser.Expect(Token.End, "an operator");
        return expression;
    }

    public static ComparisonSyntax ParseComparison(string text, Func<string, string>? spelling = null)
    {
        var parser = new ExpressionParser(text, spelling);
        List<Syntax> sides = [parser.Sum()];
        var relation = parser.CurrentRelation() ?? throw parser.Unexpected("'<=', '>=' or '=='");
        while (parser.CurrentRelation() is { } next)
        {
            if (sides.Count > 1 && (sides.Count > 2 || next != relation || relation == Relation.Equal))
                throw parser.Error("a range is written 'low <= value <= high'; anything longer needs two constraints");
            parser._lexer.Advance();
            sides.Add(parser.Sum());
        }

        var ranges = parser.Ranges();
        parser.Expect(Token.End, "an operator");
        return new ComparisonSyntax(relation, [.. sides], ranges);
    }

    private static Operation? Function(string name) =>
        name switch
        {
            "exp" => Operation.Exp,
            "log" => Operation.Log,
            "log10" => Operation.Log10,
            "sqrt" => Operation.Sqrt,
            "sin" => Operation.Sin,
            "cos" => Operation.Cos,
            "tan" => Operation.Tan,
            "asin" => Operation.Asin,
            "acos" => Operation.Acos,
            "atan" => Operation.Atan,
            "atan2" => Operation.Atan2,
            "sinh" => Operation.Sinh,
            "cosh" => Operation.Cosh,
            "tanh" => Operation.Tanh,
            "abs" => Operation.Abs,
            "min" => Operation.Min,
            "max" => Operation.Max,
            "sum" => Operation.Add,
            _ => null,
        };

    private string Name => _spelling?.Invoke(_lexer.Text) ?? _lexer.Text;

    private Relation? CurrentRelation() =>
        _lexer.Current switch
        {
            Token.AtMost => Relation.AtMost,
            Token.AtLeast => Relation.AtLeast,
            Token.Equal => Relation.Equal,
            _ => null,
        };

    private Syntax Ranged() =>
        Sum() is var body && Ranges() is { Length: > 0 } ranges ? new RangedSyntax(body, ranges) : body;

    /// <summary>Any number of clauses such as <c>for i in 1..n</c>.</summary>
    private RangeSyntax[] Ranges()
    {
        List<RangeSyntax> ranges = [];
        while (_lexer.IsWord("for"))
        {
            Take();
            var (offset, name) = (_lexer.Offset, Name);
            if (ranges.Count == MaxRanges || !Accept(Token.Name) || !_lexer.IsWord("in"))
                throw Error($"a range is written 'for i in 1..n', and at most {MaxRanges} may follow each other");
            Take();
            var first = Sum();
            ranges.Add(
                Accept(Token.Dots)
                    ? new RangeSyntax(offset, name, first, Sum())
                    : throw Error("a range is written 'for i in 1..n'")
            );
        }

        return [.. ranges];
    }

    private ElementSyntax Element(int offset, string name)
    {
        List<Syntax> indices = [Sum()];
        while (Accept(Token.Comma))
            indices.Add(Sum());
        Expect(Token.CloseIndex, "']'");
        return new ElementSyntax(offset, name, [.. indices]);
    }

    private Syntax Sum()
    {
        var first = Product();
        List<ChainLink>? rest = null;
        while (_lexer.Current is Token.Plus or Token.Minus)
            (rest ??= []).Add(new ChainLink(Take() == Token.Plus ? Operation.Add : Operation.Subtract, Product()));
        return rest is null ? first : new ChainSyntax(first, rest);
    }

    private Syntax Product()
    {
        var first = Signed();
        List<ChainLink>? rest = null;
        while (_lexer.Current is Token.Times or Token.Over)
            (rest ??= []).Add(new ChainLink(Take() == Token.Times ? Operation.Multiply : Operation.Divide, Signed()));
        return rest is null ? first : new ChainSyntax(first, rest);
    }

    // Every recursion passes through here.
    private Syntax Signed()
    {
        if (++_depth > MaxDepth)
            throw Error($"the expression is nested more than {MaxDepth} deep; name its parts under 'define'");
        var offset = _lexer.Offset;
        var result =
            _lexer.Current is not (Token.Plus or Token.Minus) ? Power()
            : Take() == Token.Plus ? Signed()
            : new CallSyntax(offset, Operation.Negate, [Signed()]);
        _depth--;
        return result;
    }

    private Syntax Power()
    {
        var operand = Atom();
        return Accept(Token.Caret) ? new CallSyntax(operand.Offset, Operation.Power, [operand, Signed()]) : operand;
    }

    private Syntax Atom()
    {
        var offset = _lexer.Offset;
        if (_lexer.Current == Token.Number)
        {
            var number = new NumberSyntax(offset, _lexer.Number);
            Take();
            return number;
        }

        if (_lexer.Current == Token.Name)
        {
            var name = Name;
            Take();
            return Accept(Token.Open) ? Call(offset, name)
                : Accept(Token.OpenIndex) ? Element(offset, name)
                : new NameSyntax(offset, name);
        }

        Expect(Token.Open, "a number, a name or '('");
        var inner = Sum();
        if (CurrentRelation() is not null)
            throw Error(FunctionHints.Comparison);
        Expect(Token.Close, "')'");
        return inner;
    }

    private Syntax Call(int offset, string name)
    {
        var operation = Function(name)
            ?? throw new SyntaxException(offset, $"unknown function '{name}'{FunctionHints.For(name, FunctionNames)}");
        var folds = operation is Operation.Add or Operation.Min or Operation.Max;
        List<Syntax> operands = [folds ? Ranged() : Sum()];
        if (folds && (operation == Operation.Add || operands[0] is RangedSyntax || _lexer.Current == Token.Close))
        {
            Expect(Token.Close, "')'");
            return new FoldSyntax(offset, operation, operands[0]);
        }

        while (_lexer.Current == Token.Comma)
        {
            // max(0,5*x) could be max(0.5*x) with an operand missing, but max(x, 0,5) is surely a decimal comma.
            var ambiguous = _lexer.IsCommaBetweenDigits() && _lexer.FollowsWholeNumber;
            if (ambiguous && (operands.Count > 1 || !operation.IsBinary()))
                throw Unexpected("')'");
            var comma = _lexer.Offset;
            Take();
            operands.Add(Sum());
            if (ambiguous && _lexer.Current == Token.Comma)
                throw DecimalComma(comma);
        }

        Expect(Token.Close, "')'");
        var (fits, wanted) = operation switch
        {
            Operation.Min or Operation.Max => (true, ""),
            Operation.Atan2 => (operands.Count == 2, "two arguments"),
            _ => (operands.Count == 1, "one argument"),
        };
        return fits
            ? new CallSyntax(offset, operation, [.. operands])
            : throw new SyntaxException(offset, $"'{name}' takes {wanted}");
    }

    private Token Take()
    {
        var token = _lexer.Current;
        _lexer.Advance();
        return token;
    }

    private bool Accept(Token token) => _lexer.Current == token && Take() == token;

    private void Expect(Token token, string expected)
    {
        if (!Accept(token))
            throw Unexpected(expected);
    }

    private static SyntaxException DecimalComma(int offset) =>
        new(
            offset,
            "this looks like a decimal comma; write numbers with a point and no separators, and put a space between arguments"
        );

    private SyntaxException Unexpected(string expected) =>
        _lexer.IsCommaBetweenDigits()
            ? DecimalComma(_lexer.Offset)
            : _lexer.Current switch
            {
                Token.End => Error($"the expression ends where {expected} is expected"),
                Token.Name or Token.Number or Token.Open => Error(
                    $"an operator such as '*' is missing before '{_lexer.Text}'"
                ),
                _ => Error($"found '{_lexer.Text}' where {expected} is expected"),
            };

    private SyntaxException Error(string message) => new(_lexer.Offset, message);
}
