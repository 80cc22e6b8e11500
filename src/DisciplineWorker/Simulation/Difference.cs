using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>A point at which an analysis was run, and its outputs there.</summary>
internal sealed record Sample(double[] Point, double[] Values);

/// <param name="Length">In sizes.</param>
/// <param name="IsCentral">Whether it is taken to both sides.</param>
internal readonly record struct DifferenceStep(double Length, bool IsCentral)
{
    /// <summary>The distance, in sizes, over which derivatives change by about their error.</summary>
    public double Blur => IsCentral ? 4 * Length * Length : Length;
}

/// <summary>What the runs along one direction show of each output.</summary>
/// <param name="Slopes">NaN if all runs failed.</param>
/// <param name="Bends">How far the outputs leave their tangents over the step; zero after a single run.</param>
/// <param name="Distance">The step, in the direction's coordinate.</param>
internal sealed record Difference(double[] Slopes, double[] Bends, double Distance)
{
    /// <summary>At a bound, or where a run fails, the step turns round or changes its length, in this order.</summary>
    private static readonly double[] Shares = [1, -1, 2, -2, 1.5, -1.5, 0.7, -0.7, 0.1, -0.1];

    /// <summary>A step spans so many of an input's measured resolutions, since it cannot be made to end where they do.</summary>
    private const double ResolutionsPerStep = 3;

    /// <summary>In sizes. Where an input's resolution forces a longer step, it is taken to both sides.</summary>
    private const double LongestForward = 0.01;

    /// <summary>How many runs along one direction may fail.</summary>
    private const int SpareRuns = 3;

    public bool IsCentral { get; init; }

    public static async Task<Difference> TakeAsync(
        Sampler sampler,
        Sample center,
        Direction direction,
        DifferenceStep step
    )
    {
        var distance = DistanceFor(sampler, center.Point, direction, step.Length);
        var isForcedWide = distance > Math.Max(2 * step.Length, LongestForward) * sampler.Sizes.Of(direction);
        var wanted = step.IsCentral || isForcedWide ? 2 : 1;
        var places = new Queue<double[]>(
            Shares
                .Select(share => sampler.Along(center.Point, direction, share * distance))
                .OfType<double[]>()
                .Where(place => Offset(place) != 0)
                .DistinctBy(Offset)
                .Take(wanted + SpareRuns)
        );
        var found = new List<Sample>();
        while (found.Count < wanted && places.Count > 0)
        {
            var next = Enumerable
                .Range(0, Math.Min(wanted - found.Count, places.Count))
                .Select(_ => places.Dequeue())
                .ToArray();
            foreach (var (place, run) in next.Zip(await Task.WhenAll(next.Select(place => sampler.RunAsync(place)))))
            {
                if (run is Run { Values: var values })
                    found.Add(new Sample(place, values));
            }
        }

        var count = center.Values.Length;
        if (found.Count == 0)
            return new Difference(Vectors.Filled(count, double.NaN), new double[count], distance);
        var a = Offset(found[0].Point);
        var first = Vectors.Generate(count, k => (found[0].Values[k] - center.Values[k]) / a);
        if (found.Count == 1)
            return new Difference(first, new double[count], Math.Abs(a));

        // The parabola through the centre and both runs.
        var b = Offset(found[1].Point);
        var second = Vectors.Generate(count, k => (found[1].Values[k] - center.Values[k]) / b);
        return new Difference(
            Vectors.Generate(count, k => ((first[k] * b) - (second[k] * a)) / (b - a)),
            Vectors.Generate(count, k => a * a * (second[k] - first[k]) / (b - a)),
            Math.Abs(a)
        )
        {
            IsCentral = true,
        };

        double Offset(double[] place) =>
            direction.Coordinate(Vectors.Generate(place.Length, j => place[j] - center.Point[j]));
    }

    /// <summary>A single input's step is never finer than it is written, and leaves room to turn round between its bounds.</summary>
    private static double DistanceFor(Sampler sampler, double[] point, Direction direction, double length)
    {
        if (!direction.IsSingleInput)
            return length;
        var input = direction.First;
        var finest = Math.Max(sampler.Quantum(input, point[input]), 64 * Vectors.Epsilon * Math.Abs(point[input]));
        finest = Math.Max(finest, ResolutionsPerStep * sampler.Steps.Resolution(input));
        var width = sampler.Bounds[input].High - sampler.Bounds[input].Low;
        return Math.Min(Math.Max(length * sampler.Sizes[input], finest), 0.25 * width);
    }
}
