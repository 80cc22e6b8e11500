using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>A direction in an analysis's inputs: one input alone, or a shape of one wide vector.</summary>
/// <param name="First">The first input that it moves.</param>
/// <param name="Move">How far those inputs move for one unit of its coordinate.</param>
/// <param name="Measure">Its coordinate, as a weighted sum of those inputs' changes.</param>
internal sealed record Direction(int First, double[] Move, double[] Measure)
{
    /// <summary>A direction that moves an input by less than this share of its size does not move it at all.</summary>
    public const double Negligible = 1e-7;

    private static readonly double[] Unit = [1];

    public bool IsSingleInput => Move.Length == 1;

    public static Direction OfInput(int input) => new(input, Unit, Unit);

    public double Coordinate(ReadOnlySpan<double> change) => Kernels.Dot(Measure, change[First..]);

    /// <summary>The slope along this direction of a function with a given gradient.</summary>
    public double Slope(ReadOnlySpan<double> gradient) => Kernels.Dot(Move, gradient[First..]);
}

/// <summary>The directions along which an analysis's derivatives are known. Its local model is flat in all others.</summary>
internal sealed class Frame(Direction[] directions, int inputCount)
{
    /// <summary>A direction counts as one of an earlier frame if no more than this share of it lies outside that frame.</summary>
    private const double MostOutside = 0.1;

    public Direction[] Directions => directions;

    public int Count => directions.Length;

    public bool IsSameAs(Frame other) => directions.SequenceEqual(other.Directions);

    public Frame Append(Direction[] more) => new([.. directions, .. more], inputCount);

    /// <summary>The coordinates of the step from one point to another.</summary>
    public double[] Coordinates(double[] from, double[] to)
    {
        var change = Vectors.Generate(inputCount, j => to[j] - from[j]);
        return Array.ConvertAll(directions, direction => direction.Coordinate(change));
    }

    /// <summary>The tangents of the coordinates, from those of the inputs.</summary>
    public DenseMatrix Tangents(DenseMatrix inputTangents)
    {
        var width = inputTangents.Columns;
        var tangents = new DenseMatrix(Count, width);
        foreach (var (index, direction) in directions.Index())
            Kernels.AddCombination(
                tangents.Row(index),
                direction.Measure,
                inputTangents.Values.AsSpan(direction.First * width),
                width
            );
        return tangents;
    }

    /// <summary>The gradient by the inputs, from the slopes along the directions.</summary>
    public double[] Gradient(ReadOnlySpan<double> slopes)
    {
        var gradient = new double[inputCount];
        foreach (var (index, direction) in directions.Index())
            Kernels.AddScaled(gradient.AsSpan(direction.First), slopes[index], direction.Measure);
        return gradient;
    }

    /// <summary>How slopes along an earlier frame's directions give slopes along these.</summary>
    public FrameChange From(Frame earlier, ReadOnlySpan<double> sizes)
    {
        var matrix = new DenseMatrix(earlier.Count, Count);
        var isKnown = new bool[Count];
        foreach (var (index, direction) in directions.Index())
        {
            var outside = new double[inputCount];
            direction.Move.CopyTo(outside, direction.First);
            var whole = ScaledNorm(outside, sizes);
            foreach (var (row, old) in earlier.Directions.Index())
            {
                matrix[row, index] = old.Coordinate(outside);
                Kernels.AddScaled(outside.AsSpan(old.First), -matrix[row, index], old.Move);
            }

            isKnown[index] = ScaledNorm(outside, sizes) <= MostOutside * whole;
        }

        return new FrameChange(matrix, isKnown);
    }

    private static double ScaledNorm(double[] change, ReadOnlySpan<double> sizes)
    {
        var sum = 0.0;
        for (var j = 0; j < change.Length; j++)
            sum += change[j] == 0 ? 0 : Math.Pow(change[j] / sizes[j], 2);
        return Math.Sqrt(sum);
    }
}

/// <param name="Matrix">One row for each earlier direction, and one column for each new one.</param>
/// <param name="IsKnown">For each new direction, whether the earlier frame had it.</param>
internal sealed record FrameChange(DenseMatrix Matrix, bool[] IsKnown)
{
    private readonly DenseMatrix _squares = new(
        Matrix.Rows,
        Matrix.Columns,
        Array.ConvertAll(Matrix.Values, entry => entry * entry)
    );

    /// <param name="slopes">Along the leading earlier directions.</param>
    public double[] OfSlopes(double[] slopes) => Combine(slopes, Matrix);

    /// <summary>The diagonal of a diagonal Hessian in the new frame. It is exact for directions that both frames have.</summary>
    public double[] OfDiagonal(double[] diagonal) => diagonal.Length == 0 ? [] : Combine(diagonal, _squares);

    private static double[] Combine(double[] factors, DenseMatrix rows)
    {
        var sum = new double[rows.Columns];
        Kernels.AddCombination(sum, factors, rows.Values, rows.Columns);
        return sum;
    }
}
