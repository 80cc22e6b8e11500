using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>An analysis at one point.</summary>
/// <param name="Asked">The inputs that were asked for.</param>
/// <param name="Point">Those that the program read, after its templates had rounded them.</param>
/// <param name="Run">Null if the run failed.</param>
internal sealed record Visit(double[] Asked, double[] Point, Run? Run);

/// <summary>
/// An analysis as a function that has the values of its latest run, and the derivatives of its local model. Those also bridge the
/// small distance between the inputs that were asked for and those that the program read.
/// </summary>
internal sealed class LatestRun(QuadraticModel model) : IVectorFunction
{
    private int _visits;

    public Visit? Visit
    {
        get;
        set
        {
            _visits += ReferenceEquals(field, value) ? 0 : 1;
            field = value;
        }
    }

    public int OutputCount => model.OutputCount;

    public int Version => _visits + model.Version;

    public double[] Values(double[] inputs)
    {
        if (Visit?.Run is not { } run)
            return Vectors.Filled(OutputCount, double.NaN);
        if (inputs.SequenceEqual(Visit.Point))
            return run.Values;
        var there = model.Values(Visit.Point);
        var here = model.Values(inputs);
        return Vectors.Generate(OutputCount, k => run.Values[k] + (here[k] - there[k]));
    }

    public DenseMatrix Tangents(double[] inputs, DenseMatrix inputTangents) => model.Tangents(inputs, inputTangents);

    public double[] Gradient(double[] inputs, ReadOnlySpan<double> weights) => model.Gradient(inputs, weights);

    public DenseMatrix? Curvature(ReadOnlySpan<double> weights, DenseMatrix inputTangents) =>
        model.Curvature(weights, inputTangents);
}
