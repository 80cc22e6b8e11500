using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Each output of an analysis as v + g·t + ½ tᵀHt, with t the coordinates of the inputs' distance from a centre.</summary>
internal sealed class QuadraticModel(int inputCount, int outputCount) : IVectorFunction
{
    /// <summary>The Hessians' terms are gathered in a matrix of this many rows at a time.</summary>
    private const int TermsAtOnce = 64;

    private Evaluation? _latest;

    public int OutputCount => outputCount;

    public int Version { get; private set; }

    public double[] Center { get; private set; } = new double[inputCount];

    /// <summary>NaN until there is a centre.</summary>
    public double[] CenterValues { get; private set; } = Vectors.Filled(outputCount, double.NaN);

    public Frame Frame { get; private set; } = new([], inputCount);

    /// <summary>One row for each output, and one column for each direction.</summary>
    public DenseMatrix Slopes { get; private set; } = new(outputCount, 0);

    public LowRankHessian[] Hessians { get; } =
    [.. Enumerable.Range(0, outputCount).Select(_ => new LowRankHessian(outputCount))];

    /// <summary>Curvature that makes the model pass through the values of rejected points. It lasts until the centre moves.</summary>
    public LowRankHessian[] Corrections { get; } =
    [.. Enumerable.Range(0, outputCount).Select(_ => new LowRankHessian(outputCount))];

    /// <summary>Moves the centre to a point with known values. The slopes there are those that the model predicts.</summary>
    public void MoveCenter(double[] point, double[] values)
    {
        Slopes = At(point).Slopes;
        Array.ForEach(Corrections, correction => correction.Reset([]));
        Center = point;
        CenterValues = values;
        Touch();
    }

    /// <summary>Takes slopes along a frame in which the Hessians are already expressed, or which adds directions to theirs.</summary>
    public void SetSlopes(Frame frame, DenseMatrix slopes)
    {
        Frame = frame;
        Slopes = slopes;
        Touch();
    }

    /// <summary>Must follow every change of a Hessian.</summary>
    public void Touch()
    {
        _latest = null;
        Version++;
    }

    public double[] Values(double[] inputs) => At(inputs).Values;

    public DenseMatrix Tangents(double[] inputs, DenseMatrix inputTangents) =>
        At(inputs).Slopes.Times(Frame.Tangents(inputTangents));

    public double[] Gradient(double[] inputs, ReadOnlySpan<double> weights) =>
        Frame.Gradient(At(inputs).Slopes.TransposedTimes(weights));

    public DenseMatrix? Curvature(ReadOnlySpan<double> weights, DenseMatrix inputTangents)
    {
        var tangents = Frame.Tangents(inputTangents).Transposed();
        return tangents.Times(tangents.Times(WeightedHessian(weights)).Transposed());
    }

    private DenseMatrix WeightedHessian(ReadOnlySpan<double> weights)
    {
        var sum = new DenseMatrix(Frame.Count, Frame.Count);
        var vectors = new DenseMatrix(TermsAtOnce, Frame.Count);
        var factors = new double[TermsAtOnce];
        var count = 0;
        for (var k = 0; k < outputCount; k++)
        {
            for (var j = 0; j < Hessians[k].Diagonal.Length; j++)
                sum[j, j] += weights[k] * Hessians[k].Diagonal[j];
            foreach (var (weight, vector) in weights[k] == 0 ? [] : Hessians[k].Terms.Concat(Corrections[k].Terms))
            {
                vector.CopyTo(vectors.Row(count));
                vectors.Row(count)[vector.Length..].Clear();
                factors[count++] = weights[k] * weight;
                if (count < TermsAtOnce)
                    continue;
                sum.AddGram(vectors, factors);
                count = 0;
            }
        }

        sum.AddGram(vectors, factors.AsSpan(0, count));
        sum.Mirror();
        return sum;
    }

    private Evaluation At(double[] inputs)
    {
        if (_latest?.Inputs.SequenceEqual(inputs) == true)
            return _latest;
        var step = Frame.Coordinates(Center, inputs);
        if (Vectors.MaxAbs(step) == 0)
            return _latest = new Evaluation(inputs, CenterValues, Slopes);

        var slopes = Slopes.Clone();
        var values = new double[outputCount];
        for (var k = 0; k < outputCount; k++)
        {
            Hessians[k].AddProduct(step, slopes.Row(k));
            Corrections[k].AddProduct(step, slopes.Row(k));
            values[k] = CenterValues[k] + (0.5 * (Kernels.Dot(step, Slopes.Row(k)) + Kernels.Dot(step, slopes.Row(k))));
        }

        return _latest = new Evaluation(inputs, values, slopes);
    }

    private sealed record Evaluation(double[] Inputs, double[] Values, DenseMatrix Slopes);
}
