using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Derivatives of an analysis's outputs, one row for each.</summary>
/// <param name="Errors">How far each output's derivatives may be off, times the input's size.</param>
/// <param name="Blur">The distance, in sizes, over which derivatives change by about their error; zero if the program supplied them.</param>
internal sealed record Slopes(double[][] Rows, double[] Errors, double Blur);

/// <summary>
/// Takes derivatives by differences. With a relative noise ε, a forward step of 2√ε balances noise and truncation, and a central one
/// of ∛ε (Gill, Murray and Wright 1981, section 8.6). The first step is long and irrational, so that it shows how many digits the
/// program prints. One more run, beside the second derivatives taken, shows noise that the digits do not.
/// A noisy output that has since become far smaller is measured again.
/// </summary>
internal sealed class Differences(Probe probe)
{
    private const double FirstStep = 1e-3 * 1.2599210498948732,
        LongestStep = 0.05;

    /// <summary>With more noise than this, forward differences keep too few digits.</summary>
    private const double NoisiestForward = 3e-5;

    private readonly double[] _noise = new double[probe.Resolutions.Length],
        _scales = new double[probe.Resolutions.Length];

    /// <summary>The largest that each output has been since its noise was measured.</summary>
    private readonly double[] _magnitudes = new double[probe.Resolutions.Length];
    private bool _isRefined;
    private int _taken;

    /// <summary>How far an output's value may be off.</summary>
    public double Noise(int output, double value) =>
        probe.Resolutions[output] is { HasChanged: true } own ? Math.Max(_noise[output], own.At(value)) : 0;

    /// <summary>Asks for central differences from now on.</summary>
    /// <param name="noise">What each output has shown of its noise.</param>
    public void Refine(double[] noise)
    {
        _isRefined = true;
        for (var k = 0; k < noise.Length; k++)
            _noise[k] = Math.Max(_noise[k], noise[k]);
    }

    /// <summary>The blur of derivatives that were taken now.</summary>
    public double Blur(double[] values) => Blur(Choose(values));

    /// <summary>The step in sizes that suits what is known of the noise, and whether to take it to both sides.</summary>
    private (double Step, bool IsCentral) Choose(double[] values)
    {
        var noise = values
            .Select((value, k) => _scales[k] > 0 ? Noise(k, value) / _scales[k] : 0)
            .Append(4 * Vectors.Epsilon)
            .Max();
        var isCentral = _isRefined || noise > NoisiestForward;
        return (
            probe.Runner.Spec.Step
                ?? (
                    _taken == 0 ? FirstStep : Math.Min(LongestStep, isCentral ? Math.Cbrt(noise) : 2 * Math.Sqrt(noise))
                ),
            isCentral
        );
    }

    /// <summary>An input whose runs all fail has NaN for its derivatives.</summary>
    public Slopes At(double[] point, double[] values)
    {
        var isNoiseUnknown = _taken == 1 || ForgetNoiseOfShrunkOutputs(values);
        var (step, isCentral) = Choose(values);
        var rows = Take(point, values, step, isCentral);
        if (_taken == 0)
            LookFurther(point, values, rows);
        if (isNoiseUnknown && probe.Runner.Spec.Step is null)
            MeasureNoise(point, values, rows, step);
        var isRepeated = (_taken++ == 0 || isNoiseUnknown) && Choose(values).Step > (isCentral ? 4 : 8) * step;
        if (isRepeated)
        {
            (step, isCentral) = Choose(values);
            rows = Take(point, values, step, isCentral);
        }

        var errors = Vectors.Generate(values.Length, k =>
        {
            var scale = Scale(rows[k]);
            _scales[k] = Math.Max(scale, 0.1 * _scales[k]);
            _magnitudes[k] = Math.Max(_magnitudes[k], Magnitude(k, values));
            return !probe.Resolutions[k].HasChanged ? Hidden(k, values[k])
                : isCentral ? (Noise(k, values[k]) / step) + (0.3 * step * step * scale)
                : (2 * Noise(k, values[k]) / step) + (0.5 * step * scale);
        });
        return new Slopes(rows, errors, Blur((step, isCentral)));
    }

    private static double Blur((double Step, bool IsCentral) choice) =>
        choice.IsCentral ? 4 * choice.Step * choice.Step : choice.Step;

    /// <summary>The slope that an output may have although it has never been seen to change.</summary>
    private double Hidden(int output, double value) =>
        Enumerable.Range(0, probe.Bounds.Length).Any(probe.Moves)
            ? 2 * probe.Resolutions[output].At(value, probe.Resolutions.Max(own => own.Digits)) / LongestStep
            : 0;

    private double Scale(double[] row) =>
        row.Select((slope, j) => double.IsFinite(slope) ? Math.Abs(slope) * probe.Sizes[j] : 0).Append(0).Max();

    private double Magnitude(int output, double[] values) => Math.Abs(values[output]) + _scales[output];

    /// <summary>Noise may shrink with its output or stay. This assumes the first, and a new measurement then shows the second.</summary>
    private bool ForgetNoiseOfShrunkOutputs(double[] values)
    {
        var hasShrunk = false;
        for (var k = 0; k < values.Length; k++)
        {
            if (_noise[k] > 0 && Magnitude(k, values) / _magnitudes[k] is < 0.03 and var share)
                (_noise[k], _magnitudes[k], hasShrunk) = (share * _noise[k], Magnitude(k, values), true);
        }

        return hasShrunk;
    }

    /// <summary>An output that has not moved is constant, or printed too coarsely for the first step. A long step tells which.</summary>
    private void LookFurther(double[] point, double[] values, double[][] rows)
    {
        for (var k = 0; k < values.Length; k++)
            _scales[k] = Scale(rows[k]);
        var isUnclear =
            Enumerable.Range(0, point.Length).Any(probe.Moves)
            && Enumerable.Range(0, values.Length).Any(k => _scales[k] == 0 && probe.Resolutions[k].Digits < 12);
        if (!isUnclear || probe.Run(probe.Beside(point, LongestStep)) is not { } far)
            return;
        for (var k = 0; k < values.Length; k++)
            _scales[k] = _scales[k] > 0 ? _scales[k] : Math.Abs(far.Values[k] - values[k]) / LongestStep;
    }

    /// <summary>Over so short a step the derivatives predict a smooth program almost exactly. What they miss is noise.</summary>
    private void MeasureNoise(double[] point, double[] values, double[][] rows, double step)
    {
        var beside = probe.Beside(point, -step);
        var (moves, isFlat) = (
            Vectors.Generate(point.Length, j => beside[j] - point[j]),
            Array.TrueForAll(rows, row => Scale(row) == 0)
        );
        if (probe.Run(beside) is not { } run)
            return;
        for (var k = 0; k < values.Length; k++)
        {
            var miss = Math.Abs(run.Values[k] - values[k] - Vectors.Dot(rows[k], moves));
            if (miss > 5 * point.Length * (Noise(k, values[k]) + (10 * step * step * _scales[k])))
                _noise[k] = 2 * miss / Math.Sqrt(point.Length);

            // A program that moved at the first step and not at this one rounds inside.
            _noise[k] = isFlat ? Math.Max(_noise[k], 0.01 * FirstStep * _scales[k]) : _noise[k];
            _magnitudes[k] = Magnitude(k, values);
        }
    }

    private double[][] Take(double[] point, double[] values, double step, bool isCentral)
    {
        var columns = Task.WhenAll(point.Select((_, j) => ColumnAsync(point, values, j, step, isCentral ? 2 : 1)))
            .GetAwaiter()
            .GetResult();
        return [.. values.Select((_, k) => Array.ConvertAll(columns, column => column[k]))];
    }

    /// <summary>At a bound, or where a run fails, the step turns round or changes its length.</summary>
    private async Task<double[]> ColumnAsync(double[] point, double[] values, int input, double step, int wanted)
    {
        if (!probe.Moves(input))
            return new double[values.Length];
        var (value, (low, high)) = (point[input], probe.Bounds[input]);
        var length = Math.Min(
            Math.Max(
                step * probe.Sizes[input],
                Math.Max(probe.Quantum(input, value), 64 * Vectors.Epsilon * Math.Abs(value))
            ),
            0.25 * (high - low)
        );
        var places = new Queue<double>(
            ((double[])[1, -1, 2, -2, 1.5, -1.5, 0.7, -0.7])
                .Select(share => value + (share * length))
                .Where(place => place >= low && place <= high)
                .Select(place => probe.Written(input, place))
                .Where(place => place != value)
                .Distinct()
                .Take(wanted + 3)
        );
        List<(double Offset, double[] Values)> found = [];
        while (found.Count < wanted && places.Count > 0)
        {
            var next = Enumerable
                .Range(0, Math.Min(wanted - found.Count, places.Count))
                .Select(_ => places.Dequeue())
                .ToArray();
            var runs = await Task.WhenAll(
                next.Select(place => probe.RunAsync([.. point[..input], place, .. point[(input + 1)..]]))
            );
            found.AddRange(
                next.Zip(runs)
                    .Where(pair => probe.Observed(pair.Second) is not null)
                    .Select(pair => (pair.First - value, pair.Second!.Values))
            );
        }

        return Vectors.Generate(values.Length, k => found switch
            {
                [var (a, first)] => (first[k] - values[k]) / a,
                [var (a, first), var (b, second)] => (
                    ((first[k] - values[k]) * b / a) - ((second[k] - values[k]) * a / b)
                ) / (b - a),
                _ => double.NaN,
            });
    }
}
