using Parley.Shared.Expressions;
using Parley.Shared.Models;

namespace Parley.Shared.Surrogates;

/// <summary>A node that the trust region holds near its value at the centre.</summary>
/// <param name="Size">How far it may move for each unit of the radius.</param>
internal sealed record Wall(int Node, double Value, double Size)
{
    /// <summary>Expressions are exact, so a variable that no analysis reads may move this many radii.</summary>
    public const double Leeway = 10;

    /// <summary>The least that it may become, whatever the radius.</summary>
    public double Floor { get; init; } = double.NegativeInfinity;

    /// <summary>A wall with that leeway for each free variable that has none yet.</summary>
    /// <param name="program">It has the variables' sizes.</param>
    /// <param name="values">Every node's value at the centre.</param>
    public static Wall[] Complete(Wall[] walls, ModelProgram program, double[] values)
    {
        var graph = program.Model.Graph;
        var taken = walls.Select(wall => wall.Node).ToHashSet();
        var all = walls.ToList();
        for (var node = 0; node < graph.Count; node++)
        {
            if (
                graph[node] is (Operation.Variable, var variable, _)
                && !taken.Contains(node)
                && Array.BinarySearch(program.Free, variable) is >= 0 and var i
            )
                all.Add(new Wall(node, values[node], Leeway * program.SizeAt(i, values[node])));
        }

        return [.. all];
    }

    public double Lower(double radius) => Math.Max(Value - (radius * Size), Floor);

    public double Upper(double radius) => Value + (radius * Size);

    /// <summary>The radius that a design with these values of the nodes needs.</summary>
    public double Distance(double[] values) => Math.Abs(values[Node] - Value) / Size;
}
