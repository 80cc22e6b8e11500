using Parley.Shared.Numerics;

namespace Parley.Shared.Expressions;

/// <summary>
/// Bounds, to first order, how far rounding has moved a computed number: a running error bound (Higham 2002, section 3.3). The result
/// of 0.1 + 0.2 − 0.3 is far smaller than its terms, so only their magnitudes can tell it from a true 5.6e-17.
/// </summary>
internal static class RoundOff
{
    /// <summary>That of a number read from decimal digits. It is twice the least bound, which also covers the mathematics library.</summary>
    public static double OfNumber(double value) => Vectors.Epsilon * Math.Abs(value);

    /// <summary>That of an operation's result, from its operands and theirs. Zero where no finite bound is known.</summary>
    public static double OfResult(Operation operation, double left, double leftError, double right, double rightError)
    {
        var value = operation.Apply(left, right);
        var inherited = operation switch
        {
            Operation.Add or Operation.Subtract => leftError + rightError,
            Operation.Multiply => (leftError * Math.Abs(right)) + (rightError * Math.Abs(left)),
            Operation.Step => 0,
            _ when operation.IsBinary() => ByLeft() + ByRight(),
            _ => ByLeft(),
        };
        var error = inherited + OfNumber(value);
        return double.IsFinite(error) ? error : 0;

        double ByLeft() => Math.Max(Change(left - leftError, right), Change(left + leftError, right));

        double ByRight() => Math.Max(Change(left, right - rightError), Change(left, right + rightError));

        // One side may lie outside the domain, as under a root of zero.
        double Change(double movedLeft, double movedRight) =>
            Math.Abs(operation.Apply(movedLeft, movedRight) - value) is var change && double.IsFinite(change)
                ? change
                : 0;
    }

    /// <summary>That of each node that the roots read.</summary>
    /// <param name="values">Every node's value.</param>
    public static double[] OfNodes(ExpressionGraph graph, double[] values, IEnumerable<int> roots)
    {
        var reached = graph.Reachable(roots);
        var errors = new double[graph.Count];
        for (var node = 0; node < errors.Length; node++)
        {
            if (!reached[node])
                continue;
            var (operation, left, right) = graph[node];
            errors[node] =
                operation == Operation.Constant ? graph.RoundOffOf(node)
                : operation.IsLeaf() ? OfNumber(values[node])
                : OfResult(operation, values[left], errors[left], values[right], errors[right]);
        }

        return errors;
    }
}
