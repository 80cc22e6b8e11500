using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Keeps the <see cref="QuadraticModel"/> of one analysis true to its runs, as the centre moves from point to point.</summary>
internal sealed class LocalModel
{
    /// <summary>A crash at the first point gets more chances this far beside it, in sizes, since there is no stepping back from there.</summary>
    private static readonly double[] FirstPointOffsets = [1e-9, -2e-9];

    private readonly Differences _differences;
    private Visit? _center;

    /// <summary>The first point may have been run beside itself, and a method that steps back to it must find that run again.</summary>
    private Visit? _first;

    /// <summary>By what share the model has missed the values of the points run since derivatives were last taken.</summary>
    private double _miss = double.PositiveInfinity;

    /// <summary>What rejected points near the centre have shown of each output's noise.</summary>
    private double[] _noiseShown = [];

    public LocalModel(Sampler sampler)
    {
        Sampler = sampler;
        _differences = new Differences(sampler);
        Quadratic = new QuadraticModel(sampler.Bounds.Length, sampler.Resolutions.Length);
        Latest = new LatestRun(Quadratic);
        Derivatives = new CenterDerivatives(sampler, _differences, Quadratic);
    }

    public Sampler Sampler { get; }

    public QuadraticModel Quadratic { get; }

    public LatestRun Latest { get; }

    public CenterDerivatives Derivatives { get; }

    /// <summary>The centre, with the inputs that were last asked for there. Null until a run has succeeded.</summary>
    public Visit? Center { get; private set; }

    /// <summary>Whether an output is differenced, and has had the same value in every run.</summary>
    public bool IsStill(int output) => !Sampler.Resolutions[output].HasChanged && Derivatives.IsDifferenced(output);

    /// <summary>Has the noise measured with runs of its own from now on.</summary>
    public void MeasureNoise() => _differences.MeasureNoise();

    /// <summary>Whether the latest point had inputs, but gave no values or no derivatives.</summary>
    public bool HasFailed =>
        Latest.Visit is { } visit
        && Vectors.AllFinite(visit.Asked)
        && (visit.Run is null || !Vectors.AllFinite(Quadratic.Slopes.Values));

    /// <summary>Runs the analysis, unless its values there are known.</summary>
    /// <param name="maySmooth">Whether the centre may stand in for a point that differs from it only by noise.</param>
    public void Visit(double[] inputs, bool maySmooth)
    {
        // Newton's method cannot converge on noise, and would spend runs without end in trying.
        if (maySmooth && _center is not null && Sampler.Sizes.Distance(_center.Point, inputs) < Derivatives.Blur)
        {
            Latest.Visit = _center;
            return;
        }

        Latest.Visit = Array.Find([Latest.Visit, _center, _first], known => known?.Asked.SequenceEqual(inputs) == true)
            ?? RunAt(inputs);
        if (_center is null)
            CenterOnLatest();
    }

    /// <summary>Makes the latest point the centre, if its run succeeded. Its derivatives are those predicted, until they are taken.</summary>
    public void CenterOnLatest()
    {
        if (Latest.Visit is not { Run: { } run } visit)
            return;
        Center = visit;
        if (_center?.Point.SequenceEqual(visit.Point) == true)
            return;
        if (_center is not null)
            _miss = BendThrough(visit) + (Derivatives.AreTaken ? 0 : _miss);
        _center = visit;
        _first ??= visit;
        _noiseShown = [];
        Quadratic.MoveCenter(visit.Point, run.Values);
        Derivatives.MoveTo(visit);
    }

    /// <summary>Takes the derivatives at the centre that these tangents of the inputs need, as far as they are not yet known.</summary>
    /// <param name="skipsStill">Whether an input that no variable moves to first order may wait for a later call.</param>
    /// <param name="estimateTolerance">
    /// If the model has missed its values by less than this share, it predicts derivatives that would cost differences. Zero demands all.
    /// </param>
    public void Linearize(DenseMatrix tangents, bool skipsStill, double estimateTolerance)
    {
        if (!(Derivatives.MayBePredicted && _miss < estimateTolerance))
            Derivatives.Take(tangents, skipsStill, mayPostpone: estimateTolerance > 0);
    }

    /// <summary>How far each output's value may be off at the centre, the rounding of the inputs included.</summary>
    public double[] Noise()
    {
        var quanta = Quadratic.Center.Select((value, j) => Sampler.Quantum(j, value)).ToArray();
        var isRounded = Vectors.MaxAbs(quanta) > 0;
        return Vectors.Generate(Quadratic.OutputCount, k =>
            _differences.Noise.Of(k, Quadratic.CenterValues[k]) + (isRounded ? Rounding(k) : 0)
        );

        // The slopes bridge the rounding, and are taken to be right to a tenth.
        double Rounding(int output)
        {
            var gradient = Quadratic.Frame.Gradient(Quadratic.Slopes.Row(output));
            return 0.1 * gradient.Select((slope, j) => Math.Abs(slope) * quanta[j]).Sum();
        }
    }

    /// <summary>Learns from the latest point, which did not become the centre, and bends the model through its values.</summary>
    public void Correct()
    {
        if (_center is null || Latest.Visit is not { Run: { } run } visit)
            return;
        Derivatives.LearnFromRejected(visit);
        var isShort = Sampler.Sizes.Distance(_center.Point, visit.Point) <= 2 * Derivatives.Blur;
        var predicted = Quadratic.Values(visit.Point);
        _noiseShown = Vectors.Generate(predicted.Length, k =>
            isShort ? 0.5 * Math.Abs(run.Values[k] - predicted[k]) : 0
        );
        _miss += BendThrough(visit);
    }

    /// <summary>Has the derivatives taken again, by central differences that allow for the noise that short steps have shown.</summary>
    public void Refine()
    {
        if (_center is null)
            return;

        // Where noise has forced central differences already, better ones are not to be had, and it is the curvature that is in doubt.
        if (_differences.IsVeryNoisy(Quadratic.CenterValues))
            Derivatives.ForgetCurvature();
        _differences.Refine();
        for (var k = 0; k < _noiseShown.Length; k++)
            _differences.Noise.Raise(k, Quadratic.CenterValues[k], _noiseShown[k]);
        Quadratic.MoveCenter(_center.Point, Quadratic.CenterValues);
        Derivatives.Discard();
    }

    /// <summary>Makes the model pass through a point's values. Returns the largest miss, as a share of what the slopes can do over the step.</summary>
    private double BendThrough(Visit visit)
    {
        var sizes = Sampler.Sizes.Of(Quadratic.Frame);
        var secant = new Secant(Quadratic.Frame.Coordinates(Quadratic.Center, visit.Point), sizes);
        var predicted = Quadratic.Values(visit.Point);
        var noise = Noise();
        var errors = Derivatives.Errors;
        var largest = 0.0;
        for (var k = 0; k < predicted.Length; k++)
        {
            var miss = visit.Run!.Values[k] - predicted[k];
            if (!(Math.Abs(miss) > (2 * noise[k]) + (errors[k] * secant.Length)))
                continue;
            var slopes = Quadratic.Slopes.Row(k).ToArray();
            secant.Bend(Quadratic.Corrections[k], slopes, miss);
            largest = Math.Max(largest, Math.Abs(miss) / (secant.Length * Vectors.MaxAbsProduct(slopes, sizes)));
        }

        Quadratic.Touch();
        return largest;
    }

    private Visit RunAt(double[] inputs)
    {
        if (!Vectors.AllFinite(inputs))
            return new Visit(inputs, inputs, null);
        var written = Vectors.Generate(inputs.Length, j => Sampler.Written(j, inputs[j]));
        var visit = new Visit(inputs, written, Sampler.Run(written));
        for (var tries = 0; visit.Run is null && _first is null && tries < FirstPointOffsets.Length; tries++)
        {
            var beside = Sampler.Beside(written, Sampler.AllInputs(), FirstPointOffsets[tries]);
            visit = new Visit(inputs, beside, Sampler.Run(beside));
        }

        return visit.Run is null && _first is null && Sampler.WaitsAtFirst
            ? new Visit(inputs, written, Sampler.Run(written, insists: true))
            : visit;
    }
}
