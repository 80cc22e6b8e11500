using Parley.Shared.Contract;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>A wide vector that one discipline computes, with the subspace in which it is taken to move from the centre.</summary>
/// <param name="elements">Its shared variables.</param>
/// <param name="outputs">Their places among the producer's outputs.</param>
internal sealed class WideCoupling(int producer, int[] elements, int[] outputs)
{
    /// <summary>A subspace of more than this share of the width saves too few runs to pay for the rounds that find it.</summary>
    private const double LargestRankShare = 0.5;

    /// <summary>The last step gets a direction of its own if more than this share of it lies outside the others.</summary>
    private const double UncoveredStep = 0.01;

    private OrthonormalBasis _basis = new(elements.Length);
    private double[] _sizes = [];
    private double[] _center = [];

    /// <summary>How the design can move the vector, in sizes, as it was last found.</summary>
    private double[][] _tangents = [];

    /// <summary>The length below which a tangent cannot be told from the error of the derivatives.</summary>
    private double _error;

    public int Producer => producer;

    public int[] Elements => elements;

    public int[] Outputs => outputs;

    public Shape[] Shapes { get; private set; } = [];

    /// <summary>How far one size of a design variable can move the vector outside the subspace: a 2-norm, in sizes.</summary>
    public double LeftOut { get; private set; }

    /// <summary>The same for the whole motion.</summary>
    public double Reach =>
        Math.Min(_tangents.Select(tangent => Kernels.Norm(tangent)).Append(0).Max(), Math.Sqrt(elements.Length));

    /// <summary>
    /// Begins a new centre with the directions that mattered at the last, and the step between the two. The readers know their slopes
    /// along those at both ends of the step, and so learn curvature.
    /// </summary>
    /// <param name="share">What may be left out, as a share of the reach.</param>
    public void MoveTo(double[] design, double[] allSizes, double share)
    {
        var sizes = Vectors.Gather(allSizes, elements);
        var center = Vectors.Gather(design, elements);
        var kept = new OrthonormalBasis(elements.Length);
        if (_basis.Count > 0)
        {
            kept.Cover(_tangents.Select(Inside), Tolerance(share));
            var step = Inside(Vectors.Generate(center.Length, k => (center[k] - _center[k]) / _sizes[k]));
            kept.TryAdd(step, UncoveredStep * Kernels.Norm(step));
        }

        _basis = kept;
        _sizes = sizes;
        _center = center;
        Shapes = [.. kept.Vectors.Select(vector => Shape.Of(vector, sizes))];

        double[] Inside(double[] scaled)
        {
            var outside = _basis.Outside(scaled);
            return Vectors.Generate(scaled.Length, k => (scaled[k] - outside[k]) * _sizes[k] / sizes[k]);
        }
    }

    /// <summary>Takes in how the design can move the vector, and how far each element's slopes may be off.</summary>
    public void Observe(DenseMatrix tangents, double[] errors)
    {
        _tangents = [.. Enumerable.Range(0, tangents.Columns).Select(column => Scaled(tangents.Column(column)))];
        _error = Kernels.Norm(Scaled(errors));
        LeftOut = _tangents.Select(tangent => Kernels.Norm(_basis.Outside(tangent))).Append(0).Max();
    }

    /// <summary>Whether more than a share of the reach is left out, and the derivatives are good enough to show it.</summary>
    public bool LeavesOut(double share) => LeftOut > Tolerance(share);

    /// <summary>Whether so many directions matter that the vector is better left whole.</summary>
    public bool HasHighRank(double share)
    {
        var needed = new OrthonormalBasis(elements.Length);
        needed.Cover(_tangents, Tolerance(share));
        return needed.Count > LargestRankShare * elements.Length;
    }

    /// <summary>Adds directions until no more than a share of the reach is left out.</summary>
    public void Extend(double share)
    {
        _basis.Cover(_tangents, Tolerance(share));
        Shapes = [.. Shapes, .. _basis.Vectors.Skip(Shapes.Length).Select(vector => Shape.Of(vector, _sizes))];
    }

    /// <summary>The subspace as a party is told of it, or null if the party has none of its elements.</summary>
    /// <param name="positions">The position of each shared variable that the party has, among those.</param>
    public Subspace? SeenBy(IReadOnlyDictionary<int, int> positions)
    {
        var seen = Enumerable.Range(0, elements.Length).Where(k => positions.ContainsKey(elements[k])).ToArray();
        return seen.Length == 0
            ? null
            : new Subspace(
                Array.ConvertAll(seen, k => positions[elements[k]]),
                Array.ConvertAll(Shapes, shape => Vectors.Gather(shape.Move, seen))
            );
    }

    /// <summary>Adds to a design the part of the producer's outputs that the subspace could not follow.</summary>
    public void AddLeftOut(double[] design, double[] producerOutputs)
    {
        var outside = _basis.Outside(
            Scaled(Vectors.Generate(elements.Length, k => producerOutputs[outputs[k]] - design[elements[k]]))
        );
        if (!Vectors.AllFinite(outside))
            return;
        for (var k = 0; k < elements.Length; k++)
            design[elements[k]] += outside[k] * _sizes[k];
    }

    /// <summary>What moving the vector by one size, in the 2-norm, may be worth at these prices of all shared variables.</summary>
    public double Worth(double[] prices) =>
        Kernels.Norm(Vectors.Generate(elements.Length, k => prices[elements[k]] * _sizes[k]));

    private double Tolerance(double share) => Math.Max(share * Reach, _error);

    private double[] Scaled(double[] change) => Vectors.Generate(change.Length, k => change[k] / _sizes[k]);
}
