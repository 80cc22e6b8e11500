using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Compares an analysis's derivatives at two points. That updates its Hessians, and shows how each input behaves.</summary>
internal sealed class CurvatureLearner(Sampler sampler, QuadraticModel quadratic)
{
    /// <summary>Slopes count as unchanged within this share of their estimated error, which is a bound and seldom reached.</summary>
    private const double UnchangedShare = 0.1;

    /// <summary>They show an input to be linear only over a step this many times the blur.</summary>
    private const double TellingStep = 10;

    private readonly bool[] _isLinear = new bool[sampler.Bounds.Length];

    /// <summary>For each input, whether it moved in the last step and the model foresaw its derivatives.</summary>
    public bool[] IsWellPredicted { get; } = new bool[sampler.Bounds.Length];

    private Direction[] Directions => quadratic.Frame.Directions;

    /// <summary>Whether a direction is one input, by which no output's slope changed when that was last looked at.</summary>
    public bool IsLinear(Direction direction) => direction.IsSingleInput && _isLinear[direction.First];

    /// <summary>Learns from the step between two centres.</summary>
    /// <param name="isKnown">For each direction, whether its slopes are known at both ends. The others take no part.</param>
    public void Learn(Measurement before, Measurement after, bool[] isKnown)
    {
        var secant = new Secant(
            Known(quadratic.Frame.Coordinates(before.Point, after.Point)),
            sampler.Sizes.Of(quadratic.Frame)
        );
        var marks = Enumerable.Range(0, Directions.Length).Select(secant.Moves).ToArray();
        foreach (var (k, hessian) in quadratic.Hessians.Index())
        {
            var error = before.Slopes.Errors[k] + after.Slopes.Errors[k];
            var change = secant.Change(
                hessian,
                Known(before.Slopes.Matrix.Row(k)),
                Known(after.Slopes.Matrix.Row(k)),
                error
            );
            change = change with { Predicted = Known(change.Predicted) };
            secant.KeepWellPredicted(change, marks);
            secant.Update(hessian, change, after.Slopes.Blur);
        }

        var isTelling = secant.Length > TellingStep * Math.Max(before.Slopes.Blur, after.Slopes.Blur);
        foreach (var (j, direction) in Directions.Index().Where(pair => pair.Item.IsSingleInput))
        {
            IsWellPredicted[direction.First] = marks[j];
            _isLinear[direction.First] =
                isKnown[j] && IsUnchanged(j, before.Slopes, after.Slopes) && (isTelling || _isLinear[direction.First]);
        }

        double[] Known(ReadOnlySpan<double> all)
        {
            var known = all.ToArray();
            for (var j = 0; j < known.Length; j++)
                known[j] = isKnown[j] ? known[j] : 0;
            return known;
        }
    }

    /// <summary>Learns from derivatives that the program supplied at a point beside the centre.</summary>
    /// <param name="supplied">By each input. The row of an output that the program leaves out is NaN.</param>
    public void LearnBeside(double[] point, DenseMatrix supplied, double[] errors)
    {
        var secant = new Secant(
            quadratic.Frame.Coordinates(quadratic.Center, point),
            sampler.Sizes.Of(quadratic.Frame)
        );
        foreach (var (k, hessian) in quadratic.Hessians.Index())
        {
            var measured = Array.ConvertAll(Directions, direction => direction.Slope(supplied.Row(k)));
            if (!Vectors.AllFinite(measured))
                continue;
            quadratic.Corrections[k].Reset([]);
            secant.Update(
                hessian,
                secant.Change(hessian, quadratic.Slopes.Row(k).ToArray(), measured, 2 * errors[k]),
                blur: 0
            );
        }

        quadratic.Touch();
    }

    /// <summary>Takes in slopes along directions that were taken for linear.</summary>
    public void CheckLinear(int[] columns, Slopes assumed, Slopes taken)
    {
        foreach (var j in columns)
            _isLinear[Directions[j].First] = IsUnchanged(j, assumed, taken);
    }

    private bool IsUnchanged(int column, Slopes before, Slopes after)
    {
        var size = sampler.Sizes.Of(Directions[column]);
        return Enumerable
            .Range(0, quadratic.OutputCount)
            .All(k =>
                Math.Abs(after.Matrix[k, column] - before.Matrix[k, column]) * size
                <= UnchangedShare * (before.Errors[k] + after.Errors[k])
            );
    }
}
