using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dense;

namespace Parley.DisciplineWorker.Simulation;

/// <summary>Derivatives, and the point at which they were taken.</summary>
internal sealed record Measurement(double[] Point, Slopes Slopes)
{
    /// <summary>The outputs there.</summary>
    public double[] Values { get; init; } = [];
}

/// <summary>Takes the derivatives of one analysis at each centre, as few as will do, and gives them to its quadratic model.</summary>
internal sealed class CenterDerivatives(Sampler sampler, Differences differences, QuadraticModel quadratic)
{
    private readonly WideCheck _wide = new(sampler, differences.Noise);
    private readonly bool[] _isDifferenced = new bool[quadratic.OutputCount];
    private Visit _center = null!;
    private Visit? _firstCenter;

    /// <summary>The derivatives last taken. That was at the centre, or at a point from which the model predicts them.</summary>
    private Measurement? _measured;

    // Null until they are needed at this centre.
    private DirectionFinder? _finder;
    private SlopeSource? _source;

    /// <summary>The directions whose slopes at this centre are still those of an earlier one.</summary>
    private int[] _postponed = [];
    private bool _areDiscarded;
    private bool _wantsCurvature;

    /// <summary>Whether the derivatives last taken left some directions out, and so cannot serve a point nearby.</summary>
    private bool _hasStaleColumns;

    public CurvatureLearner Learner { get; } = new(sampler, quadratic);

    /// <summary>Whether any have been taken at this centre.</summary>
    public bool AreTaken { get; private set; }

    /// <summary>Whether some of those at this centre are only predicted.</summary>
    public bool AreEstimated => (!AreTaken && _measured is not null) || _postponed.Length > 0;

    /// <summary>Whether they are still to be taken, would cost differences, and have earlier ones to be predicted from.</summary>
    public bool MayBePredicted => !AreTaken && !_areDiscarded && Blur > 0;

    /// <summary>The distance, in sizes, below which a move shows nothing new.</summary>
    public double Blur => _measured?.Slopes.Blur ?? 0;

    /// <summary>How far each output's derivatives may be off, over one size.</summary>
    public double[] Errors => _measured?.Slopes.Errors ?? new double[quadratic.OutputCount];

    /// <summary>Whether an output's derivatives have ever come from differences.</summary>
    public bool IsDifferenced(int output) => _isDifferenced[output];

    /// <summary>Whether the program is far noisier, or far smoother, than the derivatives at the centre have assumed.</summary>
    /// <param name="isDeadEnd">Whether noise that is known is to be measured again, even if the slopes hold over a wide step.</param>
    public bool AreContradicted(bool isDeadEnd)
    {
        if (Blur == 0 || !Vectors.AllFinite(quadratic.Slopes.Values))
            return false;
        var center = new Sample(quadratic.Center, quadratic.CenterValues);
        if (differences.WakesStillInput(center, quadratic))
            return true;
        var isSuspect = (isDeadEnd && differences.Noise.IsMeasured) || !_wide.Holds(quadratic, Errors);
        return isSuspect && differences.IsNoiseMisjudged(center, quadratic, isDeadEnd);
    }

    public void MoveTo(Visit center)
    {
        _center = center;
        _firstCenter ??= center;
        _finder = null;
        _source = null;
        _postponed = [];
        AreTaken = false;
    }

    /// <summary>Has them taken again at this centre.</summary>
    public void Discard()
    {
        MoveTo(_center);
        _areDiscarded = true;
    }

    /// <summary>Has the Hessians begin again, from the curvature that the next differences show.</summary>
    public void ForgetCurvature()
    {
        Array.ForEach(quadratic.Hessians, hessian => hessian.Reset([]));
        _wantsCurvature = true;
    }

    /// <summary>Takes those by every input.</summary>
    public void TakeAll()
    {
        if (!AreTaken)
            TakeFirst(sampler.AllInputs(), mayPostpone: false);
    }

    /// <summary>Takes those that these tangents of the inputs need, as far as they are not yet known.</summary>
    /// <param name="mayPostpone">Whether an input whose slopes have not been changing may keep them for now.</param>
    public void Take(DenseMatrix tangents, bool skipsStill, bool mayPostpone)
    {
        _finder ??= new DirectionFinder(sampler, _center.Point, differences.NextStep(quadratic.CenterValues));
        var directions = _finder.More(tangents, skipsStill);
        if (!AreTaken)
            TakeFirst(directions, mayPostpone && MayBePredicted);
        else if (directions.Length > 0)
            TakeMore(directions);
        if (!mayPostpone && _postponed.Length > 0)
            TakePostponed();
    }

    /// <summary>A program that supplies derivatives with every run teaches curvature at a rejected point as well as at an accepted one.</summary>
    public void LearnFromRejected(Visit visit)
    {
        if (AreTaken && visit.Run?.Slopes is { Length: > 0 } supplied)
            Learner.LearnBeside(
                visit.Point,
                new DenseMatrix(quadratic.OutputCount, visit.Point.Length, supplied),
                Errors
            );
    }

    /// <summary>The first derivatives at a centre, from which the Hessians learn.</summary>
    private void TakeFirst(Direction[] directions, bool mayPostpone)
    {
        AreTaken = true;
        var frame = new Frame(directions, sampler.Bounds.Length);
        var isKnown = Array.ConvertAll(directions, _ => true);
        if (!frame.IsSameAs(quadratic.Frame))
            isKnown = ChangeFrame(frame);
        else if (!_areDiscarded && IsWithinBlur())
            return;

        _areDiscarded = false;
        var columns = Enumerable.Range(0, directions.Length).ToArray();
        _postponed = Array.FindAll(columns, j => mayPostpone && Learner.IsLinear(directions[j]));
        _hasStaleColumns = _postponed.Length > 0;
        var slopes =
            _postponed.Length == 0
                ? Along(directions, quadratic.Slopes)
                : Renewed(_measured!.Slopes, [.. columns.Except(_postponed)]);
        var measured = new Measurement(_center.Point, slopes) { Values = _center.Run!.Values };
        if (
            _measured is not null
            && slopes.Blur > 0
            && !isKnown.Contains(false)
            && _wide.Observe(frame, _measured, measured)
        )
            differences.MeasureNoise();
        if (_measured is not null)
            Learner.Learn(_measured, measured, isKnown);
        for (var k = 0; k < quadratic.OutputCount && _wantsCurvature && _postponed.Length == 0; k++)
            quadratic.Hessians[k].Reset(_isDifferenced[k] ? slopes.Curvatures(k) : []);
        _wantsCurvature = false;
        _measured = measured;
        quadratic.SetSlopes(frame, slopes.Matrix);
    }

    private void TakeMore(Direction[] directions)
    {
        var more = Along(directions, new DenseMatrix(quadratic.OutputCount, directions.Length));
        var known = _measured!.Slopes;
        var errors = Vectors.Generate(more.Errors.Length, k => Math.Max(known.Errors[k], more.Errors[k]));
        _measured = _measured with
        {
            Slopes = new Slopes(known.Matrix.Append(more.Matrix), errors, Math.Max(known.Blur, more.Blur)),
        };
        quadratic.SetSlopes(quadratic.Frame.Append(directions), quadratic.Slopes.Append(more.Matrix));
    }

    private void TakePostponed()
    {
        var known = _measured!.Slopes;
        var slopes = Renewed(known, _postponed);
        Learner.CheckLinear(_postponed, known, slopes);
        _postponed = [];
        _hasStaleColumns = false;
        _measured = _measured with { Slopes = slopes };
        quadratic.SetSlopes(quadratic.Frame, slopes.Matrix);
    }

    /// <summary>Earlier slopes, with those along some of the frame's directions taken again.</summary>
    private Slopes Renewed(Slopes earlier, int[] columns)
    {
        if (columns.Length == 0)
            return earlier;
        var predicted = DenseMatrix
            .OfRows(Array.ConvertAll(columns, quadratic.Slopes.Column), quadratic.OutputCount)
            .Transposed();
        var taken = Along(Array.ConvertAll(columns, j => quadratic.Frame.Directions[j]), predicted);
        var matrix = earlier.Matrix.Clone();
        for (var k = 0; k < matrix.Rows; k++)
            Vectors.Spread(taken.Matrix.Row(k), columns, matrix.Row(k));
        return taken with { Matrix = matrix };
    }

    /// <summary>Beyond the first centre, a prediction stands in for a direction whose runs all failed, and is not trusted.</summary>
    private Slopes Along(Direction[] directions, DenseMatrix predicted)
    {
        if (_source is null && Blur > 0)
            differences.ObserveCurvature(quadratic);
        _source ??= new SlopeSource(sampler, differences, _center);
        for (var k = 0; k < _isDifferenced.Length; k++)
            _isDifferenced[k] |= !_source.IsSupplied(k);
        var slopes = _source.Along(directions, predicted);
        if (Vectors.AllFinite(slopes.Matrix.Values) || ReferenceEquals(_center, _firstCenter))
            return slopes;
        var sizes = sampler.Sizes.Of(quadratic.Frame);
        for (var k = 0; k < quadratic.OutputCount; k++)
        {
            foreach (var j in Enumerable.Range(0, directions.Length).Where(j => double.IsNaN(slopes.Matrix[k, j])))
            {
                slopes.Matrix[k, j] = predicted[k, j];
                slopes.Errors[k] = Math.Max(slopes.Errors[k], Vectors.MaxAbsProduct(quadratic.Slopes.Row(k), sizes));
            }
        }

        return slopes;
    }

    /// <summary>Expresses what is known in another frame. Returns for each of its directions whether anything is.</summary>
    private bool[] ChangeFrame(Frame frame)
    {
        var change = frame.From(quadratic.Frame, sampler.Sizes.All);
        Array.ForEach(quadratic.Hessians, hessian => hessian.Change(change));
        quadratic.SetSlopes(frame, quadratic.Slopes.Times(change.Matrix));
        if (_measured is { Slopes: var earlier })
            _measured = _measured with { Slopes = earlier with { Matrix = earlier.Matrix.Times(change.Matrix) } };
        return change.IsKnown;
    }

    /// <summary>
    /// Within half their blur of where they were taken, new differences would be no better than the old ones. That does not hold if the
    /// Hessians move the derivatives by more than their error, since a wrong Hessian would then confirm its own minimum.
    /// </summary>
    private bool IsWithinBlur()
    {
        if (_measured is not var (point, slopes) || _hasStaleColumns)
            return false;
        if (
            sampler.Sizes.Distance(point, _center.Point) >= 0.5 * Blur
            || Blur > 2 * differences.Blur(quadratic.CenterValues)
        )
            return false;
        var sizes = sampler.Sizes.Of(quadratic.Frame);
        return Enumerable
            .Range(0, quadratic.OutputCount)
            .All(k =>
                Enumerable
                    .Range(0, sizes.Length)
                    .All(j => Math.Abs(quadratic.Slopes[k, j] - slopes.Matrix[k, j]) * sizes[j] <= 4 * slopes.Errors[k])
            );
    }
}
