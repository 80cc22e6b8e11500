using MathNet.Numerics.LinearAlgebra;
using Parley.Shared.Numerics;

namespace Parley.Embedded;

/// <summary>The coupling equations y = h(y) of DeMiguel and Murray's equation 2, for fixed design variables.</summary>
internal interface ICouplings
{
    /// <summary>The outputs after each discipline in turn has computed its own from the latest values.</summary>
    double[] Sweep(double[] outputs);

    /// <summary>y − h(y).</summary>
    double[] Residual(double[] outputs);

    /// <summary>The residual's derivative.</summary>
    Matrix<double> Jacobian(double[] outputs);
}

/// <summary>Converges couplings by Gauss-Seidel sweeps while they gain fast, and then by Newton's method.</summary>
internal static class CouplingSolver
{
    /// <summary>The dense algebra here serves no more outputs and design variables than this.</summary>
    public const int MaxSize = 2000;

    private const int MaxSweeps = 8;
    private const int MaxNewtonSteps = 50;
    private const double Exact = 1e-14,
        GoodEnough = 1e-10;

    /// <summary>The outputs with the smallest residual found, and whether they have converged.</summary>
    public static (double[] Outputs, bool HasConverged) Solve(ICouplings couplings, double[] start, double[] sizes)
    {
        var best = At(start);
        var swept = start;
        for (var sweep = 0; sweep < MaxSweeps && best.Error > Exact; sweep++)
        {
            // An undefined output may become defined once those upstream of it have values.
            swept = [.. couplings.Sweep(swept).Zip(swept, (next, old) => double.IsFinite(next) ? next : old)];
            var (next, before) = (At(swept), best.Error);
            best = next.Error < before ? next : best;
            if (sweep > 0 && double.IsFinite(before) && !(next.Error < 0.3 * before))
                break;
        }

        for (var step = 0; step < MaxNewtonSteps && best.Error is > Exact and < double.PositiveInfinity; step++)
        {
            var direction = couplings
                .Jacobian(best.Outputs)
                .LU()
                .Solve(Vector<double>.Build.DenseOfArray(best.Residual))
                .ToArray();
            var (from, shortest) = (best, best.Error <= GoodEnough ? 1 : 1e-6);
            var weights = Vectors.Generate(sizes.Length, k => 1 / Math.Max(sizes[k], Math.Abs(from.Outputs[k])));
            for (
                var length = 1.0;
                length >= shortest && ReferenceEquals(best, from) && Vectors.AllFinite(direction);
                length /= 2
            )
            {
                var next = At(Vectors.Generate(sizes.Length, k => from.Outputs[k] - (length * direction[k])));
                best = Vectors.MaxAbsProduct(next.Residual, weights) < (1 - (length / 4)) * from.Error ? next : from;
            }

            if (ReferenceEquals(best, from))
                break;
        }

        return (best.Outputs, best.Error <= GoodEnough);

        Guess At(double[] outputs)
        {
            var residual = couplings.Residual(outputs);
            var error = Vectors.MaxAbs(
                Vectors.Generate(sizes.Length, k => residual[k] / Math.Max(sizes[k], Math.Abs(outputs[k])))
            );
            return new Guess(outputs, residual, double.IsNaN(error) ? double.PositiveInfinity : error);
        }
    }

    private sealed record Guess(double[] Outputs, double[] Residual, double Error);
}
