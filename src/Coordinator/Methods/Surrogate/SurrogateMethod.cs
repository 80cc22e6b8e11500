using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// A trust-region method on the ℓ1 merit (Fletcher's Sℓ1QP, with a quadratic model of each output instead of a linear one). Each step
/// is a whole decomposed solve of the workers' local models, which starts no run. A candidate then costs one run of each analysis,
/// and only one that is accepted costs derivatives.
/// </summary>
internal sealed class SurrogateMethod(Attempt attempt, IModelSolver solver)
{
    /// <summary>A step is accepted if it achieves this share of its predicted reduction.</summary>
    private const double AcceptedRatio = 0.05;

    /// <summary>How many steps too small for the values to judge are taken before the derivatives get the blame, and how many failed runs in a row may be chance.</summary>
    private const int Patience = 3;

    /// <summary>An objective this far below its start, in its first scale and in itself, has no limit.</summary>
    private const double Bottomless = 1e15;

    /// <summary>With an optimality error this large, curvature that was learnt from noisy slopes may be all that holds a step back. Refining forgets it.</summary>
    private const double DoubtfulCurvature = 0.01;

    private readonly Steering _steering = new(attempt, solver);
    private readonly TrustRadius _radius = new();
    private readonly Stagnation _stagnation = new();
    private Center _center = null!;
    private bool _isRefined;
    private int _stepsWithinNoise;
    private int _failures;

    /// <summary>Uses the calls that every worker of the study offers.</summary>
    public static Task<Outcome> SolveAsync(Attempt attempt)
    {
        var older = attempt.NamesLacking(Capability.ElasticModels);
        if (older.Length > 0)
            attempt.Warnings.Add(
                $"an older Parley serves {Faults.List(older)}, so this study takes more rounds, and more runs if its couplings are wide"
            );
        IModelSolver solver = older.Length > 0 ? new PosedModelSolver(attempt) : new ElasticModelSolver(attempt);
        return new SurrogateMethod(attempt, solver).SolveAsync();
    }

    private async Task<Outcome> SolveAsync()
    {
        await solver.OpenAsync();
        _center = new Center(0, attempt.Start);
        while (true)
        {
            attempt.Hold(_center.Point, JudgeCenterAsync);
            if (Faults.RunsAway(attempt, _center.Point))
                return Faults.Runaway(attempt, await JudgeCenterAsync(attempt.Cancellation));

            var step = await _steering.ProposeAsync(
                _center.Point,
                new Trust(_center.Id, _radius.Value, 1, _isRefined),
                isCautious: _stagnation.IsSuspected
            );
            if (step is not null && Observe(step) is { } ending)
                return ending;
            var canGoOn = step is null ? _radius.RejectUnsolved(null) : await TryAsync(step);
            if (!canGoOn && step?.IsEstimated != true && await ConcludeOrRefineAsync(step) is { } outcome)
                return outcome;
        }
    }

    /// <summary>Takes in what a step says of the centre. Returns the outcome, if that ends the method.</summary>
    private Outcome? Observe(Step step)
    {
        var design = step.Center;
        _center.Observe(design);
        attempt.Report(
            new Round(0, design.Cost, design.Violation)
            {
                Optimality = step.ApparentOptimality,
                Penalty = step.Charge.Weight,
            }
        );
        if (design.IsOptimal)
            return design.Conclude("");
        var isBottomless = attempt.Gauge.IsFarBelowStart(design.Cost, Bottomless) && design.Cost < -Bottomless;
        return isBottomless && design.Violation <= 1e-3
            ? Faults.Unbounded("a variable") with
            {
                Design = design,
            }
            : null;
    }

    /// <summary>Runs a candidate, and accepts it or shrinks the region. Returns false once no step can be told from the centre.</summary>
    private async Task<bool> TryAsync(Step step)
    {
        if (_stagnation.IsCertain && !step.IsEstimated)
            return false;
        var predictedReduction = step.PredictedReduction;
        if (predictedReduction < -step.Noise)
            return _radius.RejectUnsolved(step);

        // A reduction that is lost in the noise may show over a longer step, and asking the models costs no run.
        var isWithinNoise = IsWithinNoise(step);
        if (isWithinNoise && step.IsNoisy && _radius.HoldsBack(step) && _radius.CanWiden)
        {
            _radius.Widen();
            return true;
        }

        if (isWithinNoise && IsPointless(step))
            return false;
        _stepsWithinNoise += isWithinNoise ? 1 : 0;

        var candidate = await solver.RunAsync(step, _center.Id);
        var actualReduction = step.Reduction(candidate.Merit);
        _failures = double.IsFinite(actualReduction) ? 0 : _failures + 1;
        if (_failures > 0)
            return _radius.Reject(step, double.NaN) || _failures <= Patience;

        // After rough derivatives the next solve has better ones, which may well succeed in the same region.
        if (actualReduction < (isWithinNoise ? -step.Noise : AcceptedRatio * predictedReduction))
            return step.IsRoughlyEstimated || _radius.Reject(step, actualReduction / Math.Abs(predictedReduction));

        _stagnation.Observe(step, _radius.HoldsBack(step));
        _radius.Accept(step, isWithinNoise ? 1 : actualReduction / predictedReduction);
        _center = new Center(candidate.Id, candidate.Point);
        _stepsWithinNoise = isWithinNoise ? _stepsWithinNoise : 0;
        _isRefined |= step.NeedsBetterDerivativesNext;
        return true;
    }

    /// <summary>Once a step from this centre has been rejected, the errors of noisy derivatives are suspected too.</summary>
    private bool IsWithinNoise(Step step) =>
        step.PredictedReduction <= step.Noise + (_radius.HasShrunk && step.IsNoisy ? 0.5 * step.ReductionNoise : 0);

    /// <summary>Whether a step whose reduction is lost in the noise is not even worth taking on trust.</summary>
    private bool IsPointless(Step step) =>
        _stepsWithinNoise >= Patience
        || (
            IsAsGoodAsNoiseAllows(step)
            && Verdicts.IsExplainedByNoise(step.Center)
            && !(_isRefined && _stepsWithinNoise == 0 && step.Center.Optimality > DoubtfulCurvature)
        )
        || (!_isRefined && step.NeedsBetterDerivatives);

    /// <summary>Ends the method, unless central differences may still show a way.</summary>
    private async Task<Outcome?> ConcludeOrRefineAsync(Step? step)
    {
        if (step is null && _isRefined)
            return (await JudgeCenterAsync(attempt.Cancellation)).Conclude("the local models could not be solved");
        if (
            step is not null
            && (_isRefined || (IsAsGoodAsNoiseAllows(step) && step.Center.Optimality < DoubtfulCurvature))
        )
        {
            var outcome = Verdicts.Conclude(attempt, _center, step, _steering.IsAtDeadEnd);
            if (_isRefined || outcome.Status != StudyStatus.Stalled)
                return outcome;
        }

        _isRefined = true;
        _stepsWithinNoise = 0;
        _stagnation.Reset();
        _radius.Reopen();
        return null;
    }

    /// <summary>Whether the models see no gain beyond the noise, in a region that does not hold them back, and better derivatives are not to be had.</summary>
    private bool IsAsGoodAsNoiseAllows(Step step) =>
        step.IsNoisy
        && step.IsFeasibleWithinNoise
        && Math.Abs(step.PredictedReduction) <= step.Noise
        && !_radius.HoldsBack(step);

    private async Task<Design> JudgeCenterAsync(CancellationToken cancellation)
    {
        if (_center.Latest is { } design)
            return design;
        var assessments = await attempt.AssessAsync(_center.Id, AssessKind.Center, cancellation);
        return attempt.Judge(
            _center.Point,
            _center.Point,
            new double[attempt.System.RowCount],
            Array.ConvertAll(assessments, own => own.Verdict!)
        );
    }
}
