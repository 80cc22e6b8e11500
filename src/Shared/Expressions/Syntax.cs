namespace Parley.Shared.Expressions;

/// <summary>An expression as it was written, before its names mean anything. The offset is its place in the text.</summary>
internal abstract record Syntax(int Offset);

internal sealed record NumberSyntax(int Offset, double Value) : Syntax(Offset);

internal sealed record NameSyntax(int Offset, string Name) : Syntax(Offset);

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
internal sealed record ComparisonSyntax(Relation Relation, Syntax[] Sides);

/// <summary>Text that is not an expression.</summary>
internal sealed class SyntaxException(int offset, string message) : Exception(message)
{
    public int Offset { get; } = offset;
}
