using Parley.Shared.Expressions;
using Parley.Shared.Numerics;

namespace Parley.Shared.Models;

/// <summary>
/// A distance ‖u‖ that may fall to zero, as a length t ≥ 0 and a direction d with t d = u. If the optimizer wants it small, ‖d‖ ≤ 1 is
/// exact, and otherwise ‖d‖ = 1. Nothing divides by t, and at the tip the multipliers of t d = u are the subgradient. A root that is
/// merely rounded would turn its slope within a width too narrow for the digits of u, or for the disagreement of a copy.
/// </summary>
/// <param name="lengthVariable">The program's variable t. The components of d follow it.</param>
/// <param name="isOnSphere">Whether ‖d‖ = 1.</param>
internal sealed class LiftedDistance(List<Distances.Term> terms, int lengthVariable, bool isOnSphere)
{
    /// <summary>Inside the ball, t starts this share above the distance, as the variable of a kink does.</summary>
    private const double Margin = 0.01;

    /// <summary>Where the distance starts at zero, t starts at this share of its size, so that d has some effect.</summary>
    private const double LeastStart = 1e-6;

    /// <summary>The position of its first row t d = u among the form's ties.</summary>
    private int _firstTie;

    /// <summary>The position of its row t ≥ 0 among the form's inequalities.</summary>
    private int _lengthRow;

    public int LengthVariable => lengthVariable;

    /// <summary>Appends the starts and sizes of t and d.</summary>
    /// <param name="values">Every node's value at the start.</param>
    /// <param name="spreads">How far each node typically moves.</param>
    public void Declare(double[] values, double[] spreads, List<double> starts, List<double> sizes)
    {
        var size = terms.Max(term => Math.Sqrt(term.Weight) * spreads[term.Node]);
        var components = terms.ConvertAll(term => Math.Sqrt(term.Weight) * values[term.Node]);
        var distance = Math.Sqrt(components.Sum(component => component * component));
        var hasDirection = distance > 0 && double.IsFinite(distance);
        var length =
            !hasDirection ? LeastStart * size
            : isOnSphere ? distance
            : ((1 + Margin) * distance) + (LeastStart * size);
        var anyComponent = isOnSphere ? 1 / Math.Sqrt(terms.Count) : 0;
        starts.Add(length);
        starts.AddRange(components.Select(component => hasDirection ? component / length : anyComponent));
        sizes.Add(size);
        sizes.AddRange(Enumerable.Repeat(1.0, terms.Count));
    }

    /// <summary>Appends its rows, and returns the node of t.</summary>
    /// <param name="copies">Where the graph has the terms' nodes.</param>
    /// <param name="ties">Rows that must be zero.</param>
    /// <param name="inequalities">Rows that must not be negative.</param>
    public int Write(ExpressionGraph graph, int[] copies, List<int> ties, List<int> inequalities)
    {
        var length = graph.Variable(lengthVariable);
        var room = ExpressionGraph.One;
        _firstTie = ties.Count;
        foreach (var (k, term) in terms.Index())
        {
            var direction = graph.Variable(lengthVariable + 1 + k);
            var component = graph.Multiply(graph.Constant(Math.Sqrt(term.Weight)), copies[term.Node]);
            ties.Add(graph.Subtract(graph.Multiply(length, direction), component));
            room = graph.Subtract(room, graph.Square(direction));
        }

        (isOnSphere ? ties : inequalities).Add(room);
        _lengthRow = inequalities.Count;
        inequalities.Add(length);
        return length;
    }

    /// <summary>
    /// How far the ties' multipliers are from a slope that the distance has. At the tip the lifted problem is stationary for any d, so
    /// its own conditions would pass a design that gains by leaving in another direction.
    /// </summary>
    /// <param name="ties">The multipliers of the form's ties.</param>
    /// <param name="inequalities">Those of its inequalities.</param>
    /// <param name="gradient">The Lagrangian's.</param>
    public double SlopeError(
        ReadOnlySpan<double> ties,
        ReadOnlySpan<double> inequalities,
        double[] point,
        double[] gradient,
        bool isAtTip
    )
    {
        var pull = ties.Slice(_firstTie, terms.Count);
        var direction = point.AsSpan(lengthVariable + 1, terms.Count);

        // What one unit of the distance adds to the original Lagrangian.
        var weight = gradient[lengthVariable] - Vectors.Dot(pull, direction) - inequalities[_lengthRow];
        if (weight >= 0 || isAtTip)
            return Math.Max(0, Math.Sqrt(Vectors.Dot(pull, pull)) - weight);
        var error = 0.0;
        for (var k = 0; k < pull.Length; k++)
            error = Math.Max(error, Math.Abs(pull[k] + (weight * direction[k])));
        return error;
    }
}
