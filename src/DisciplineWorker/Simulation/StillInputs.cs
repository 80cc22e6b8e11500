using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Widens the step of an input that has moved no output at all, and so measures its resolution.</summary>
internal sealed class StillInputs(Sampler sampler, OutputNoise noise, Sample center)
{
    /// <summary>A step that shows nothing is lengthened by this factor, and the resolution is then found to within the smaller one.</summary>
    private const double Widening = 16;
    private const double Narrowing = 2.1;

    /// <summary>In sizes. An input that does nothing over this distance, to either side, has no effect here.</summary>
    private const double Widest = 0.6;

    /// <summary>A change of up to so many of an output's last digits is the printing's doing, and no step of the program.</summary>
    private const double LastDigits = 30;

    /// <summary>The curvature and the expected slope are only estimates, so a step may bend this many times as much as they say.</summary>
    private const double BendMargin = 4;

    /// <summary>Returns the directions that have proved to have a resolution, and are to be taken again.</summary>
    /// <param name="expected">The derivatives that the local model predicts, or zeros.</param>
    public int[] Widen(Direction[] directions, Difference[] differences, DenseMatrix expected)
    {
        var still = new List<int>();
        foreach (var (j, direction) in directions.Index())
        {
            var (input, difference) = (direction.First, differences[j]);
            if (!direction.IsSingleInput || !Vectors.AllFinite(difference.Slopes))
                continue;
            if (Vectors.MaxAbs(difference.Slopes) + Vectors.MaxAbs(difference.Bends) > 0)
                sampler.Steps.SeeAct(
                    input,
                    isShortStep: difference.Distance < 0.1 * Differences.FirstStep * sampler.Sizes[input]
                );
            else if (!sampler.Steps.IsStill(input) && !IsLevel(input, expected.Column(j), difference.Distance))
                still.Add(j);
        }

        var hasResolution = Resolve([.. still.Select(j => (directions[j], differences[j].Distance))]);
        return [.. still.Where((_, k) => hasResolution[k])];
    }

    /// <summary>Measures the resolution of inputs that have shown nothing over some distance. Returns for each whether it has one.</summary>
    public bool[] Resolve((Direction Direction, double Distance)[] still)
    {
        var edges = Task.WhenAll(still.Select(own => FindEdgeAsync(own.Direction, own.Distance)))
            .GetAwaiter()
            .GetResult();
        return [.. still.Zip(edges, (own, edge) => TakeIn(own.Direction.First, edge))];
    }

    /// <summary>
    /// Whether nothing was to be seen, as at a minimum: the slopes have come down to the last digits, or so far that the step may have
    /// crossed the minimum and risen as high again.
    /// </summary>
    private bool IsLevel(int input, double[] expected, double distance)
    {
        var isFine = sampler.Steps.IsFine(input);
        var rise = isFine ? BendMargin * Math.Pow(distance / sampler.Sizes[input], 2) : 0;
        return sampler.Steps.HasActed(input)
            && (isFine || !Array.Exists(sampler.Resolutions, own => own.HasAllDigits))
            && IsWithinDigits(k => Math.Max(0, Math.Abs(expected[k] * distance) - (rise * noise.Bends[k])));
    }

    private bool IsWithinDigits(Func<int, double> change) =>
        center
            .Values.Index()
            .All(own => Math.Abs(change(own.Index)) <= LastDigits * sampler.Resolutions[own.Index].At(own.Item));

    private bool TakeIn(int input, Edge? edge)
    {
        if (edge is null)
        {
            sampler.Steps.SeeStill(input);
            return false;
        }

        sampler.Steps.SeeAct(input, isShortStep: false);
        if (IsWithinDigits(k => edge.Values[k] - center.Values[k]))
            return false;
        sampler.Steps.Resolve(input, Math.Abs(edge.Distance));
        return true;
    }

    /// <summary>Null if nothing changes as far as the widest step.</summary>
    private async Task<Edge?> FindEdgeAsync(Direction direction, double stillDistance)
    {
        var widest = Widest * sampler.Sizes[direction.First];
        for (var near = stillDistance; near < widest; )
        {
            var far = Math.Min(
                Math.Max(Widening * near, Differences.FirstStep * sampler.Sizes[direction.First]),
                widest
            );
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
        point[direction.First] = sampler.Written(
            direction.First,
            Math.Clamp(value + distance, bounds.Low, bounds.High)
        );
        return
            point[direction.First] != value
            && await sampler.RunAsync(point) is { Values: var values }
            && !values.SequenceEqual(center.Values)
            ? new Edge(distance, values)
            : null;
    }

    /// <summary>The shortest move that has been seen to change an output, and the outputs there.</summary>
    private sealed record Edge(double Distance, double[] Values);
}
