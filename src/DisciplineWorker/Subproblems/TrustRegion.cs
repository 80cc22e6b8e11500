using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Surrogates;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>Where a discipline's local models are trusted: a box around the inputs of its analyses.</summary>
internal static class TrustRegion
{
    /// <summary>An input that the model has just foreseen well may move this many radii.</summary>
    private const double WellPredictedLeeway = 3;

    /// <summary>A positive lower bound often guards a pole at zero, so an input keeps this share of its value in one step.</summary>
    private const double LeastShareKept = 0.1;

    /// <param name="values">Every node's value at the centre.</param>
    public static Wall[] Walls(ModelProgram program, double[] values)
    {
        var model = program.Model;
        var walls = new Dictionary<int, Wall>();
        foreach (var (analysis, local) in model.Analyses.Zip((model.Simulator as Simulator)?.Models ?? []))
        {
            foreach (var place in analysis.Spec.Inputs.Places())
            {
                // A wall for each element of a computed field would cost more than the field. The variables behind it are held instead.
                var moving = place.Indices().Where(local.Sampler.Moves).ToArray();
                var computed =
                    moving.Length < VectorSizes.Wide
                        ? []
                        : Array.FindAll(moving, j => model.Graph[analysis.Inputs[j]].Operation != Operation.Variable);
                foreach (var j in moving.Except(computed))
                    Add(OfInput(analysis.Inputs[j], local, j));
                foreach (
                    var wall in computed.Length == 0 ? [] : OfVariablesBehind(computed.Select(j => analysis.Inputs[j]))
                )
                    Add(wall);
            }
        }

        return Wall.Complete([.. walls.Values], program, values);

        void Add(Wall wall) =>
            walls[wall.Node] = walls.TryGetValue(wall.Node, out var other)
                ? wall with
                {
                    Size = Math.Min(wall.Size, other.Size),
                    Floor = Math.Max(wall.Floor, other.Floor),
                }
                : wall;

        Wall OfInput(int node, LocalModel local, int input)
        {
            var leeway = local.Derivatives.Learner.IsWellPredicted[input] ? WellPredictedLeeway : 1;
            var floor = local.Sampler.Bounds[input].Low > 0 ? LeastShareKept * values[node] : double.NegativeInfinity;
            return new Wall(node, values[node], leeway * local.Sampler.Sizes[input]) { Floor = floor };
        }

        IEnumerable<Wall> OfVariablesBehind(IEnumerable<int> nodes)
        {
            var isRead = model.Graph.Reachable(nodes);
            return Wall.Complete([], program, values)
                .Where(wall => isRead[wall.Node])
                .Select(wall => wall with { Size = wall.Size / Wall.Leeway });
        }
    }
}
