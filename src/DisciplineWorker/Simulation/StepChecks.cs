using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>
/// Looks at the differences taken at one centre for signs that their steps were too short: because the program is noisier than its
/// digits suggest, or because an input is larger than its size suggests. What it finds goes into the noise and the sizes.
/// </summary>
internal sealed class StepChecks(Sampler sampler, OutputNoise noise, Sample center)
{
    /// <summary>A size this far below its vector's, or below one, that also moves no output by more than this share, is round-off.</summary>
    private const double Tiny = 1e-4;

    /// <summary>An input is faint if one size of it moves no output by this share of its magnitude.</summary>
    private const double Faint = 0.05;

    /// <summary>A faint input's size grows by at most this factor at a time, and by <see cref="MostGrowth"/> in all.</summary>
    private const double GrowthAtOnce = 10;
    private const double MostGrowth = 1e4;

    /// <summary>With less relative noise than this, even a faint input shows its slopes.</summary>
    private const double NoiseThatHides = 1e-10;

    /// <summary>A change is visible if it is this many times the noise.</summary>
    private const double Visible = 4;

    /// <summary>An output that bends by less than this share of its change over a step would also be nearly straight over a longer one.</summary>
    private const double Straight = 0.01;

    /// <summary>A step that shows nothing is lengthened by this factor, until it does.</summary>
    private const double Widening = 30;

    private int OutputCount => center.Values.Length;

    /// <summary>The most that each output changes over one size of these directions.</summary>
    public double[] Scales(Direction[] directions, Difference[] differences)
    {
        var scales = new double[OutputCount];
        foreach (var (direction, difference) in directions.Zip(differences))
        {
            for (var k = 0; k < scales.Length; k++)
                scales[k] = double.MaxNumber(scales[k], Math.Abs(difference.Slopes[k]) * sampler.Sizes.Of(direction));
        }

        return scales;
    }

    /// <summary>An output that has not moved is constant, or printed too coarsely for the first step. A long step tells which.</summary>
    public void FindScales(Direction[] directions, Difference[] differences)
    {
        var scales = Scales(directions, differences);
        for (var k = 0; k < scales.Length; k++)
            noise.Scales[k] = Math.Max(noise.Scales[k], scales[k]);
        var unclear = Enumerable
            .Range(0, OutputCount)
            .Where(k => noise.Scales[k] == 0 && sampler.Resolutions[k].Digits < 12)
            .ToArray();
        if (
            unclear.Length == 0
            || sampler.Run(sampler.Beside(center.Point, directions, Differences.LongestStep)) is not { } far
        )
            return;
        foreach (var k in unclear)
            noise.Scales[k] = Math.Abs(far.Values[k] - center.Values[k]) / Differences.LongestStep;
    }

    /// <summary>Over so short a step the derivatives predict a smooth program almost exactly. What they miss is noise.</summary>
    public void MeasureNoise(Direction[] directions, Difference[] differences, double step)
    {
        // Over the longer step that a coarse field would force, curvature would pass for noise.
        var beside = sampler.Beside(center.Point, sampler.Writable(directions, center.Point, step), -step);
        if (sampler.Run(beside) is not { } run)
            return;
        var moves = new Frame(directions, beside.Length).Coordinates(center.Point, beside);

        // An output may be far steeper here than at the last centre, and its curvature would then pass for noise.
        var scales = Scales(directions, differences);
        for (var k = 0; k < OutputCount; k++)
        {
            var value = center.Values[k];
            var miss = Math.Abs(
                run.Values[k] - value - differences.Select((difference, j) => difference.Slopes[k] * moves[j]).Sum()
            );
            var explained =
                5
                * directions.Length
                * (noise.Of(k, value) + (10 * step * step * Math.Max(scales[k], noise.Scales[k])));
            if (miss > explained)
                noise.Set(k, value, 2 * miss / Math.Sqrt(directions.Length));
        }
    }

    /// <summary>Second differences are curvature and noise together, so the usual one among central differences bounds the noise.</summary>
    public void FollowNoise(Difference[] differences)
    {
        if (differences.Length > 0)
            noise.FollowGrowth(center.Values, Vectors.Generate(OutputCount, k => 2 * MedianBend(k)));

        double MedianBend(int output) =>
            differences
                .Select(difference => Math.Abs(difference.Bends[output]))
                .Order()
                .ElementAt(differences.Length / 2);
    }

    /// <summary>
    /// An inner solver with a tolerance gives the very same number after a short step, however many digits it prints. So a slope that
    /// was expected and reads exactly zero is taken again with a long step. If it is there, the first change that shows is the noise.
    /// </summary>
    public void FindHiddenSlopes(Direction[] directions, Difference[] differences, DenseMatrix expected, double step)
    {
        for (var j = 0; j < directions.Length && step < Differences.FirstStep; j++)
        {
            var difference = differences[j];
            var suspects = Enumerable
                .Range(0, OutputCount)
                .Where(k => difference.Slopes[k] == 0 && WouldShow(k, expected[k, j], difference.Distance))
                .ToArray();
            if (suspects.Length == 0)
                continue;
            var wide = Take(directions[j], new DifferenceStep(Differences.FirstStep, IsCentral: true));
            var hidden = suspects
                .Where(k =>
                    WouldShow(k, wide.Slopes[k], difference.Distance)
                    && Math.Abs(wide.Slopes[k]) * wide.Distance > Math.Abs(wide.Bends[k]) / Visible
                )
                .ToList();
            for (var length = Widening * step; hidden.Count > 0; length *= Widening)
            {
                var wider =
                    length < Differences.FirstStep
                        ? Take(directions[j], new DifferenceStep(length, IsCentral: false))
                        : wide;
                foreach (var k in hidden.FindAll(k => Math.Abs(wider.Slopes[k]) > 0))
                {
                    noise.Raise(k, center.Values[k], 0.5 * Math.Abs(wider.Slopes[k]) * wider.Distance);
                    hidden.Remove(k);
                }
            }
        }
    }

    /// <summary>Gives an input whose size is round-off that of its vector. Returns the directions to be taken again.</summary>
    public int[] RaiseTinySizes(Direction[] directions, Difference[] differences) =>
        [
            .. Enumerable
                .Range(0, directions.Length)
                .Where(j =>
                {
                    var input = directions[j].First;
                    return directions[j].IsSingleInput
                        && sampler.Sizes[input] < Tiny * sampler.Sizes.OfVector(input)
                        && Effect(directions[j], differences[j]) < Tiny
                        && sampler.Sizes.TryRaise(input, sampler.Sizes.OfVector(input));
                }),
        ];

    /// <summary>
    /// A variable that starts far below its final size moves the outputs so little that noise hides its slopes, and the design seems
    /// optimal or infeasible. So a faint input along which no output bends gets a larger size. Returns the directions to be taken again.
    /// </summary>
    public int[] RaiseFaintSizes(Direction[] directions, Difference[] differences) =>
        [
            .. Enumerable
                .Range(0, directions.Length)
                .Where(j =>
                {
                    var input = directions[j].First;
                    var effect = Effect(directions[j], differences[j]);
                    if (
                        !directions[j].IsSingleInput
                        || !(effect < Faint)
                        || noise.Relative(center.Values) < NoiseThatHides
                    )
                        return false;
                    if (IsBent(differences[j]))
                        return false;
                    var size = Math.Min(GrowthAtOnce, Visible * Faint / effect) * sampler.Sizes[input];
                    return size <= MostGrowth * sampler.Sizes.First(input) && sampler.Sizes.TryRaise(input, size);
                }),
        ];

    private bool WouldShow(int output, double slope, double distance) =>
        Math.Abs(slope) * distance > Widening * noise.Of(output, center.Values[output]);

    private bool IsBent(Difference difference) =>
        Enumerable
            .Range(0, OutputCount)
            .Any(k =>
                Math.Abs(difference.Bends[k])
                > (Visible * noise.Of(k, center.Values[k]))
                    + (Straight * Math.Abs(difference.Slopes[k]) * difference.Distance)
            );

    /// <summary>The largest share of its magnitude by which an output moves over one size of a direction.</summary>
    private double Effect(Direction direction, Difference difference) =>
        Enumerable
            .Range(0, OutputCount)
            .Select(k =>
                difference.Slopes[k] == 0
                    ? 0
                    : Math.Abs(difference.Slopes[k])
                        * sampler.Sizes.Of(direction)
                        / noise.Magnitude(k, center.Values[k])
            )
            .Aggregate(0.0, Math.Max);

    private Difference Take(Direction direction, DifferenceStep step) =>
        Difference.TakeAsync(sampler, center, direction, step).GetAwaiter().GetResult();
}
