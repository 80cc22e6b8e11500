using Parley.Shared.Contract;
using Parley.Shared.Numerics;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// Solves the local models by <see cref="NewtonSolve"/>, and decides how good the derivatives must be for that. A step needs them only
/// about as accurately as it is long (Carter 1991). So far from the solution they may leave out much of a wide coupling's motion, or be
/// predicted instead of taken. A step that gains little may be the last, and is found again with the best derivatives that there are.
/// </summary>
internal sealed class ElasticModelSolver(Attempt attempt) : IModelSolver
{
    /// <summary>The most that is ever left out of a wide coupling's motion.</summary>
    private const double CoarsestShare = 0.02;

    /// <summary>Below that, the share which is left out is this many times the step's length.</summary>
    private const double SharePerLength = 0.3;

    /// <summary>The next centre's subspaces leave out this much less, since its step is likely to be shorter.</summary>
    private const double NextShare = 0.5;

    /// <summary>A step is found again only if its subspaces leave out this many times what they should.</summary>
    private const double ShareAllowance = 3;

    // How far a model may have missed its values, as a share of what its slopes can do, and still predict its derivatives. The first
    // serves after a good step that the region cut short, when much is still to gain. Within the second there is nothing to learn.
    private const double RoughEstimate = 1;
    private const double CloseEstimate = 1e-4;

    /// <summary>A step on rough derivatives is worth its runs if it gains this share of what the step before it did.</summary>
    private const double WorthwhileShare = 0.02;

    private Linearizer _linearizer = null!;
    private SystemModel _system = null!;
    private NewtonSolve _newton = null!;
    private double _leftOutShare = CoarsestShare;
    private double _radius;

    // The last run, and how roughly the derivatives may be predicted if it becomes the centre, or if it does not.
    private int _lastRun = -1;
    private double _lastReduction;
    private double _toleranceIfAccepted;
    private double _toleranceIfRejected;

    private double FinestShare => IModelSolver.Accuracy * attempt.Options.Tolerance;

    public async Task OpenAsync()
    {
        await attempt.OpenAsync(SubproblemForm.Elastic);
        _linearizer = new Linearizer(attempt);
        await _linearizer.StartAsync(_leftOutShare);
        _system = new SystemModel(attempt, _linearizer.Sizes);
        _newton = new NewtonSolve(attempt, _linearizer, _system);
    }

    public async Task<Step?> SolveAsync(double[] center, Trust trust, double scale)
    {
        _radius = trust.Radius;
        await _linearizer.MoveToAsync(center, trust, _leftOutShare);
        var tolerance = _lastRun == trust.Center ? _toleranceIfAccepted : _toleranceIfRejected;
        var step = await SolveAsync(tolerance);
        while (tolerance > 0 && (step is null || (step.IsEstimated && !IsWorthRunning(step, trust, tolerance))))
        {
            tolerance = tolerance > CloseEstimate && step is not null && !MayBeLast(step, trust) ? CloseEstimate : 0;
            _toleranceIfAccepted = _toleranceIfRejected = tolerance;
            step = await SolveAsync(tolerance);
        }

        while (step is not null && await SharpenSubspacesAsync(step, trust))
            step = await SolveAsync(tolerance);
        step?.IsRoughlyEstimated = step.IsEstimated && tolerance > CloseEstimate;
        return step;

        Task<Step?> SolveAsync(double estimateTolerance) =>
            _newton.SolveAsync(center, new SolveStart(trust, [], scale, estimateTolerance));
    }

    public async Task<RunCandidate> RunAsync(Step step, int center)
    {
        var id = attempt.OwnRounds;
        var design = attempt.System.Design(step.Point);
        var assessments = await attempt.AssessAsync(center, AssessKind.Run, attempt.Cancellation, (i, request) =>
            request with
            {
                Iterate = step.Iterate,
                Shared = Vectors.Gather(design, attempt.Coupling.Reads[i]),
            }
        );
        var run = new RunCandidate(
            id,
            step.Point,
            assessments.Aggregate(_system.Measure(step), (sum, own) => sum + own.Candidate)
        );
        _newton.Observe(step, run);
        _lastRun = id;
        _lastReduction = step.Reduction(run.Merit);
        _toleranceIfAccepted = ToleranceAfter(step);
        _toleranceIfRejected = step.IsRoughlyEstimated ? CloseEstimate : 0;
        return run;
    }

    /// <summary>What a step gains at about the prices that its constraints really have, which may be far below the penalty.</summary>
    private static double NaturalGain(Step step, Trust trust) =>
        step.Gain(Math.Min(trust.Penalty, 2 * step.Multiplier));

    private static double Noise(Step step, Trust trust) => step.NoiseWith(new Charge(trust.Penalty, IsPriced: false));

    /// <summary>A step on predicted derivatives costs one run of each analysis, where differences cost one for each input.</summary>
    private bool IsWorthRunning(Step estimated, Trust trust, double tolerance)
    {
        var leastGain = Math.Max(
            tolerance > CloseEstimate ? WorthwhileShare * _lastReduction : 0,
            10 * Noise(estimated, trust)
        );
        return NaturalGain(estimated, trust) >= leastGain && !MayBeLast(estimated, trust);
    }

    /// <summary>Whether the method might end on this step, by the certificate or for want of a gain.</summary>
    private bool MayBeLast(Step step, Trust trust)
    {
        var error = Math.Max(step.ApparentOptimality, step.Center.Violation);
        return error - step.Center.OptimalityNoise <= attempt.Options.Tolerance
            || step.Gain(trust.Penalty) <= Noise(step, trust);
    }

    /// <summary>Subspaces are found from true derivatives, so a study that has any predicts none.</summary>
    private double ToleranceAfter(Step step)
    {
        if (_linearizer.Coordinates.Couplings.Length > 0 || !(_lastReduction > 100 * step.Noise))
            return 0;
        var wasCutShort = step.Length > 0.9 * _radius && _lastReduction > 0.5 * step.PredictedReduction;
        return wasCutShort ? RoughEstimate : CloseEstimate;
    }

    /// <summary>Adds directions to the subspaces if they leave out too much for a step this short. Returns whether it did.</summary>
    private Task<bool> SharpenSubspacesAsync(Step step, Trust trust)
    {
        if (MayBeLast(step, trust))
        {
            _leftOutShare = FinestShare;
            return _linearizer.ExtendAsync(FinestShare);
        }

        // A gain is about the square of the distance to the solution, also where the region cuts the step short.
        var length = Math.Sqrt(Math.Abs(NaturalGain(step, trust)) / step.Scale);
        var share = Math.Min(SharePerLength * length, CoarsestShare);
        _leftOutShare = Math.Max(NextShare * share, FinestShare);
        return _linearizer.ExtendAsync(Math.Max(ShareAllowance * share, FinestShare));
    }
}
