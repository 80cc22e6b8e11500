using Parley.Shared.Models;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>How far each output of an analysis may be off: by its printed digits, and by what runs have shown behind them.</summary>
internal sealed class OutputNoise(Sampler sampler)
{
    /// <summary>Noise is measured again once its output has shrunk to this share.</summary>
    private const double ShrunkShare = 0.03;

    private readonly Range[] _places = sampler.Runner.Spec.Outputs.Places();
    private readonly double[] _measured = new double[sampler.Resolutions.Length];

    /// <summary>What each output jumps by at the steps of the inputs whose resolution is known, halved.</summary>
    private readonly double[] _ofSteps = new double[sampler.Resolutions.Length];

    /// <summary>The largest that each output has been since its noise was measured.</summary>
    private readonly double[] _magnitudes = new double[sampler.Resolutions.Length];

    /// <summary>Each output's noise as a share of its magnitude, when that was measured.</summary>
    private readonly double[] _shares = new double[sampler.Resolutions.Length];

    /// <summary>The most that each output changes over one size of an input. It falls by at most a factor of ten at a centre.</summary>
    public double[] Scales { get; } = new double[sampler.Resolutions.Length];

    /// <summary>The most that each output's slope changes over one size of an input, times that size, as far as that has been learnt.</summary>
    public double[] Bends { get; } = new double[sampler.Resolutions.Length];

    public double Of(int output, double value) => Math.Max(BesideSteps(output, value), _ofSteps[output]);

    /// <summary>The noise of runs that move no input with a known resolution.</summary>
    public double BesideSteps(int output, double value) =>
        sampler.Resolutions[output] is { HasChanged: true } resolution
            ? Math.Max(_measured[output], resolution.At(value))
            : 0;

    public double Magnitude(int output, double value) => Math.Abs(value) + Scales[output];

    /// <summary>For each output, the most that it, or any other of its field, changes or bends over one size of an input.</summary>
    public double[] VectorScales()
    {
        var scales = (double[])Scales.Clone();
        foreach (var field in _places.Where(place => place.Length() >= VectorSizes.Wide))
            scales.AsSpan(field).Fill(Vectors.MaxAbs(Scales.AsSpan(field)));
        return Vectors.Generate(scales.Length, k => Math.Max(Bends[k], scales[k]));
    }

    /// <summary>Whether runs have shown any noise behind the printed digits.</summary>
    public bool IsMeasured => Vectors.MaxAbs(_measured) + Vectors.MaxAbs(_ofSteps) > 0;

    /// <summary>The jumps at an input's steps shrink with the slopes, so they follow from the differences at each centre.</summary>
    /// <param name="areFirst">Whether these are the first differences at their centre.</param>
    public void FollowSteps(Direction[] directions, Difference[] differences, bool areFirst)
    {
        if (areFirst)
            Array.Clear(_ofSteps);
        foreach (var (direction, difference) in directions.Zip(differences).Where(pair => pair.First.IsSingleInput))
        {
            var resolution = sampler.Steps.Resolution(direction.First);
            var share = resolution / difference.Distance;
            for (var k = 0; k < _ofSteps.Length && resolution > 0; k++)
            {
                var jump =
                    (Math.Abs(difference.Slopes[k]) * resolution) + (Math.Abs(difference.Bends[k]) * share * share);
                _ofSteps[k] = double.MaxNumber(_ofSteps[k], 0.5 * jump);
            }
        }
    }

    /// <summary>Takes in that an output has at least this noise.</summary>
    public void Raise(int output, double value, double noise)
    {
        if (noise > _measured[output])
            Set(output, value, noise);
    }

    public void Set(int output, double value, double noise)
    {
        _measured[output] = noise;
        _magnitudes[output] = Magnitude(output, value);
        _shares[output] = noise > 0 ? noise / _magnitudes[output] : 0;
    }

    /// <summary>
    /// Noise that was measured while an output was small may have grown with it. This takes each output to be as noisy, for its
    /// magnitude, as the noisiest was, as far as a bound allows.
    /// </summary>
    public void FollowGrowth(double[] values, double[] bounds)
    {
        var share = Vectors.MaxAbs(_shares);
        for (var k = 0; k < values.Length; k++)
        {
            var grown = Math.Min(share * Magnitude(k, values[k]), bounds[k]);
            if (grown > 2 * _measured[k])
                _measured[k] = grown;
        }
    }

    /// <summary>
    /// The largest noise of an output, relative to its scale. A field is judged as a whole, and so no element that is all but still,
    /// or zero but for round-off, makes the program seem noisy.
    /// </summary>
    public double Relative(double[] values)
    {
        var relative = 4 * Vectors.Epsilon;
        var vectorScales = VectorScales();
        foreach (var place in _places)
        {
            var roundOff = VectorSizes.RoundOffShare * place.Indices().Max(k => Magnitude(k, values[k]));
            foreach (
                var k in place
                    .Indices()
                    .Where(k => Scales[k] > 0 && Math.Abs(values[k]) + (1e-3 * Scales[k]) > roundOff)
            )
                relative = Math.Max(relative, Of(k, values[k]) / vectorScales[k]);
        }

        return relative;
    }

    /// <summary>
    /// Noise may shrink with its output or stay. This assumes the first, and returns whether any has shrunk, so that a new measurement
    /// can show the second.
    /// </summary>
    public bool FollowMagnitudes(double[] values)
    {
        var hasShrunk = false;
        for (var k = 0; k < values.Length; k++)
        {
            var share = Magnitude(k, values[k]) / _magnitudes[k];
            if (_measured[k] > 0 && share < ShrunkShare)
            {
                Set(k, values[k], share * _measured[k]);
                hasShrunk = true;
            }

            _magnitudes[k] = Math.Max(_magnitudes[k], Magnitude(k, values[k]));
        }

        return hasShrunk;
    }
}
