using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>An analysis's derivatives at one centre: those that its program supplies, and differences for the other outputs.</summary>
internal sealed class SlopeSource
{
    private readonly Sampler _sampler;
    private readonly Differences _differences;
    private readonly bool[] _isSupplied;

    public SlopeSource(Sampler sampler, Differences differences, Visit center)
    {
        _sampler = sampler;
        _differences = differences;
        var values = center.Run!.Values;
        var given = center.Run.Slopes
            ?? (sampler.Runner.Program.HasSeparateSlopes ? sampler.Run(center.Point, values)?.Slopes : null);
        Supplied = given is { Length: > 0 } ? new DenseMatrix(values.Length, center.Point.Length, given) : null;
        _isSupplied = [.. values.Select((_, k) => Supplied is not null && Vectors.AllFinite(Supplied.Row(k)))];
        differences.MoveTo(new Sample(center.Point, values));
    }

    /// <summary>By each input. The row of an output that the program leaves out is NaN.</summary>
    public DenseMatrix? Supplied { get; }

    public bool IsSupplied(int output) => _isSupplied[output];

    /// <param name="expected">The derivatives that the local model predicts, or zeros.</param>
    public Slopes Along(Direction[] directions, DenseMatrix expected)
    {
        var slopes =
            directions.Length > 0 && _isSupplied.Contains(false)
                ? _differences.Along(directions, expected)
                : new Slopes(new DenseMatrix(_isSupplied.Length, directions.Length), new double[_isSupplied.Length], 0);
        foreach (var k in Enumerable.Range(0, _isSupplied.Length).Where(IsSupplied))
        {
            for (var j = 0; j < directions.Length; j++)
                slopes.Matrix[k, j] = directions[j].Slope(Supplied!.Row(k));
            slopes.Errors[k] = 8 * Vectors.Epsilon * Vectors.MaxAbsProduct(Supplied!.Row(k), _sampler.Sizes.All);
        }

        return slopes;
    }
}
