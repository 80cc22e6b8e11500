using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Derivatives of an analysis's outputs along some directions.</summary>
/// <param name="Matrix">One row for each output, and one column for each direction.</param>
/// <param name="Errors">How far each output's derivatives may be off, times the direction's size.</param>
/// <param name="Blur">The distance, in sizes, over which derivatives change by about their error; zero if the program supplied them.</param>
internal sealed record Slopes(DenseMatrix Matrix, double[] Errors, double Blur)
{
    /// <summary>Each output's second derivative along each direction, where a central difference has shown it above the noise.</summary>
    public Func<int, double[]> Curvatures { get; init; } = _ => [];
}

/// <summary>
/// Takes derivatives by differences. With a relative noise ε, a forward step of 2√ε balances noise and truncation, and a central one
/// of ∛ε (Gill, Murray and Wright 1981, section 8.6). The steps at the first centre are long and irrational, so that they show how many
/// digits the program prints. One more run, at the second centre, shows noise that the digits do not.
/// </summary>
internal sealed class Differences(Sampler sampler)
{
    public const double FirstStep = 1e-3 * 1.2599210498948732;
    public const double LongestStep = 0.05;

    /// <summary>With more noise than this, forward differences keep too few digits.</summary>
    private const double NoisiestForward = 3e-5;

    /// <summary>How often sizes may grow at one centre.</summary>
    private const int MostRaises = 2;

    /// <summary>An input's size is too large if an output would bend by this many times its magnitude over it.</summary>
    private const double Overbent = 1e6;

    /// <summary>Noise alone can bend three values by twice its size.</summary>
    private const double VisibleBend = 3;

    /// <summary>Noise is misjudged if it is this many times what was assumed.</summary>
    private const double Misjudged = 4;

    private Sample _center = null!;
    private DifferenceStep _step;
    private int _centerCount;
    private bool _isRefined;
    private bool _isNoiseUnknown;
    private bool _hasForcedSteps;

    /// <summary>Whether the noise is measured along lines of its own, and not guessed from one run.</summary>
    private bool _measuresNoise;

    /// <summary>The most that each output changes over one size, along the directions taken at this centre.</summary>
    private double[] _centerScales = [];

    public OutputNoise Noise { get; } = new(sampler);

    private bool IsFirstCenter => _centerCount == 1;

    private bool HasGivenStep => sampler.Runner.Spec.Step is not null;

    /// <summary>Whether noise or an input's resolution has forced central differences.</summary>
    public bool IsVeryNoisy(double[] values) => Noise.Relative(values) > NoisiestForward || _hasForcedSteps;

    /// <summary>Asks for central differences from now on.</summary>
    public void Refine() => _isRefined = true;

    /// <summary>Has the noise measured along lines of its own, from the next differences on.</summary>
    public void MeasureNoise()
    {
        _isNoiseUnknown |= !_measuresNoise;
        _measuresNoise = true;
    }

    /// <summary>The blur of derivatives that were taken now.</summary>
    public double Blur(double[] values) => Suitable(values, 0).Blur;

    /// <summary>The length of the steps that are likely to be taken at the next centre, in sizes.</summary>
    public double NextStep(double[] values) => Math.Max(Suitable(values, 0).Length, _centerCount == 0 ? FirstStep : 0);

    /// <summary>Goes on to another centre, or begins this one again.</summary>
    public void MoveTo(Sample center)
    {
        _center = center;
        _centerCount++;
        _isNoiseUnknown |= Noise.FollowMagnitudes(center.Values) || (_centerCount == 2 && !_measuresNoise);
        _centerScales = [];
    }

    /// <summary>
    /// Takes in how much the outputs bend. At a minimum their slopes say nothing of that, and it sets a forward difference's error.
    /// A central difference has no such error, and curvature that was learnt from noise would only mislead it.
    /// </summary>
    public void ObserveCurvature(QuadraticModel model)
    {
        var sizes = sampler.Sizes.Of(model.Frame);
        for (var k = 0; k < model.OutputCount; k++)
        {
            var bends = model
                .Hessians[k]
                .Curvatures(sizes.Length)
                .Zip(sizes, (curvature, size) => Math.Abs(curvature) * size * size)
                .ToArray();
            Noise.Bends[k] = _step.IsCentral ? 0 : Vectors.MaxAbs(bends);
            var magnitude =
                Math.Abs(model.CenterValues[k]) + Vectors.MaxAbsProduct(model.Slopes.Row(k), sizes) / Overbent;
            foreach (var (direction, bend) in model.Frame.Directions.Zip(bends))
            {
                if (direction.IsSingleInput && bend > Overbent * magnitude)
                    sampler.Sizes.Limit(direction.First, Math.Sqrt(magnitude / bend));
            }
        }
    }

    /// <summary>A direction whose runs all fail has NaN for its derivatives.</summary>
    /// <param name="expected">The derivatives that the local model predicts, or zeros.</param>
    public Slopes Along(Direction[] directions, DenseMatrix expected)
    {
        var isFirstBatch = _centerScales.Length == 0;
        var rounding = RoundingOfShapes(directions);
        if (isFirstBatch || Suitable(_center.Values, rounding).Length > _step.Length)
            _step = Suitable(_center.Values, rounding);
        if (IsFirstCenter && !HasGivenStep)
            _step = _step with { Length = Math.Max(_step.Length, FirstStep) };

        var checks = new StepChecks(sampler, Noise, _center);
        var differences = Take(directions);
        if (IsFirstCenter)
        {
            differences = TakeAgain(directions, differences, checks.RaiseTinySizes(directions, differences));
            checks.FindScales(directions, differences);
        }

        var resolved = new StillInputs(sampler, Noise, _center).Widen(directions, differences, expected);
        differences = TakeAgain(directions, differences, resolved);
        if (resolved.Length > 0 && IsFirstCenter)
            checks.FindScales(directions, differences);
        Noise.FollowSteps(directions, differences, isFirstBatch);

        if (!HasGivenStep)
        {
            if (_isNoiseUnknown && _measuresNoise)
                MeasureRoughness(directions, Matrix(differences));
            else if (_isNoiseUnknown)
                checks.MeasureNoise(directions, differences, _step.Length);
            if (_step.IsCentral)
                checks.FollowNoise(differences);
            checks.FindHiddenSlopes(directions, differences, expected, _step.Length);
            _isNoiseUnknown = false;
            if (
                Suitable(_center.Values, rounding) is var better
                && better.Length > (_step.IsCentral ? 4 : 8) * _step.Length
            )
            {
                _step = better;
                differences = Take(directions);
            }

            for (var raises = 0; raises < MostRaises && _step.IsCentral; raises++)
                differences = TakeAgain(directions, differences, checks.RaiseFaintSizes(directions, differences));
        }

        Noise.FollowSteps(directions, differences, isFirstBatch);
        _hasForcedSteps = directions
            .Zip(differences)
            .Any(pair =>
                pair.Second.IsCentral && pair.Second.Distance > 2 * _step.Length * sampler.Sizes.Of(pair.First)
            );
        ObserveScales(checks.Scales(directions, differences));
        var errors = Errors(rounding).Zip(ErrorsOfCoarseInputs(directions, differences), Math.Max);
        return new Slopes(Matrix(differences), [.. errors], _step.Blur)
        {
            Curvatures = output => Curvatures(directions, differences, output),
        };
    }

    /// <summary>Whether an input that had no effect at an earlier centre has one here, which its difference has not shown.</summary>
    public bool WakesStillInput(Sample center, QuadraticModel model)
    {
        var still = model
            .Frame.Directions.Where(
                (own, j) =>
                    own.IsSingleInput && sampler.Steps.IsStill(own.First) && Vectors.MaxAbs(model.Slopes.Column(j)) == 0
            )
            .ToArray();
        var steps = Array.ConvertAll(still, own => (own, _step.Length * sampler.Sizes[own.First]));
        return new StillInputs(sampler, Noise, center).Resolve(steps).Contains(true) && !_measuresNoise;
    }

    /// <summary>Measures the noise at a centre. Returns whether the slopes there have assumed far less, or at a dead end far more.</summary>
    public bool IsNoiseMisjudged(Sample center, QuadraticModel model, bool isDeadEnd)
    {
        if (new Roughness(sampler, center, model.Frame.Directions, model.Slopes).Measure() is not { } measured)
            return false;
        var factor =
            isDeadEnd ? 1
            : _measuresNoise ? Misjudged * Misjudged
            : Misjudged;
        return measured
            .Index()
            .Any(own =>
            {
                var assumed = Noise.Of(own.Index, center.Values[own.Index]);
                var roundOff = VectorSizes.RoundOffShare * Noise.Magnitude(own.Index, center.Values[own.Index]);
                return own.Item > (factor * assumed) + roundOff
                    || (isDeadEnd && assumed > (Misjudged * own.Item) + roundOff);
            });
    }

    private void MeasureRoughness(Direction[] directions, DenseMatrix slopes)
    {
        if (
            !Vectors.AllFinite(slopes.Values)
            || new Roughness(sampler, _center, directions, slopes).Measure() is not { } measured
        )
            return;

        // The noise of the printed digits is known at every value, and must not be kept as that of this one.
        foreach (var (k, value) in _center.Values.Index())
            Noise.Set(k, value, measured[k] > Misjudged * sampler.Resolutions[k].At(value) ? measured[k] : 0);
    }

    /// <summary>The step that suits what is known of the noise.</summary>
    /// <param name="rounding">The relative error with which the inputs are written.</param>
    private DifferenceStep Suitable(double[] values, double rounding)
    {
        var noise = Math.Max(Noise.Relative(values), rounding);
        var isCentral = _isRefined || noise > NoisiestForward;
        var length = Math.Min(LongestStep, isCentral ? Math.Cbrt(noise) : 2 * Math.Sqrt(noise));
        return new DifferenceStep(sampler.Runner.Spec.Step ?? length, isCentral);
    }

    /// <summary>A template rounds each element of a vector by itself, so the step leaves its direction. That acts like noise.</summary>
    private double RoundingOfShapes(Direction[] directions) =>
        directions
            .Where(direction => !direction.IsSingleInput)
            .DistinctBy(direction => direction.First)
            .SelectMany(direction => Enumerable.Range(direction.First, direction.Move.Length))
            .Select(input => 0.5 * sampler.Quantum(input, _center.Point[input]) / sampler.Sizes[input])
            .Append(0)
            .Max();

    /// <summary>The steps of a coarse input are no noise along the others.</summary>
    private double[] Curvatures(Direction[] directions, Difference[] differences, int output) =>
        [.. directions.Zip(differences, (direction, difference) =>
            {
                var isCoarse = direction.IsSingleInput && sampler.Steps.Resolution(direction.First) > 0;
                var noise = isCoarse
                    ? Noise.Of(output, _center.Values[output])
                    : Noise.BesideSteps(output, _center.Values[output]);
                var bend = difference.Bends[output];
                return Math.Abs(bend) > VisibleBend * noise
                    ? 2 * bend / (difference.Distance * difference.Distance)
                    : 0;
            })];

    private DenseMatrix Matrix(Difference[] differences) =>
        DenseMatrix
            .OfRows([.. differences.Select(difference => difference.Slopes)], _center.Values.Length)
            .Transposed();

    private Difference[] Take(IEnumerable<Direction> directions) =>
        Task.WhenAll(directions.Select(direction => Difference.TakeAsync(sampler, _center, direction, _step)))
            .GetAwaiter()
            .GetResult();

    private Difference[] TakeAgain(Direction[] directions, Difference[] differences, int[] which)
    {
        var renewed = (Difference[])differences.Clone();
        foreach (var (index, difference) in which.Zip(Take(which.Select(index => directions[index]))))
            renewed[index] = Vectors.AllFinite(difference.Slopes) ? difference : differences[index];
        return renewed;
    }

    private void ObserveScales(double[] scales)
    {
        var isFirstBatch = _centerScales.Length == 0;
        _centerScales = isFirstBatch ? scales : [.. scales.Zip(_centerScales, Math.Max)];
        for (var k = 0; k < scales.Length; k++)
            Noise.Scales[k] = Math.Max(scales[k], (isFirstBatch ? 0.1 : 1) * Noise.Scales[k]);
    }

    /// <summary>
    /// An input with a coarse resolution is off by more of the output's curvature: its step is longer than the others, and may lie beside
    /// the centre by as much as the resolution.
    /// </summary>
    private double[] ErrorsOfCoarseInputs(Direction[] directions, Difference[] differences)
    {
        var errors = new double[_center.Values.Length];
        foreach (var (direction, difference) in directions.Zip(differences).Where(pair => pair.First.IsSingleInput))
        {
            var size = sampler.Sizes.Of(direction);
            var length = difference.Distance / size;
            var truncation = length <= 2 * _step.Length ? 0 : (difference.IsCentral ? 0.3 * length : 0.5) * length;
            var offset = 0.5 * sampler.Steps.Resolution(direction.First) / size;
            for (var k = 0; k < errors.Length; k++)
            {
                var bend = 2 * Math.Abs(difference.Bends[k]) / (length * length);
                var error = (truncation * Math.Max(Math.Abs(difference.Slopes[k]) * size, bend)) + (offset * bend);
                errors[k] = double.MaxNumber(errors[k], error);
            }
        }

        return errors;
    }

    private double[] Errors(double rounding)
    {
        var digits = sampler.Resolutions.Max(resolution => resolution.Digits);
        var length = _step.Length;

        // A program whose outputs nothing moves may not have read its inputs, or may print a fixed value when it fails.
        if (!Array.Exists(sampler.Resolutions, resolution => resolution.HasChanged))
            return Array.ConvertAll(_center.Values, Math.Abs);
        return Vectors.Generate(_center.Values.Length, k =>
        {
            // An output that has never been seen to change may still have a slope below its last digit.
            if (!sampler.Resolutions[k].HasChanged)
                return 2 * sampler.Resolutions[k].At(_center.Values[k], digits) / LongestStep;
            var noise = Noise.Of(k, _center.Values[k]) + (rounding * _centerScales[k]);
            var bend = Math.Max(_centerScales[k], Noise.Bends[k]);
            return _step.IsCentral
                ? (noise / length) + (0.3 * length * length * bend)
                : (2 * noise / length) + (0.5 * length * bend);
        });
    }
}
