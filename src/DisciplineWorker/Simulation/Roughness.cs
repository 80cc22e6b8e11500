using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>
/// Measures each output's noise from runs along a line (Moré and Wild 2011). What a polynomial leaves of a smooth output falls fast
/// with its degree, and what it leaves of noise does not. The steps of an inner solver are noise on any line that crosses some of them,
/// however flat the output is between them.
/// </summary>
/// <param name="slopes">Along the directions. They make up for a template's rounding of the points.</param>
internal sealed class Roughness(Sampler sampler, Sample center, Direction[] directions, DenseMatrix slopes)
{
    /// <summary>In sizes. Fine noise shows on the short line, where the output's own shape does not hide it, and wide steps on the long one.</summary>
    private const double ShortLine = 2e-3;
    private const double LongLine = 0.06;

    private const int Runs = 7;
    private const int HighestDegree = 4;

    /// <summary>What is left has levelled off if a further degree lessens it by less than this factor.</summary>
    private const double Level = 4;

    /// <summary>A noise's bound, in its standard deviations. Rounding needs √3, and so few runs may well show too little.</summary>
    private const double Deviations = 2.5;

    /// <summary>A kink lies on one side only. It is taken for one if the other side is smoother by this factor.</summary>
    private const double KinkContrast = 100;

    /// <summary>How far each output may be off. Null if too many runs fail.</summary>
    public double[]? Measure()
    {
        if (Along(ShortLine) is not { } fine || Along(LongLine) is not { } coarse)
            return null;
        var isWideStep = Vectors.Generate(fine.Length, k => coarse[k] > KinkContrast * fine[k] ? 1 : 0);
        var other = isWideStep.Contains(1) ? Along(-LongLine) ?? coarse : coarse;
        return Vectors.Generate(fine.Length, k =>
            other[k] < coarse[k] / KinkContrast ? Math.Max(fine[k], other[k]) : Math.Max(fine[k], coarse[k])
        );
    }

    private double[]? Along(double length)
    {
        // Uneven places cannot keep time with an inner solver's steps.
        var end = sampler.Beside(
            center.Point,
            sampler.Writable(directions, center.Point, Math.Abs(length) / Runs),
            length
        );
        var shares = Vectors.Generate(Runs, i => i == Runs - 1 ? 1 : (i + 0.65 + (0.7 * Vectors.Scatter(i))) / Runs);
        var samples = Task.WhenAll(shares.Select(share => SampleAsync(end, share))).GetAwaiter().GetResult();
        var found = shares
            .Zip(samples)
            .Where(pair => pair.Second is not null)
            .Prepend((First: 0, Second: center.Values))
            .ToArray();
        if (found.Length < HighestDegree + 3)
            return null;
        var places = Array.ConvertAll(found, pair => (2 * pair.First) - 1);
        return Vectors.Generate(center.Values.Length, k =>
            Deviations * Deviation(places, Array.ConvertAll(found, pair => pair.Second![k] - center.Values[k]))
        );
    }

    private async Task<double[]?> SampleAsync(double[] end, double share)
    {
        var wanted = Vectors.Generate(end.Length, j => center.Point[j] + (share * (end[j] - center.Point[j])));
        var written = Vectors.Generate(end.Length, j =>
            wanted[j] == center.Point[j] ? wanted[j] : sampler.Written(j, wanted[j])
        );
        if (await sampler.RunAsync(written) is not { Values: var values })
            return null;
        var rounding = new Frame(directions, end.Length).Coordinates(wanted, written);
        return Vectors.Generate(values.Length, k => values[k] - Kernels.Dot(slopes.Row(k), rounding));
    }

    /// <summary>The standard deviation of what is left at the lowest degree where that levels off; zero if it never does.</summary>
    private static double Deviation(double[] places, double[] values)
    {
        var polynomials = new OrthonormalBasis(places.Length);
        var left = Vectors.Generate(HighestDegree + 2, degree =>
        {
            polynomials.TryAdd(Array.ConvertAll(places, place => Math.Pow(place, degree)), 0);
            return Kernels.Norm(polynomials.Outside(values)) / Math.Sqrt(places.Length - degree - 1);
        });
        for (var degree = 1; degree < HighestDegree; degree++)
        {
            if (left[degree] <= Level * Math.Min(left[degree + 1], Level * left[degree + 2]))
                return Math.Max(left[degree + 1], left[degree + 2]);
        }

        return left[HighestDegree] <= Level * left[HighestDegree + 1] ? left[HighestDegree] : 0;
    }
}
