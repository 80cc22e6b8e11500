using Parley.DisciplineWorker.Analyses;
using Parley.Shared.Numerics;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>What is known of one analysis near the latest point: values, derivatives, and one SR1 Hessian for each output.</summary>
internal sealed class LocalModel(Probe probe)
{
    /// <summary>Below this cosine between the step and what the Hessian missed, SR1's update would be far too large.</summary>
    private const double LeastCosine = 0.01;

    /// <summary>Over a shorter step, rounding would pass for curvature.</summary>
    private const double ShortestUpdate = 2e-5;

    /// <summary>How much of an output's slope the model may miss, for each size moved, in an input that is tame.</summary>
    private const double Tameness = 0.2;

    private readonly Differences _differences = new(probe);
    private readonly double[][] _hessians = Blank(probe);

    /// <summary>Curvature that makes the model pass through the values of rejected points. It lasts until the centre moves.</summary>
    private double[][] _corrections = Blank(probe);

    private (double[] Asked, double[] Point, Run? Run)? _latest,
        _first;
    private (double[] Point, Slopes Slopes)? _measured;
    private (double[] Point, double[] Values, double[][] Rows)? _center;
    private double[] _noiseShown = [];
    private bool _isStale;

    public Probe Probe => probe;

    /// <summary>For each input, whether it moved in the last step and the model foresaw its derivatives.</summary>
    public bool[] IsTame { get; private set; } = new bool[probe.Bounds.Length];

    /// <summary>The distance, in sizes, below which a move shows nothing new.</summary>
    public double Blur => _measured?.Slopes.Blur ?? 0;

    /// <summary>Writes the coefficients that <see cref="Shared.Models.Analysis"/> describes.</summary>
    public void Write(double[] inputs, bool withSlopes, bool maySmooth, Span<double> parameters)
    {
        // Newton's method cannot converge on noise, and would spend runs without end in trying.
        var (point, run) =
            maySmooth && _center is var (center, values, _) && Length([.. inputs.Zip(center, (a, b) => a - b)]) < Blur
                ? (center, new Run(values, null))
                : Reach(inputs);
        if (withSlopes && run is not null && (_isStale || _center?.Point.SequenceEqual(point) != true))
            Recenter(point, run);
        var rows = Predicted(point);
        point.CopyTo(parameters);
        for (int k = 0, next = point.Length; k < rows.Length; k++)
        {
            parameters[next++] = run?.Values[k] ?? double.NaN;
            rows[k].CopyTo(parameters[next..]);
            next += point.Length;
            for (var entry = 0; entry < _hessians[k].Length; entry++)
                parameters[next++] = _hessians[k][entry] + _corrections[k][entry];
        }
    }

    /// <summary>How far an output's value may be off at the centre, the rounding of the inputs included.</summary>
    public double Noise(int output) =>
        _center is not var (point, values, rows)
            ? 0
            : _differences.Noise(output, values[output])
                + (0.1 * point.Select((value, j) => Math.Abs(rows[output][j]) * probe.Quantum(j, value)).Sum());

    public double SlopeError(int output) => _measured?.Slopes.Errors[output] ?? 0;

    /// <summary>Bends the model so that it passes through the latest values, which did not become the centre.</summary>
    public void Correct()
    {
        if (_center is not var (center, values, rows) || _latest is not (_, var point, { } run))
            return;
        var step = Vectors.Generate(point.Length, j => point[j] - center[j]);
        var isShort = Length(step) <= 2 * Blur;
        _noiseShown = new double[values.Length];
        for (var k = 0; k < values.Length; k++)
        {
            var curved =
                Vectors.Dot(step, Triangles.Times(_hessians[k], step))
                + Vectors.Dot(step, Triangles.Times(_corrections[k], step));
            var miss = run.Values[k] - values[k] - Vectors.Dot(rows[k], step) - (0.5 * curved);
            var weights = Weights(step, rows[k], rows[k]);
            _noiseShown[k] = isShort ? 0.5 * Math.Abs(miss) : 0;
            if (
                Math.Abs(miss) > (2 * Noise(k)) + (SlopeError(k) * Length(step))
                && Vectors.Dot(weights, step) is > 0 and var squared
            )
                Add(_corrections[k], weights, weights, miss / (squared * squared));
        }
    }

    /// <summary>Has the derivatives taken again, by central differences that allow for the noise that short steps have shown.</summary>
    public void Refine()
    {
        _differences.Refine(_noiseShown);
        _isStale = true;
    }

    /// <summary>Supplied derivatives beside differences, or null if none are supplied.</summary>
    public (double[][] Supplied, Slopes Differenced)? Compare()
    {
        if (_latest is not (_, var point, { } run) || Supplied(point, run) is not { } supplied)
            return null;
        _differences.Refine([]);
        return (supplied.Rows, _differences.At(point, run.Values));
    }

    private static double[][] Blank(Probe probe) =>
        [.. probe.Resolutions.Select(_ => new double[Triangles.Length(probe.Bounds.Length)])];

    /// <summary>Adds weight × (abᵀ + baᵀ) to a triangle.</summary>
    private static void Add(double[] triangle, double[] a, double[] b, double weight)
    {
        for (int i = 0, entry = 0; i < a.Length; i++)
        {
            for (var j = 0; j <= i; j++)
                triangle[entry++] += weight * ((a[i] * b[j]) + (a[j] * b[i]));
        }
    }

    private (double[] Point, Run? Run) Reach(double[] inputs)
    {
        // The first point may have been run beside itself, and a method that steps back to it must find that run again.
        if (_first?.Asked.SequenceEqual(inputs) == true)
            _latest = _first;
        if (_latest?.Asked.SequenceEqual(inputs) != true)
        {
            var asked = Vectors.AllFinite(inputs)
                ? Vectors.Generate(inputs.Length, j => probe.Written(j, inputs[j]))
                : null;
            var (point, run) = (asked ?? inputs, asked is null ? null : probe.Run(asked));

            // There is no stepping back from the first point, so a crash there gets two more chances right beside it.
            for (var tries = 1; run is null && asked is not null && _first is null && tries <= 2; tries++)
                run = probe.Run(point = probe.Beside(asked, tries == 1 ? 1e-9 : -2e-9));
            _latest = (inputs, point, run);
            _first ??= run is null ? null : _latest;
        }

        return (_latest.Value.Point, _latest.Value.Run);
    }

    private void Recenter(double[] point, Run run)
    {
        // Within half their blur of where they were taken, new differences would be no better than the old ones.
        var step = _measured is var (from, _) ? Vectors.Generate(point.Length, j => point[j] - from[j]) : null;
        if (
            step is null
            || _isStale
            || Length(step) >= 0.5 * Blur
            || Blur > 2 * _differences.Blur(run.Values)
            || RestsOnCurvature(point)
        )
        {
            var slopes = Supplied(point, run) ?? _differences.At(point, run.Values);
            if (step is not null)
                Update(step, slopes, Predicted(point));
            _measured = (point, slopes);
        }

        (_center, _corrections, _noiseShown, _isStale) = (
            (point, run.Values, Predicted(point)),
            Blank(probe),
            [],
            false
        );
    }

    /// <summary>Whether the Hessians move the derivatives by more than their error. A wrong Hessian would then confirm its own minimum.</summary>
    private bool RestsOnCurvature(double[] point) =>
        Predicted(point)
            .Index()
            .Any(row =>
                row.Item.Where(
                        (slope, j) =>
                            Math.Abs(slope - _measured!.Value.Slopes.Rows[row.Index][j]) * probe.Sizes[j]
                            > 4 * SlopeError(row.Index)
                    )
                    .Any()
            );

    private Slopes? Supplied(double[] point, Run run)
    {
        if (
            (run.Slopes ?? (probe.Runner.Program.HasSeparateSlopes ? probe.Run(point, run.Values)?.Slopes : null))
            is not { Length: > 0 } given
        )
            return null;
        var rows = given.Chunk(point.Length).ToArray();
        return new Slopes(
            rows,
            Array.ConvertAll(rows, row => 8 * Vectors.Epsilon * Vectors.MaxAbsProduct(row, probe.Sizes)),
            0
        );
    }

    /// <summary>The symmetric rank-one update, or where that is unsafe Powell's symmetric one. Changes within the noise are ignored.</summary>
    private void Update(double[] step, Slopes slopes, double[][] predicted)
    {
        IsTame = [.. step.Select((move, j) => Math.Abs(move) / probe.Sizes[j] >= 0.1 * Length(step))];
        foreach (var (k, row) in slopes.Rows.Index())
        {
            for (var j = 0; j < row.Length; j++)
            {
                if (double.IsNaN(row[j]))
                    (row[j], slopes.Errors[k]) = (
                        predicted[k][j],
                        Math.Max(slopes.Errors[k], Vectors.MaxAbsProduct(predicted[k], probe.Sizes))
                    );
            }

            var (error, before) = (slopes.Errors[k] + SlopeError(k), _measured!.Value.Slopes.Rows[k]);
            var scale = Math.Max(Vectors.MaxAbsProduct(row, probe.Sizes), Vectors.MaxAbsProduct(before, probe.Sizes));
            for (var j = 0; j < row.Length; j++)
                IsTame[j] &=
                    Math.Abs(row[j] - predicted[k][j]) * probe.Sizes[j] <= (Tameness * scale * Length(step)) + error;

            // Curvature that was learnt near a singularity would take many steps to unlearn (Oren and Luenberger 1974).
            var share = (Length(Change(row, before)) + error) / Length(Change(predicted[k], before));
            if (share < 0.1 && Length(step) > ShortestUpdate)
            {
                _hessians[k] = Array.ConvertAll(_hessians[k], entry => share * entry);
                predicted[k] = [.. before.Zip(predicted[k], (old, expected) => old + (share * (expected - old)))];
            }

            var miss = Vectors.Generate(row.Length, j =>
                Math.Abs(row[j] - predicted[k][j]) * probe.Sizes[j] > error ? row[j] - predicted[k][j] : 0
            );
            var weights = Weights(step, row, predicted[k]);
            var (along, squared, size) = (
                Vectors.Dot(miss, step),
                Vectors.Dot(weights, step),
                Math.Sqrt(miss.Select((own, j) => Math.Pow(own * probe.Sizes[j], 2)).Sum())
            );
            if (size == 0 || !(Math.Sqrt(squared) > Math.Max(2 * slopes.Blur, ShortestUpdate)))
                continue;
            if (Math.Abs(along) >= LeastCosine * size * Math.Sqrt(squared))
            {
                Add(_hessians[k], miss, miss, 0.5 / along);
                continue;
            }

            Add(_hessians[k], miss, weights, 1 / squared);
            Add(_hessians[k], weights, weights, -0.5 * along / (squared * squared));
        }
    }

    private double[] Change(double[] row, double[] before) =>
        Vectors.Generate(row.Length, j => (row[j] - before[j]) * probe.Sizes[j] * probe.Sizes[j]);

    /// <summary>The step over the squared sizes, in the inputs that an output depends on.</summary>
    private double[] Weights(double[] step, double[] row, double[] other) =>
        Vectors.Generate(step.Length, j =>
            row[j] == 0 && other[j] == 0 && Array.Exists(row, slope => slope != 0)
                ? 0
                : step[j] / (probe.Sizes[j] * probe.Sizes[j])
        );

    private double Length(double[] step) => step.Select((move, j) => Math.Abs(move) / probe.Sizes[j]).Append(0).Max();

    private double[][] Predicted(double[] point) =>
        _measured is not var (from, slopes)
            ? [.. _hessians.Select(_ => new double[point.Length])]
            :
            [
                .. slopes.Rows.Zip(_hessians, (row, hessian) =>
                    row.Zip(Triangles.Times(hessian, [.. point.Zip(from, (a, b) => a - b)]), (a, b) => a + b).ToArray()
                ),
            ];
}
