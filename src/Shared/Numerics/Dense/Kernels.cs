using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Parley.Shared.Numerics.Dense;

/// <summary>
/// The inner loops of dense algebra. They always work on four lanes, and never fuse a product with a sum, so every processor gives
/// the same bits and a study can be replayed on another machine. <c>TensorPrimitives</c> sums in the order of the processor's own
/// vector width, which is why it is not used.
/// </summary>
internal static class Kernels
{
    private const int Lanes = 4;

    /// <summary>The inner product over the length of <paramref name="a"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> a, ReadOnlySpan<double> b)
    {
        var left = InLanes(a);
        var right = InLanes(b[..a.Length]);
        var even = Vector256<double>.Zero;
        var odd = Vector256<double>.Zero;
        var block = 0;
        for (; block + 1 < left.Length; block += 2)
        {
            even += left[block] * right[block];
            odd += left[block + 1] * right[block + 1];
        }

        even += odd;
        var sum = (even[0] + even[1]) + (even[2] + even[3]);
        for (var i = block * Lanes; i < a.Length; i++)
            sum += a[i] * b[i];
        return sum;
    }

    public static double Norm(ReadOnlySpan<double> a) => Math.Sqrt(Dot(a, a));

    /// <summary>target += factor × source, over the length of the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source)
    {
        if (factor == 0)
            return;
        var from = InLanes(source);
        var to = MemoryMarshal.Cast<double, Vector256<double>>(target[..source.Length]);
        for (var block = 0; block < from.Length; block++)
            to[block] += from[block] * factor;
        for (var i = from.Length * Lanes; i < source.Length; i++)
            target[i] += source[i] * factor;
    }

    /// <summary>Adds multiples of the leading parts of consecutive rows of a matrix to the target. Zero factors cost little.</summary>
    /// <param name="rows">The matrix from its first row that counts. Its rows are <paramref name="stride"/> long.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddCombination(
        Span<double> target,
        ReadOnlySpan<double> factors,
        ReadOnlySpan<double> rows,
        int stride
    )
    {
        // Four rows at a time, so that the target is read and written a quarter as often.
        var to = MemoryMarshal.Cast<double, Vector256<double>>(target);
        var k = 0;
        for (; k + 3 < factors.Length; k += 4)
        {
            double f0 = factors[k],
                f1 = factors[k + 1],
                f2 = factors[k + 2],
                f3 = factors[k + 3];
            if (f0 == 0 && f1 == 0 && f2 == 0 && f3 == 0)
                continue;
            var r0 = rows.Slice(k * stride, target.Length);
            var r1 = rows.Slice((k + 1) * stride, target.Length);
            var r2 = rows.Slice((k + 2) * stride, target.Length);
            var r3 = rows.Slice((k + 3) * stride, target.Length);
            var v0 = InLanes(r0);
            var v1 = InLanes(r1);
            var v2 = InLanes(r2);
            var v3 = InLanes(r3);
            for (var block = 0; block < to.Length; block++)
                to[block] += ((v0[block] * f0) + (v1[block] * f1)) + ((v2[block] * f2) + (v3[block] * f3));
            for (var i = to.Length * Lanes; i < target.Length; i++)
                target[i] += ((r0[i] * f0) + (r1[i] * f1)) + ((r2[i] * f2) + (r3[i] * f3));
        }

        for (; k < factors.Length; k++)
            AddScaled(target, factors[k], rows.Slice(k * stride, target.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ReadOnlySpan<Vector256<double>> InLanes(ReadOnlySpan<double> values) =>
        MemoryMarshal.Cast<double, Vector256<double>>(values);
}
