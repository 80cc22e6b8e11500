using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods.Surrogate;

/// <summary>
/// Solves the local models of all parties by a primal-dual interior-point method, in one round for each iteration. Every discipline
/// condenses its Newton system onto the coordinates, the system's block adds them up and solves for the step, and each party takes as
/// much of that as its own bounds allow. There is no line search. If the iteration does not converge, the trust region shrinks, and in
/// a smaller one the models are more nearly linear.
/// </summary>
internal sealed class NewtonSolve(Attempt attempt, Linearizer linearizer, SystemModel system)
{
    /// <summary>About five times what a solve usually takes.</summary>
    private const int MostIterations = 40;

    /// <summary>A solve ends once it is within this share of its gain from the models' optimum.</summary>
    private const double UsualAccuracy = 1e-2;

    /// <summary>
    /// After a step whose reduction the models foresaw to a relative error e, the share is this times e², though no less than the finest.
    /// Such models may lead to the optimum in one step, and a solve that stopped short of it would cost another set of derivatives.
    /// </summary>
    private const double AccuracyPerSquaredError = 10;
    private const double FinestAccuracy = 1e-7;

    private double _accuracy = UsualAccuracy;

    // What the next solve is expected to be like, which sets its first barrier.
    private double _costGain = double.PositiveInfinity;
    private double _infeasibility = 1;
    private int _barrierTerms = Math.Max(1, attempt.BarrierTerms);
    private RunCandidate? _lastRun;

    /// <summary>Takes in how a step turned out.</summary>
    public void Observe(Step step, RunCandidate run)
    {
        _lastRun = run;
        var error = (step.Reduction(run.Merit) / step.PredictedReduction) - 1;
        _accuracy = double.MinNumber(UsualAccuracy, Math.Max(FinestAccuracy, AccuracyPerSquaredError * error * error));
    }

    /// <summary>Null if the models could not be solved.</summary>
    public async Task<Step?> SolveAsync(double[] center, SolveStart start)
    {
        var request = new IterateRequest(attempt.Id, attempt.OwnRounds, FirstBarrier(start)) { Start = start };
        var iterates = await AskAsync(request, steps: []);
        foreach (var (i, own) in iterates.Index())
            linearizer.Sizes.Raise(i, own.Sizes);
        if (!system.Start(linearizer.Coordinates, center, start, request.Barrier))
            return null;

        for (var iteration = 0; Array.TrueForAll(iterates, own => own.IsDefined); iteration++)
        {
            var progress = system.Progress(iterates, start, _accuracy);
            var isLastChance = iteration == MostIterations;
            if (request.WantsAssessment && (progress.IsSolved || (isLastChance && progress.IsUsable)))
                return Conclude(iterates, progress, request.Id);

            var barrier = progress.NextBarrier(isFirst: iteration == 0);
            if (isLastChance || system.Advance(iterates, barrier) is not { } steps)
                break;
            var mayEnd = progress.IsFinal(barrier) || iteration + 1 == MostIterations;
            request = new IterateRequest(attempt.Id, attempt.OwnRounds, barrier) { WantsAssessment = mayEnd };
            iterates = await AskAsync(request, steps);
        }

        _costGain = double.PositiveInfinity;
        return null;
    }

    /// <summary>The first iterate's complementarity is about what the merit has to gain.</summary>
    private double FirstBarrier(SolveStart start)
    {
        var trust = start.Trust;
        if (_lastRun?.Id == trust.Center)
            _infeasibility = _lastRun.Merit.Infeasibility;
        var expectedGain =
            Math.Min(_costGain, start.ObjectiveScale * trust.Radius)
            + (trust.Penalty * Math.Min(_infeasibility, trust.Radius));
        return expectedGain / _barrierTerms;
    }

    private Step Conclude(ModelIterate[] iterates, SolveProgress progress, int id)
    {
        _costGain = Math.Max(Math.Abs(progress.CostGain), progress.LeastGain);
        _infeasibility = progress.CenterInfeasibility;
        _barrierTerms = progress.BarrierTerms;
        return system.Conclude(Array.ConvertAll(iterates, own => own.Assessment!), id, progress.InfeasibilityError);
    }

    /// <param name="steps">For each discipline, that of its copies; none at the start of a solve.</param>
    private Task<ModelIterate[]> AskAsync(IterateRequest request, double[][] steps)
    {
        // Two rounds stay in reserve: to run the solution, and to judge the centre.
        if (attempt.RoundsLeft < 3)
            throw new Ending(Faults.Limit(attempt.Options));
        var parties = linearizer.Coordinates.Disciplines;
        return attempt.AskAsync(
            (i, token) => attempt[i].IterateAsync(RequestFor(i), token),
            (i, own) =>
                Replies.IsUsable(
                    own,
                    request,
                    attempt.Coupling.Descriptions[i],
                    parties[i].Indices.Length,
                    hasSubspaces: parties[i].Subspaces.Length > 0
                ),
            "an iterate of the wrong size",
            attempt.Cancellation
        );

        IterateRequest RequestFor(int i) =>
            request.Start is { } start
                ? request with
                {
                    Start = start with { Sizes = linearizer.Sizes.Of(i) },
                }
                : request with
                {
                    Step = steps[i],
                };
    }
}
