using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>
/// Chooses the directions along which one analysis needs derivatives at one centre. A wide input that fewer variables move than it has
/// elements needs them only in the span of its tangents. The directions of one vector are orthogonal, so however often more are asked
/// for, they never outnumber its elements.
/// </summary>
/// <param name="step">The difference step, in sizes. An element that it could carry over a bound gets a direction of its own, which can turn round.</param>
internal sealed class DirectionFinder(Sampler sampler, double[] point, double step)
{
    private readonly Dictionary<int, OrthonormalBasis> _bases = [];
    private readonly bool[] _isTaken = new bool[point.Length];
    private readonly double[] _sizes = sampler.Sizes.All.ToArray();

    /// <summary>The directions that these tangents need beyond those found before.</summary>
    /// <param name="tangents">One row for each input, and one column for each variable that moves any.</param>
    /// <param name="skipsStill">Whether an input that no variable moves to first order may wait for a later call.</param>
    public Direction[] More(DenseMatrix tangents, bool skipsStill)
    {
        var found = new List<Direction>();
        foreach (var place in sampler.Runner.Spec.Inputs.Places())
        {
            var open = place.Indices().Where(j => sampler.Moves(j) && !_isTaken[j]).ToArray();
            if (
                open.Length >= VectorSizes.Wide
                && Shapes(tangents, place) is var shapes
                && (shapes.Count < open.Length || _bases.ContainsKey(place.Start.Value))
            )
            {
                found.AddRange(Cover(place, shapes));
                continue;
            }

            foreach (var input in open.Where(j => !skipsStill || Vectors.MaxAbs(tangents.Row(j)) > 0))
            {
                _isTaken[input] = true;
                found.Add(Direction.OfInput(input));
            }
        }

        return [.. found];
    }

    /// <summary>How each variable that moves a vector does so, in its elements' sizes and with a length of one.</summary>
    private List<double[]> Shapes(DenseMatrix tangents, Range place)
    {
        var first = place.Start.Value;
        var shapes = new List<double[]>();
        for (var column = 0; column < tangents.Columns; column++)
        {
            var shape = Vectors.Generate(place.Length(), k => tangents[first + k, column] / _sizes[first + k]);
            if (Kernels.Norm(shape) is > 0 and var norm)
                shapes.Add(Array.ConvertAll(shape, element => element / norm));
        }

        return shapes;
    }

    private IEnumerable<Direction> Cover(Range place, List<double[]> shapes)
    {
        var first = place.Start.Value;
        if (shapes.Count == 0)
            return [];
        if (!_bases.TryGetValue(first, out var basis))
            basis = _bases[first] = new OrthonormalBasis(place.Length());
        var known = basis.Count;
        foreach (var input in place.Indices().Where(IsNearBound))
        {
            if (shapes.Exists(shape => Math.Abs(shape[input - first]) > 0.01 * Direction.Negligible))
                basis.TryAdd(Vectors.Generate(place.Length(), k => k == input - first ? 1 : 0), Direction.Negligible);
        }

        foreach (var shape in shapes)
            basis.TryAdd(shape, 0.01 * Direction.Negligible);
        return basis.Vectors.Skip(known).Select(vector => DirectionOf(first, vector));
    }

    private bool IsNearBound(int input) =>
        sampler.Moves(input)
        && Math.Min(point[input] - sampler.Bounds[input].Low, sampler.Bounds[input].High - point[input])
            < 2 * step * _sizes[input];

    private Direction DirectionOf(int first, double[] unitVector)
    {
        var shape = Shape.Of(unitVector, _sizes.AsSpan(first, unitVector.Length));
        return new Direction(first, shape.Move, shape.Measure);
    }
}
