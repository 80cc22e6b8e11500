using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems;

/// <summary>Reads a map or a list of comparisons as rows with bounds.</summary>
internal sealed class ConstraintReader(ExpressionGraph graph, Scope scope, ErrorList errors)
{
    private readonly List<Constraint> _constraints = [];

    public List<Constraint> Read(Element? element)
    {
        if (element is not Sequence list)
        {
            foreach (var entry in errors.Entries(element, "'constraints'", "{limit: x <= 1}, or a list"))
                Add(entry.Name, entry.Value);
            return _constraints;
        }

        for (var k = 0; k < list.Items.Count; k++)
        {
            if (list.Items[k] is Mapping { Entries: [var named] })
                Add(named.Name, named.Value);
            else if (
                list.Items[k] is Scalar { FollowsDecimalComma: true } rest
                && !rest.Value.AsSpan().ContainsAny("=≤≥")
            )
                errors.Add(
                    rest.Location,
                    "this looks like a decimal comma; write numbers with a point and no separators"
                );
            else if (list.Items[k] is Scalar { FollowsDecimalComma: true } unclear)
                errors.Add(unclear.Location, "this may be a decimal comma; write a point, or a space after the comma");
            else
                Add($"constraint {k + 1}", list.Items[k]);
        }

        return _constraints;
    }

    private void Add(string name, Element element)
    {
        var text = errors.Scalar(element, "a comparison");
        if (scope.Parse(text, ExpressionParser.ParseComparison) is { } comparison)
            scope.ForEach(comparison.Ranges, text!, () => Add(scope.Indexed(name), comparison, text!));
    }

    private void Add(string name, ComparisonSyntax comparison, Scalar element)
    {
        // From here on the sides ascend.
        var sides = Array.ConvertAll(comparison.Sides, side => scope.Bind(side, element));
        if (comparison.Relation == Relation.AtLeast)
            Array.Reverse(sides);
        if (sides.Length == 3 && graph.IsConstant(sides[0]) && graph.IsConstant(sides[2]))
        {
            Add(Between(name, sides[0], sides[1], sides[2]), element);
            return;
        }

        for (var k = 1; k < sides.Length; k++)
            Add(Pair(name, sides[k - 1], sides[k], comparison.Relation == Relation.Equal), element);
    }

    /// <summary>Ends that cross by no more than round-off make an equality.</summary>
    private Constraint Between(string name, int low, int body, int high)
    {
        var lower = graph[low].Value;
        var upper = graph[high].Value;
        var roundOff = graph.RoundOffOf(low) + graph.RoundOffOf(high);
        var isPoint = lower > upper && lower - upper <= roundOff;
        return new Constraint(name, body, ExpressionGraph.Zero, lower, isPoint ? lower : upper)
        {
            BoundRoundOff = roundOff,
        };
    }

    private Constraint Pair(string name, int low, int high, bool isEquality)
    {
        if (graph.IsConstant(high))
            return Between(name, isEquality ? high : graph.Constant(double.NegativeInfinity), low, high);
        if (graph.IsConstant(low))
            return Between(name, low, high, isEquality ? low : graph.Constant(double.PositiveInfinity));
        return new Constraint(name, low, high, isEquality ? 0 : double.NegativeInfinity, 0);
    }

    private void Add(Constraint constraint, Element element)
    {
        if (
            constraint.Lower > constraint.Upper
            || constraint.Lower == double.PositiveInfinity
            || constraint.Upper == double.NegativeInfinity
        )
            errors.Add(
                element.Location,
                $"no value lies between the ends {constraint.Lower} and {constraint.Upper} of this constraint"
            );
        else if (double.IsFinite(constraint.Lower) || double.IsFinite(constraint.Upper))
            _constraints.Add(constraint);
    }
}
