using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>
/// The typical size of each input of an analysis, which sets its difference step and its trust region. It is the largest of what the
/// variables' sizes suggest, the input's present value, and what the differences have shown it to need.
/// </summary>
internal sealed class InputSizes(Port[] ports, Extent[] bounds)
{
    // A positive lower bound often guards a pole at zero, and then an input's value is its size. So its size is at most this many times
    // its value, however far it has fallen, but it does not shrink below this share for an input that merely goes to its bound.
    private const double MostOverValue = 2;
    private const double LeastShare = 0.1;

    private readonly Range[] _places = ports.Places();
    private readonly double[] _sizes = new double[bounds.Length];
    private readonly double[] _first = new double[bounds.Length];
    private readonly double[] _largest = new double[bounds.Length];
    private readonly double[] _shown = new double[bounds.Length];

    /// <summary>What the outputs' curvature allows.</summary>
    private readonly double[] _limits = Vectors.Filled(bounds.Length, double.PositiveInfinity);

    /// <summary>What the variables' sizes suggest; null until that is known.</summary>
    public double[]? Suggested { get; set; }

    public ReadOnlySpan<double> All => _sizes;

    public double this[int input] => _sizes[input];

    /// <summary>The size of a direction's coordinate.</summary>
    public double Of(Direction direction) => direction.IsSingleInput ? _sizes[direction.First] : 1;

    public double[] Of(Frame frame) => Array.ConvertAll(frame.Directions, Of);

    /// <summary>The largest distance of an input between two points, in its size.</summary>
    public double Distance(double[] from, double[] to) =>
        Vectors.MaxAbs(Vectors.Generate(from.Length, j => (to[j] - from[j]) / _sizes[j]));

    /// <summary>The size that the differences have shown an input to need, or zero.</summary>
    public double Shown(int input) => _shown[input];

    /// <summary>The size that an input had before the differences first raised it.</summary>
    public double First(int input) => _shown[input] > 0 ? _first[input] : _sizes[input];

    /// <summary>The largest size among the elements of an input's vector, or one if that is larger.</summary>
    public double OfVector(int input) =>
        Math.Max(1, Vectors.MaxAbs(_sizes.AsSpan(Array.Find(_places, place => input < place.End.Value))));

    public void Follow(double[] inputs)
    {
        for (var j = 0; j < _sizes.Length; j++)
        {
            var magnitude = double.IsFinite(inputs[j]) ? Math.Abs(inputs[j]) : 0;
            _sizes[j] = Math.Max(
                Math.Max(Math.Min(Suggested![j], _limits[j]), _shown[j]),
                Math.Min(magnitude, Width(j))
            );
            _largest[j] =
                bounds[j].Low > 0
                    ? Math.Min(Width(j), Math.Max(MostOverValue * magnitude, LeastShare * Suggested[j]))
                    : Width(j);
            _sizes[j] = bounds[j].Low > 0 && _largest[j] > 0 ? Math.Min(_sizes[j], _largest[j]) : _sizes[j];
        }

        foreach (var place in _places)
            VectorSizes.Unify(_sizes.AsSpan(place));
    }

    /// <summary>Raises a size, as far as the bounds allow. Returns false if that would not even double it.</summary>
    public bool TryRaise(int input, double size)
    {
        size = Math.Min(size, _largest[input]);
        if (!(size > 2 * _sizes[input]))
            return false;
        _first[input] = First(input);
        _sizes[input] = _shown[input] = size;
        return true;
    }

    /// <summary>From the next centre on, a size that a start far too large has suggested shrinks to a share, though not below one.</summary>
    public void Limit(int input, double share) =>
        _limits[input] = Math.Min(_limits[input], Math.Max(1, share * _sizes[input]));

    private double Width(int input) => bounds[input].High - bounds[input].Low;
}
