using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>
/// Compares the slopes of short differences with what the outputs do over a wide step. Where only a part of a program has an inner
/// tolerance, a short difference is wrong without being zero, and nothing else shows that.
/// </summary>
internal sealed class WideCheck(Sampler sampler, OutputNoise noise)
{
    /// <summary>In sizes.</summary>
    private const double WideStep = 0.02;

    /// <summary>The slopes may miss this share of what an output's steepest does over the step. Its third derivatives miss less.</summary>
    private const double AllowedShare = 4e-3;

    /// <summary>A miss of this share of what the steepest slope does, and so many times what can be explained, shows wrong slopes.</summary>
    private const double GrossShare = 0.1;
    private const double Margin = 4;

    /// <summary>In sizes. Over a longer step a smooth output may rise and fall again.</summary>
    private const double LongestTelling = 0.3;

    /// <summary>For each input, whether a step of the method has already shown its slopes to hold.</summary>
    private readonly bool[] _isConfirmed = new bool[sampler.Bounds.Length];

    /// <summary>
    /// Takes in a step between two centres. The trapezoidal rule must give its change of the outputs, and that test costs no run. Returns
    /// whether it has missed by more than any curvature or kink between the two could explain.
    /// </summary>
    public bool Observe(Frame frame, Measurement before, Measurement after)
    {
        var moves = frame.Coordinates(before.Point, after.Point);
        var lengths = moves.Zip(sampler.Sizes.Of(frame), (move, size) => Math.Abs(move) / size).ToArray();
        var first = before.Slopes.Matrix.Times(moves);
        var last = after.Slopes.Matrix.Times(moves);
        var misses = Vectors.Generate(first.Length, k =>
            after.Values[k] - before.Values[k] - (0.5 * (first[k] + last[k]))
        );
        var errors = Vectors.Generate(first.Length, k => Math.Max(before.Slopes.Errors[k], after.Slopes.Errors[k]));
        var scales = noise.VectorScales();
        foreach (var (direction, length) in frame.Directions.Zip(lengths).Where(pair => pair.First.IsSingleInput))
            _isConfirmed[direction.First] |=
                length >= 0.5 * WideStep && AreSmall(misses, after.Values, scales, length, after.Slopes.Errors);

        var longest = Vectors.MaxAbs(lengths);
        return longest <= LongestTelling
            && misses
                .Index()
                .Any(miss =>
                {
                    var k = miss.Index;
                    var explained =
                        Math.Abs(first[k] - last[k]) + (errors[k] * lengths.Sum()) + noise.Of(k, after.Values[k]);
                    return Math.Abs(miss.Item) > (GrossShare * scales[k] * longest) + (Margin * explained);
                });
    }

    /// <summary>Moves all inputs at once, so it takes a run or two however many they are.</summary>
    public bool Holds(QuadraticModel model, double[] errors)
    {
        var directions = Array.FindAll(model.Frame.Directions, own => !own.IsSingleInput || !_isConfirmed[own.First]);
        if (directions.Length == 0)
            return true;
        var center = model.Center;
        var wide = sampler.Beside(center, directions, WideStep);
        var miss = MissAt(model, wide);
        var scales = noise.VectorScales();
        if (miss is not null && AreSmall(miss, model.CenterValues, scales, WideStep, errors))
            return true;

        // The model's curvature may be at fault. A second run on the same line leaves only the part of the miss that is linear.
        var half = Vectors.Generate(center.Length, j =>
            wide[j] == center[j] ? center[j] : sampler.Written(j, 0.5 * (center[j] + wide[j]))
        );
        if (miss is null || MissAt(model, half) is not { } halfMiss)
            return false;
        return AreSmall(
            Vectors.Generate(miss.Length, k => (4 * halfMiss[k]) - miss[k]),
            model.CenterValues,
            scales,
            WideStep,
            errors,
            noiseFactor: 8
        );
    }

    private double[]? MissAt(QuadraticModel model, double[] point) =>
        sampler.Run(point) is { Values: var values } && model.Values(point) is var predicted
            ? Vectors.Generate(values.Length, k => values[k] - predicted[k])
            : null;

    private bool AreSmall(
        double[] misses,
        double[] values,
        double[] scales,
        double length,
        double[] errors,
        double noiseFactor = 2
    ) =>
        misses
            .Index()
            .All(miss =>
            {
                var k = miss.Index;
                var allowedSlope = (AllowedShare * scales[k]) + errors[k];
                return Math.Abs(miss.Item) <= (noiseFactor * noise.Of(k, values[k])) + (allowedSlope * length);
            });
}
