using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>One output's slopes at both ends of a step, and those that its Hessian predicted at the far end.</summary>
/// <param name="Error">How far the change of a slope may be off, over one size.</param>
internal sealed record SlopeChange(double[] Before, double[] Predicted, double[] Measured, double Error);

/// <summary>A step between two points, from which the Hessians of an analysis learn.</summary>
/// <param name="sizes">The size of each coordinate.</param>
internal sealed class Secant(double[] step, double[] sizes)
{
    /// <summary>Below this cosine between the step and what the Hessian missed, SR1's update would be far too large.</summary>
    private const double LeastCosine = 0.01;

    /// <summary>Over a shorter step, rounding would pass for curvature.</summary>
    private const double ShortestUpdate = 1e-6;

    /// <summary>How much of an output's slope the model may miss, for each size moved, and still have predicted it well.</summary>
    private const double GoodPrediction = 0.2;

    /// <summary>A Hessian that predicts over ten times the change that is measured is scaled down.</summary>
    private const double Overestimate = 0.1;

    /// <summary>A diagonal replaces the Hessian if it would have missed the slopes by less than this share of what that did.</summary>
    private const double ClearlyBetter = 0.15;

    /// <summary>A coordinate that moves by less than this share of the step shows nothing of its own curvature.</summary>
    private const double LeastShareOfStep = 0.01;

    /// <summary>The largest move of a coordinate, in its size.</summary>
    public double Length { get; } = step.Select((move, j) => Math.Abs(move) / sizes[j]).Append(0).Max();

    /// <summary>Whether a coordinate took a real part in the step.</summary>
    public bool Moves(int j) => Math.Abs(step[j]) / sizes[j] >= 0.1 * Length;

    /// <summary>An output's slopes at both ends, with what its Hessian predicts.</summary>
    public SlopeChange Change(LowRankHessian hessian, double[] before, double[] measured, double error)
    {
        var predicted = (double[])before.Clone();
        hessian.AddProduct(step, predicted);
        return new SlopeChange(before, predicted, measured, error);
    }

    /// <summary>Clears the mark of each coordinate along which the slope was not predicted well.</summary>
    public void KeepWellPredicted(SlopeChange change, bool[] marks)
    {
        var scale = Math.Max(
            Vectors.MaxAbsProduct(change.Measured, sizes),
            Vectors.MaxAbsProduct(change.Before, sizes)
        );
        for (var j = 0; j < marks.Length; j++)
            marks[j] &=
                Math.Abs(change.Measured[j] - change.Predicted[j]) * sizes[j]
                <= (GoodPrediction * scale * Length) + change.Error;
    }

    /// <summary>The symmetric rank-one update, or where that is unsafe Powell's symmetric one. Changes within the error are ignored.</summary>
    /// <param name="blur">The distance, in sizes, over which the slopes change by about their error.</param>
    public void Update(LowRankHessian hessian, SlopeChange change, double blur)
    {
        var predicted = Unlearn(hessian, TrySeparable(hessian, change));
        var miss = Vectors.Generate(step.Length, j =>
            Math.Abs(change.Measured[j] - predicted[j]) * sizes[j] > change.Error
                ? change.Measured[j] - predicted[j]
                : 0
        );
        var weights = Weights(change.Measured, predicted);
        var missAlongStep = Kernels.Dot(miss, step);
        var missNorm = Kernels.Norm(Vectors.Generate(miss.Length, j => miss[j] * sizes[j]));
        var stepNorm = Math.Sqrt(Kernels.Dot(weights, step));
        if (missNorm == 0 || !(stepNorm > Math.Max(2 * blur, ShortestUpdate)))
            return;

        if (Math.Abs(missAlongStep) >= LeastCosine * missNorm * stepNorm)
        {
            hessian.Add(1 / missAlongStep, miss);
        }
        else
        {
            // Powell's update is (abᵀ + baᵀ) / |s|² for these a and b, written as a difference of two squares.
            var a = Vectors.Generate(miss.Length, j =>
                (miss[j] - (0.5 * missAlongStep * weights[j] / (stepNorm * stepNorm))) / missNorm
            );
            var b = Array.ConvertAll(weights, weight => weight / stepNorm);
            hessian.Add(0.5 * missNorm / stepNorm, Vectors.Generate(a.Length, j => a[j] + b[j]));
            hessian.Add(-0.5 * missNorm / stepNorm, Vectors.Generate(a.Length, j => a[j] - b[j]));
        }

        hessian.Compress(sizes);
    }

    /// <summary>Adds the least curvature that raises an output by a given amount at the step's end.</summary>
    public void Bend(LowRankHessian hessian, double[] slopes, double rise)
    {
        var weights = Weights(slopes, slopes);
        if (Kernels.Dot(weights, step) is > 0 and var squaredNorm)
            hessian.Add(2 * rise / (squaredNorm * squaredNorm), weights);
    }

    /// <summary>
    /// Rank-one updates need a step for each input to learn a Hessian. But many outputs are nearly sums of functions of one input each,
    /// such as a compliance of many elements, and then one step shows the whole diagonal. So the Hessian begins again from that diagonal
    /// whenever the last step's would have foreseen this one better. Returns the change with what the Hessian then predicts.
    /// </summary>
    private SlopeChange TrySeparable(LowRankHessian hessian, SlopeChange change)
    {
        if (!(Length > ShortestUpdate))
            return change;
        var earlier = hessian.SeparableGuess;
        var guessed = Vectors.Generate(step.Length, j => change.Before[j] + (earlier.ElementAtOrDefault(j) * step[j]));
        hessian.SeparableGuess = Vectors.Generate(step.Length, j =>
        {
            var rise = change.Measured[j] - change.Before[j];
            var isShown =
                Math.Abs(step[j]) > LeastShareOfStep * Length * sizes[j] && Math.Abs(rise) * sizes[j] > change.Error;
            return isShown ? rise / step[j] : earlier.ElementAtOrDefault(j);
        });
        var guessedMiss = Distance(guessed, change.Measured) + change.Error;
        if (earlier.Length == 0 || !(guessedMiss < ClearlyBetter * Distance(change.Predicted, change.Measured)))
            return change;
        hessian.Reset(hessian.SeparableGuess);
        return Change(hessian, change.Before, change.Measured, change.Error);
    }

    /// <summary>
    /// Curvature that was learnt near a singularity would take many steps to unlearn, so it is scaled down (Oren and Luenberger 1974).
    /// Returns the slopes that the Hessian then predicts.
    /// </summary>
    private double[] Unlearn(LowRankHessian hessian, SlopeChange change)
    {
        var share =
            (Distance(change.Measured, change.Before) + change.Error) / Distance(change.Predicted, change.Before);
        if (!(share < Overestimate && Length > ShortestUpdate))
            return change.Predicted;
        hessian.Scale(share);
        return Vectors.Generate(step.Length, j =>
            change.Before[j] + (share * (change.Predicted[j] - change.Before[j]))
        );
    }

    private double Distance(double[] slopes, double[] others) =>
        Vectors.MaxAbs(Vectors.Generate(slopes.Length, j => (slopes[j] - others[j]) * sizes[j]));

    /// <summary>The step over the squared sizes, in the coordinates that an output depends on.</summary>
    private double[] Weights(double[] slopes, double[] others)
    {
        var isFlat = Vectors.MaxAbs(slopes) == 0;
        return Vectors.Generate(step.Length, j =>
            slopes[j] == 0 && others[j] == 0 && !isFlat ? 0 : step[j] / (sizes[j] * sizes[j])
        );
    }
}
