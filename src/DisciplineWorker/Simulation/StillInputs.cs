using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Widens the step of an input that has moved no output at all, and so measures its resolution.</summary>
internal sealed class StillInputs(Sampler sampler, Sample center)
{
    /// <summary>A step that shows nothing is lengthened by this factor, and the resolution is then found to within the smaller one.</summary>
    private const double Widening = 16;
    private const double Narrowing = 2.1;

    /// <summary>In sizes. An input that does nothing over this distance, to either side, has no effect here.</summary>
    private const double Widest = 0.6;

    /// <summary>Returns the directions that have proved to have an effect, and are to be taken again.</summary>
    /// <param name="retries">Whether an input that was still at an earlier centre is tried again.</param>
    public int[] Widen(Direction[] directions, Difference[] differences, bool retries)
    {
        var still = new List<int>();
        foreach (var (j, direction) in directions.Index().Where(pair => pair.Item.IsSingleInput && Vectors.AllFinite(differences[pair.Index].Slopes)))
        {
            if (Vectors.MaxAbs(differences[j].Slopes) + Vectors.MaxAbs(differences[j].Bends) > 0)
                sampler.Steps.SeeAct(direction.First);
            else if (retries || !sampler.Steps.IsStill(direction.First))
                still.Add(j);
        }

        var edges = Task.WhenAll(still.Select(j => FindEdgeAsync(directions[j], differences[j].Distance))).GetAwaiter().GetResult();
        foreach (var (j, edge) in still.Zip(edges))
            TakeIn(directions[j].First, edge);
        return [.. still.Where((_, k) => edges[k] is not null)];
    }

    private void TakeIn(int input, Edge? edge)
    {
        if (edge is null)
        {
            sampler.Steps.SeeStill(input);
            return;
        }

        sampler.Steps.SeeAct(input);
        sampler.Steps.Resolve(input, Math.Abs(edge.Distance));
    }

    /// <summary>Null if nothing changes as far as the widest step.</summary>
    private async Task<Edge?> FindEdgeAsync(Direction direction, double stillDistance)
    {
        var widest = Widest * sampler.Sizes[direction.First];
        for (var near = stillDistance; near < widest; )
        {
            var far = Math.Min(Math.Max(Widening * near, Differences.FirstStep * sampler.Sizes[direction.First]), widest);
            if ((await ChangeAtAsync(direction, far) ?? await ChangeAtAsync(direction, -far)) is not { } edge)
            {
                near = far;
                continue;
            }

            while (Math.Abs(edge.Distance) > Narrowing * near)
            {
                var middle = Math.Sqrt(near * Math.Abs(edge.Distance));
                if (await ChangeAtAsync(direction, Math.CopySign(middle, edge.Distance)) is { } nearer)
                    edge = nearer;
                else
                    near = middle;
            }

            return edge;
        }

        return null;
    }

    /// <summary>Null if the outputs there are those of the centre, or cannot be had. A step stops at a bound.</summary>
    private async Task<Edge?> ChangeAtAsync(Direction direction, double distance)
    {
        var (value, bounds) = (center.Point[direction.First], sampler.Bounds[direction.First]);
        var point = (double[])center.Point.Clone();
        point[direction.First] = sampler.Written(direction.First, Math.Clamp(value + distance, bounds.Low, bounds.High));
        return point[direction.First] != value && await sampler.RunAsync(point) is { Values: var values } && !values.SequenceEqual(center.Values)
            ? new Edge(distance, values)
            : null;
    }

    /// <summary>The shortest move that has been seen to change an output, and the outputs there.</summary>
    private sealed record Edge(double Distance, double[] Values);
}
