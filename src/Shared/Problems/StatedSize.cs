using System.Collections.Immutable;
using Parley.Shared.Expressions;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>
/// Counts, from their text alone, the least that a model's ranges ask for. An operation is made once for each combination of the
/// indices that it reads. Constants, and ranges whose ends depend on an index, are left out.
/// </summary>
/// <param name="lengthOf">That of a vector of variables, or null.</param>
internal sealed class StatedSize(Declarations declarations, Func<string, int?> lengthOf, SizeLimits limits)
{
    /// <summary>With its first and second derivatives, a nonlinear operation makes at least so many. A square makes one less.</summary>
    private const int Nonlinear = 3;

    private readonly Dictionary<string, double> _ranges = [];
    private double _operations;

    /// <summary>The entries of the constraints' Jacobian.</summary>
    private double _entries;

    /// <summary>The most variables that one sum of the present expression reads.</summary>
    private double _widestSum;

    /// <summary>Takes in the expressions under one of a model's keys, and refuses the one with which there is too much.</summary>
    /// <param name="areConstraints">Whether each is a comparison, and a row of the Jacobian.</param>
    public void Add(Element? element, bool areConstraints)
    {
        foreach (
            var own in (element as Mapping)?.Entries.Select(entry => entry.Value) ?? (element as Sequence)?.Items ?? []
        )
            Add(own, areConstraints);
        if (element is not Scalar text || !text.Value.Contains("for", StringComparison.Ordinal))
            return;
        try
        {
            _widestSum = 0;
            if (areConstraints)
                AddRows(ExpressionParser.ParseComparison(text.Value), text);
            else
                Count(ExpressionParser.ParseExpression(text.Value), text);
        }
        catch (SyntaxException)
        {
            // Reading the expression reports it.
        }

        limits.CheckModel(text.Location, "this expression", Math.Max(_operations, _entries));
    }

    private void AddRows(ComparisonSyntax comparison, Scalar text)
    {
        var rows = Enter(comparison.Ranges, text);
        Array.ForEach(comparison.Sides, side => Count(side, text));
        _entries += rows * _widestSum;
        Leave(comparison.Ranges);
    }

    /// <summary>Returns how many combinations the indices have.</summary>
    private double Enter(RangeSyntax[] ranges, Scalar text)
    {
        foreach (var range in ranges)
        {
            var length = declarations.ValueOf(range.Last, text) - declarations.ValueOf(range.First, text) + 1;
            _ranges[range.Name] = length is { } known && !double.IsNaN(known) ? Math.Max(0, known) : 1;
        }

        return ranges.Aggregate(1.0, (product, range) => product * _ranges[range.Name]);
    }

    private void Leave(RangeSyntax[] ranges) => Array.ForEach(ranges, range => _ranges.Remove(range.Name));

    private Part Count(Syntax syntax, Scalar text)
    {
        switch (syntax)
        {
            case NameSyntax name:
                return _ranges.ContainsKey(name.Name)
                    ? new Part(false, [name.Name])
                    : new Part(!declarations.IsConstant(name.Name), []);
            case ElementSyntax element:
                return new Part(lengthOf(element.Name) is not null, [.. element.Names().Where(_ranges.ContainsKey)]);
            case CallSyntax call:
                var operands = call.Operands.Select(operand => Count(operand, text)).Aggregate(Part.Join);
                var isLinear = call.Operation == Operation.Negate || call.Operation.IsKink();
                return Made(
                    operands,
                    isLinear ? 1
                        : call.Operands is [_, NumberSyntax { Value: 2 }] ? Nonlinear - 1
                        : Nonlinear
                );
            case ChainSyntax chain:
                return chain.Rest.Aggregate(Count(chain.First, text), (left, link) =>
                    Link(left, link.Operation, Count(link.Operand, text))
                );
            case FoldSyntax { Terms: NameSyntax vector }:
                _widestSum = Math.Max(_widestSum, lengthOf(vector.Name) ?? 0);
                return new Part(lengthOf(vector.Name) is not null, []);
            case FoldSyntax { Terms: RangedSyntax terms }:
                return Unrolled(terms, text, isSum: true);
            case RangedSyntax ranged:
                return Unrolled(ranged, text, isSum: false);
            default:
                return new Part(false, []);
        }
    }

    private Part Link(Part left, Operation operation, Part right)
    {
        var isNonlinear =
            right.Varies && (operation == Operation.Divide || (operation == Operation.Multiply && left.Varies));
        return Made(Part.Join(left, right), isNonlinear ? Nonlinear : 1);
    }

    private Part Unrolled(RangedSyntax ranged, Scalar text, bool isSum)
    {
        var terms = Enter(ranged.Ranges, text);
        var body = Count(ranged.Body, text);
        if (isSum)
            Made(body, 1);
        if (
            isSum
            && ranged is { Body: ElementSyntax { Indices: [NameSyntax index] }, Ranges: [var only] }
            && body.Varies
            && index.Name == only.Name
        )
            _widestSum = Math.Max(_widestSum, terms);
        Leave(ranged.Ranges);
        return body with { Indices = body.Indices.Except(ranged.Ranges.Select(range => range.Name)) };
    }

    private Part Made(Part part, int operations)
    {
        if (part.Varies)
            _operations +=
                operations
                * part.Indices.Aggregate(1.0, (product, index) => product * _ranges.GetValueOrDefault(index, 1));
        return part;
    }

    /// <summary>A piece of an expression: whether it reads a variable, and which indices it reads.</summary>
    private sealed record Part(bool Varies, ImmutableHashSet<string> Indices)
    {
        public static Part Join(Part left, Part right) =>
            new(left.Varies || right.Varies, left.Indices.Union(right.Indices));
    }
}
