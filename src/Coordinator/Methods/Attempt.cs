using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods;

/// <summary>
/// A study from one start, as a method sees it: the system's program, rounds of the disciplines, and a place to report progress.
/// However the method ends, the attempt ends with the best design that it held.
/// </summary>
internal sealed class Attempt
{
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(10);

    private readonly string _id;
    private readonly Panel _panel;
    private readonly Draw? _draw;
    private Design? _atStart;
    private Trial? _held;
    private CancellationToken _cancellation;

    public Attempt(string id, Coupling coupling, Panel panel, StudyOptions options, Draw? draw)
    {
        (_id, Coupling, _panel, Options, _draw) = (id, coupling, panel, options, draw);
        System = ModelProgram.Create(coupling.System, coupling.Shared.Select(variable => draw?.Of(variable, "") ?? variable));
        Targets = Array.ConvertAll(coupling.Reads, reads =>
            reads.Select(index => Array.BinarySearch(System.Free, index)).Where(target => target >= 0).ToArray());
        Evaluations = new int[panel.Count];
    }

    public Coupling Coupling { get; }

    public StudyOptions Options { get; }

    /// <summary>The system's cost and constraints. Its leading variables are the targets.</summary>
    public ModelProgram System { get; }

    /// <summary>For each discipline, the indices of its targets among the system's.</summary>
    public int[][] Targets { get; }

    public string[] Names => _panel.Names;

    public CancellationToken Cancellation => _cancellation;

    public int EarlierRounds { get; init; }

    public int OwnRounds => _panel.Rounds;

    public int RoundsLeft => Options.MaxRounds - EarlierRounds - OwnRounds;

    public Action<Round>? Progress { get; init; }

    public List<Round> History { get; } = [];

    public List<string> Warnings { get; } = [];

    public List<string> CloseWarnings { get; } = [];

    public int[] Evaluations { get; }

    /// <summary>A point of the system's program at which it is defined. This and the next two are set by opening.</summary>
    public double[] Start { get; private set; } = [];

    public ObjectiveGauge Gauge { get; private set; } = new(double.NaN, 0);

    /// <summary>The logarithms in the barriers of the system and all subproblems.</summary>
    public int BarrierTerms { get; private set; }

    public Outcome Outcome { get; private set; } = null!;

    public async Task RunAsync(Func<Attempt, Task<Outcome>> method, CancellationToken cancellation)
    {
        _cancellation = cancellation;
        try
        {
            Outcome = await method(this);
        }
        catch (Ending ending)
        {
            Outcome = ending.Outcome;
        }
        catch (DisciplineException error)
        {
            Outcome = new Outcome(StudyStatus.Failed, error.Message);
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Outcome = Outcome.Cancelled;
        }

        Outcome = Outcome with { Design = Outcome.Design ?? await JudgeHeldAsync() };
    }

    /// <summary>Opens the study at every discipline. Ends the attempt if a model is undefined or infeasible from the outset.</summary>
    public async Task OpenAsync()
    {
        var openings = await _panel.AskAsync(
            (i, token) => _panel[i].OpenAsync(new OpenRequest(_id, Array.ConvertAll(Coupling.Reads[i], k => Declared(System.Variables[k])), _draw), token),
            _cancellation);
        var start = StartingPoint.Defined(System, mayScatter: _draw is not null);
        Start = start ?? System.Start;
        var verdicts = Array.ConvertAll(openings, opening => opening.AtStart);
        Check(verdicts);
        _atStart = new Design(this, StartingPoint.Declared(System), Start, new double[System.RowCount], verdicts);
        if (Faults.AtStart(this, start is null, openings) is { } fault)
            throw new Ending(fault);

        Gauge = new ObjectiveGauge(_atStart.Cost, verdicts.Select(verdict => verdict.CostSlope).Append(System.CostChange(Start)).Max());
        BarrierTerms = Math.Max(1, System.BarrierTerms + openings.Sum(opening => opening.BarrierTerms));
    }

    /// <summary>Sends targets to all disciplines. One round stays in reserve, to judge the design that is held.</summary>
    /// <param name="from">The trial whose solutions the disciplines start from.</param>
    /// <param name="keep">Other trials that later rounds may start from.</param>
    public async Task<Trial> RespondAsync(double[] point, double[] multipliers, Terms terms, Trial? from, params Trial?[] keep)
    {
        if (RoundsLeft < 2)
            throw new Ending(new Outcome(StudyStatus.Limit, $"stopped at the limit of {Options.MaxRounds} rounds; raise it with --max-rounds"));
        var id = OwnRounds;
        int[] kept = [.. keep.Append(_held).OfType<Trial>().Select(trial => trial.Id).Distinct()];
        var responses = await _panel.AskAsync(
            (i, token) => _panel[i].RespondAsync(
                new RespondRequest(_id, id, Gather(i, point), Gather(i, terms.Penalties), terms.Barrier, terms.ObjectiveScale)
                {
                    StartFrom = from?.Id ?? 0,
                    Keep = kept,
                    Curvature = terms.Curvature,
                },
                token),
            _cancellation);

        System.Values(point, out var cost, new double[System.RowCount]);
        double disagreement = 0, slope = System.CostSlope(point);
        var sizes = Scaling.VariableSizes(System, point);
        for (var i = 0; i < responses.Length; i++)
        {
            _panel.Require(i, Replies.IsUsable(responses[i], Targets[i].Length, terms.Curvature), "a response of the wrong size, or not finite");
            (cost, slope, Evaluations[i]) = (cost + responses[i].Cost, Math.Max(slope, responses[i].CostSlope), responses[i].Evaluations);
            for (var k = 0; k < Targets[i].Length; k++)
                disagreement = Math.Max(disagreement, Math.Abs(responses[i].Copies[k] - point[Targets[i][k]]) / sizes[Targets[i][k]]);
        }

        return new Trial(id, point, multipliers, responses) { Cost = cost, Disagreement = disagreement, CostSlope = Gauge.Credible(slope, cost) };
    }

    /// <summary>Each discipline's gradient, as it predicts it after a step of the targets; without a step, as it is.</summary>
    public double[][] PricesAfter(Trial trial, double[]? step) =>
        [.. trial.Responses.Select((response, i) => step is null ? response.Gradient : response.GradientAfter(Gather(i, step)))];

    /// <summary>The sum of all distances between copies and targets, in sizes.</summary>
    public double Discord(Trial trial, double[] sizes)
    {
        var sum = 0.0;
        for (var i = 0; i < Targets.Length; i++)
        {
            for (var k = 0; k < Targets[i].Length; k++)
                sum += Math.Abs(trial.Responses[i].Copies[k] - trial.Point[Targets[i][k]]) / sizes[Targets[i][k]];
        }

        return sum;
    }

    /// <summary>Takes a trial as the design to report if the method is stopped.</summary>
    public void Hold(Trial trial)
    {
        _held = trial;
        Gauge.Observe(trial.CostSlope);
    }

    /// <summary>The ending for a trial that some discipline could not solve, and that the method cannot step back from.</summary>
    public Ending Unsolved(Trial trial)
    {
        var outcome = Faults.Unsolved(this, trial, wasFeasible: _held is not null);
        _held ??= trial;
        return new Ending(outcome);
    }

    /// <summary>Judges a trial as it stands.</summary>
    public Task<Design> VerifyAsync(Trial trial) => VerifyAsync(trial, trial.Point, trial.Multipliers, []);

    /// <summary>Judges the design that a last Newton step from a trial leads to.</summary>
    /// <param name="step">The step of the targets, with more digits than the difference of the two points has; or empty.</param>
    public async Task<Design> VerifyAsync(Trial trial, double[] point, double[] multipliers, double[] step)
    {
        var verdicts = await _panel.AskAsync(
            (i, token) => _panel[i].VerifyAsync(new VerifyRequest(_id, trial.Id, Gather(i, point), step.Length == 0 ? [] : Gather(i, step)), token),
            _cancellation);
        Check(verdicts);
        return new Design(this, point, point, multipliers, verdicts);
    }

    /// <summary>Records the round just ended. The argument's objective is a cost, whose sign is turned here if need be.</summary>
    public void Report(Round round)
    {
        History.Add(round with { Number = EarlierRounds + OwnRounds, Start = _draw?.Index + 1 ?? 0, Objective = Coupling.Problem.Objective(round.Objective) });
        Progress?.Invoke(History[^1]);
    }

    public Task CloseAsync(bool isFinal) => Task.WhenAll(Enumerable.Range(0, _panel.Count).Select(async i =>
    {
        using var patience = new CancellationTokenSource(Farewell);
        try
        {
            await _panel[i].CloseAsync(_id, isFinal && _atStart is not null, patience.Token);
        }
        catch (Exception error) when (error is DisciplineException or OperationCanceledException)
        {
            lock (CloseWarnings)
                CloseWarnings.Add($"the worker of '{Names[i]}' did not confirm that it kept its part of the design");
        }
    }));

    /// <summary>A variable as it crosses the wire, so that an embedded discipline sees no more and no less.</summary>
    private static Variable Declared(Variable variable) => variable with { GivenStart = variable.Start, Scale = variable.Size, Unit = null };

    private double[] Gather(int discipline, double[] values) => Array.ConvertAll(Targets[discipline], target => values[target]);

    private void Check(Verdict[] verdicts)
    {
        for (var i = 0; i < verdicts.Length; i++)
        {
            _panel.Require(i, Replies.IsUsable(verdicts[i], Targets[i].Length, Coupling.Reads[i].Length), "a verdict of the wrong size or sign");
            Evaluations[i] = verdicts[i].Evaluations;
        }
    }

    /// <summary>The held trial as it stands. A discipline that no longer answers is represented by its last response.</summary>
    private async Task<Design?> JudgeHeldAsync()
    {
        if (_held is not { } trial)
            return _atStart;
        using var patience = new CancellationTokenSource(Farewell);
        var verdicts = await _panel.AskAsync(
            async (i, _) =>
            {
                var (response, count) = (trial.Responses[i], Coupling.Reads[i].Length);
                try
                {
                    var verdict = await _panel[i].VerifyAsync(new VerifyRequest(_id, trial.Id, Gather(i, trial.Point), []), patience.Token);
                    if (Replies.IsUsable(verdict, Targets[i].Length, count))
                        return verdict;
                }
                catch (Exception error) when (error is DisciplineException or OperationCanceledException)
                {
                    // The outcome already says why the attempt ended.
                }

                return new Verdict(response.Cost, 0, double.NaN, double.NaN, 0, response.Copies, Vectors.Filled(count, double.NaN), response.Evaluations);
            },
            CancellationToken.None);
        Check(verdicts);
        return new Design(this, trial.Point, trial.Point, trial.Multipliers, verdicts);
    }
}

/// <summary>Ends an attempt from deep inside a method.</summary>
internal sealed class Ending(Outcome outcome) : Exception(outcome.Message)
{
    public Outcome Outcome => outcome;
}
