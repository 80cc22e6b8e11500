namespace Parley.Shared.Expressions;

/// <summary>An expression as it was written, before its names mean anything. The offset is its place in the text.</summary>
internal abstract record Syntax(int Offset)
{
    /// <summary>Every name in the expression, those of vectors and indices too.</summary>
    public IEnumerable<string> Names() =>
        this switch
        {
            NameSyntax name => [name.Name],
            ElementSyntax element => element.Indices.SelectMany(index => index.Names()).Append(element.Name),
            CallSyntax call => call.Operands.SelectMany(operand => operand.Names()),
            ChainSyntax chain => chain.Rest.SelectMany(link => link.Operand.Names()).Concat(chain.First.Names()),
            FoldSyntax fold => fold.Terms.Names(),
            RangedSyntax ranged => ranged
                .Ranges.SelectMany(range => range.First.Names().Concat(range.Last.Names()))
                .Concat(ranged.Body.Names()),
            _ => [],
        };

    public bool Reads(string name) => Names().Contains(name);
}

internal sealed record NumberSyntax(int Offset, double Value) : Syntax(Offset);

internal sealed record NameSyntax(int Offset, string Name) : Syntax(Offset);

internal sealed record ElementSyntax(int Offset, string Name, Syntax[] Indices) : Syntax(Offset);

/// <summary>An index, and the first and the last value that it takes.</summary>
internal sealed record RangeSyntax(int Offset, string Name, Syntax First, Syntax Last);

/// <summary>One expression for each value of its indices.</summary>
internal sealed record RangedSyntax(Syntax Body, RangeSyntax[] Ranges) : Syntax(Body.Offset);

/// <summary>The sum, minimum or maximum of ranged terms or of a vector.</summary>
internal sealed record FoldSyntax(int Offset, Operation Operation, Syntax Terms) : Syntax(Offset);

/// <summary>A function, a power or a negation. Only min and max take more than two operands.</summary>
internal sealed record CallSyntax(int Offset, Operation Operation, Syntax[] Operands) : Syntax(Offset);

/// <summary>A sum or a product, kept flat so that its length does not count as depth.</summary>
internal sealed record ChainSyntax(Syntax First, List<ChainLink> Rest) : Syntax(First.Offset);

internal sealed record ChainLink(Operation Operation, Syntax Operand);

internal enum Relation
{
    AtMost,
    AtLeast,
    Equal,
}

/// <summary>Two sides, or three for a range, with the same relation between neighbours.</summary>
internal sealed record ComparisonSyntax(Relation Relation, Syntax[] Sides, RangeSyntax[] Ranges);

/// <summary>Text that is not an expression.</summary>
internal sealed class SyntaxException(int offset, string message) : Exception(message)
{
    public int Offset { get; } = offset;
}
