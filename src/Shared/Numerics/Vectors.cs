namespace Parley.Shared.Numerics;

/// <summary>Small vector operations. Sums run in index order, so that every processor gives the same bits.</summary>
internal static class Vectors
{
    /// <summary>The gap between 1 and the next double.</summary>
    public const double Epsilon = 2.220446049250313e-16;

    public static double[] Filled(int length, double value)
    {
        var result = new double[length];
        for (var i = 0; i < length; i++)
            result[i] = value;
        return result;
    }

    public static double[] Generate(int length, Func<int, double> element)
    {
        var result = new double[length];
        for (var i = 0; i < length; i++)
            result[i] = element(i);
        return result;
    }

    public static double[] Gather(ReadOnlySpan<double> values, int[] indices)
    {
        var result = new double[indices.Length];
        for (var k = 0; k < result.Length; k++)
            result[k] = values[indices[k]];
        return result;
    }

    /// <summary>The reverse of <see cref="Gather"/>: writes the leading values to their places.</summary>
    public static void Spread(ReadOnlySpan<double> values, int[] indices, Span<double> target)
    {
        for (var k = 0; k < indices.Length; k++)
            target[indices[k]] = values[k];
    }

    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var sum = 0.0;
        for (var i = 0; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    public static double MaxAbs(ReadOnlySpan<double> a)
    {
        var largest = 0.0;
        foreach (var value in a)
            largest = Math.Max(largest, Math.Abs(value));
        return largest;
    }

    /// <summary>The largest |aᵢ bᵢ|.</summary>
    public static double MaxAbsProduct(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var largest = 0.0;
        for (var i = 0; i < a.Length; i++)
            largest = Math.Max(largest, Math.Abs(a[i] * b[i]));
        return largest;
    }

    public static bool AllFinite(ReadOnlySpan<double> a) => double.IsFinite(MaxAbs(a));

    /// <summary>A fixed, evenly spread number in (0, 1) for each index, to break symmetry repeatably.</summary>
    public static double Scatter(int index) => (index + 1) * 0.6180339887498949 % 1;
}
