using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods;

/// <summary>
/// A study from one start, as a method sees it: the system's program, rounds of the disciplines, and a place to report progress.
/// However the method ends, the attempt ends with the best design that it held.
/// </summary>
internal sealed partial class Attempt
{
    private static readonly TimeSpan Farewell = TimeSpan.FromSeconds(10);

    private readonly string _id;
    private readonly Panel _panel;
    private readonly Draw? _draw;
    private double[]? _start;
    private (double[] Point, Func<int, double[]> Copies)? _latest;
    private Tracker? _tracker;
    private int[][] _aims;
    private Design? _atStart;
    private Trial? _held;
    private bool _isOpen;

    public Attempt(
        string id,
        Coupling coupling,
        Panel panel,
        StudyOptions options,
        Draw? draw,
        IEnumerable<Variable>? shared = null
    )
    {
        (_id, Coupling, _panel, Options, _draw) = (id, coupling, panel, options, draw);
        Index = draw?.Index + 1 ?? 0;
        System = ModelProgram.Create(
            coupling.System,
            shared ?? coupling.Shared.Select(variable => draw?.Of(variable, "") ?? variable)
        );
        Targets = _aims = Array.ConvertAll(coupling.Reads, reads =>
            reads.Select(index => Array.BinarySearch(System.Free, index)).Where(target => target >= 0).ToArray()
        );
        (Evaluations, _start) = (new int[panel.Count], StartingPoint.Defined(System, mayScatter: draw is not null));
    }

    /// <summary>Which start this is; zero is the problem's own.</summary>
    public int Index { get; init; }

    /// <summary>The id of an earlier attempt, from whose local designs this one goes on; or empty.</summary>
    public string Continues { get; init; } = "";

    /// <summary>How much the cost was seen to change in that attempt. Near a minimum this one could not tell.</summary>
    public double EarlierChange { get; init; }

    /// <summary>Whether the workers spend runs on measuring the noise of their simulations.</summary>
    public bool MeasuresNoise { get; init; }

    public Coupling Coupling { get; }

    public StudyOptions Options { get; }

    /// <summary>The system's cost and constraints. Its leading variables are the targets.</summary>
    public ModelProgram System { get; }

    /// <summary>For each discipline, the indices of its targets among the system's.</summary>
    public int[][] Targets { get; }

    public string[] Names => _panel.Names;

    public CancellationToken Cancellation { get; private set; }

    public int EarlierRounds => _panel.EarlierRounds;

    public int OwnRounds => _panel.Rounds;

    public int RoundsLeft => Options.MaxRounds - EarlierRounds - OwnRounds;

    public Action<Round>? Progress { get; init; }

    public List<Round> History { get; } = [];

    public List<string> Warnings { get; } = [];

    public int[] Evaluations { get; }

    public Opening[] Openings { get; private set; } = [];

    /// <summary>A point of the system's program at which it is defined, if it has one.</summary>
    public double[] Start => _start ?? System.Start;

    public ObjectiveGauge Gauge { get; private set; } = new(double.NaN, 0);

    /// <summary>The logarithms in the barriers of the system and all subproblems.</summary>
    public int BarrierTerms { get; private set; }

    public bool IsConvex => System.IsConvex && Array.TrueForAll(Openings, opening => opening.IsConvex);

    /// <summary>The targets of the design that is held, which lead the point.</summary>
    public double[]? HeldPoint { get; private set; }

    public IDiscipline this[int discipline] => _panel[discipline];

    public Outcome Outcome { get; private set; } = null!;

    public async Task RunAsync(Func<Attempt, Task<Outcome>> method, CancellationToken cancellation)
    {
        Cancellation = cancellation;
        try
        {
            Outcome = await SlopeCheck.ConfirmAsync(this, await EndAsync(method));
        }
        catch (BudgetException)
        {
            Outcome = Faults.Budget;
        }
        catch (DisciplineException error)
        {
            Outcome = new Outcome(StudyStatus.Failed, error.Message) { IsOutage = error.IsOutage };
        }
        catch (OperationCanceledException) when (cancellation.IsCancellationRequested)
        {
            Outcome = Outcome.Cancelled;
        }

        Outcome = Outcome with { Design = Outcome.Design ?? await JudgeHeldAsync() };
    }

    /// <summary>The shared variables as they cross the wire, so that an embedded discipline sees no more and no less.</summary>
    public OpenRequest OpenRequest(int discipline, SubproblemForm form)
    {
        var shared = Coupling
            .Reads[discipline]
            .Select(k =>
                (Own: System.Variables[k], Target: form.StartsInside() ? Array.BinarySearch(System.Free, k) : -1)
            )
            .Select(pair =>
                pair.Own with
                {
                    GivenStart = pair.Target < 0 ? pair.Own.Start : Start[pair.Target],
                    Scale = pair.Own.Size,
                }
            );
        return new OpenRequest(_id, [.. shared], _draw)
        {
            Form = form,
            Trust = _trust,
            Continues = Continues,
            MeasuresNoise = MeasuresNoise,
        };
    }

    /// <summary>Opens the study at every discipline. In the distance form, each one with a cost gets a target for it.</summary>
    public async Task OpenAsync(SubproblemForm form = SubproblemForm.Penalty)
    {
        if (form.HasLocalModels() && _start is not null && System.Contradiction() is null)
            _start = Projection.Of(this, _start);
        _isOpen = !Cancellation.IsCancellationRequested;
        Begin(
            await _panel.AskAsync((i, token) => _panel[i].OpenAsync(OpenRequest(i, form), token), Cancellation),
            form
        );
        var next = System.VariableCount;
        _aims =
        [
            .. Targets.Select(
                (own, i) => form == SubproblemForm.Distance && Openings[i].HasCost ? [.. own, next++] : own
            ),
        ];
    }

    /// <summary>Takes in the disciplines' openings. Ends the attempt if a model is undefined or infeasible from the outset.</summary>
    public void Begin(Opening[] openings, SubproblemForm form)
    {
        Openings = openings;
        _atStart = Judge(
            form.StartsInside() ? Start : StartingPoint.Declared(System),
            Start,
            new double[System.RowCount],
            Array.ConvertAll(openings, opening => opening.AtStart)
        );
        _latest = null;
        if (Faults.AtStart(this, _start is null, openings) is { } fault)
            throw new Ending(fault);

        Gauge = new ObjectiveGauge(
            _atStart.Cost,
            openings.Select(opening => opening.AtStart.CostSlope).Append(System.CostChange(Start)).Max()
        );
        Gauge.Observe(EarlierChange);
        BarrierTerms = Math.Max(1, System.BarrierTerms + openings.Sum(opening => opening.BarrierTerms));
    }

    /// <summary>Sends targets to all disciplines. One round stays in reserve, to judge the design that is held.</summary>
    /// <param name="from">The trial whose solutions the disciplines start from. Only it and the held one stay available.</param>
    public async Task<Trial> RespondAsync(double[] point, double[] multipliers, Terms terms, Trial? from)
    {
        if (RoundsLeft < 2)
            throw new Ending(Faults.Limit(Options));
        var blank = new RespondRequest(_id, OwnRounds, [], [], terms.Barrier, terms.ObjectiveScale)
        {
            StartFrom = from?.Id ?? 0,
            Keep = _held is null ? [] : [_held.Id],
            Curvature = terms.Curvature,
        };
        var responses = await _panel.AskAsync(
            (i, token) =>
                _panel[i]
                    .RespondAsync(
                        blank with
                        {
                            Targets = Vectors.Gather(point, _aims[i]),
                            Penalties = Vectors.Gather(terms.Penalties, _aims[i]),
                        },
                        token
                    ),
            Cancellation
        );

        var own = point.AsSpan(0, System.VariableCount);
        System.Values(own, out var cost, new double[System.RowCount]);
        var (disagreement, slope, sizes) = (0.0, System.CostSlope(own), Scaling.VariableSizes(System, own));
        for (var i = 0; i < responses.Length; i++)
        {
            _panel.Require(
                i,
                Replies.IsUsable(responses[i], _aims[i].Length, terms),
                "a response of the wrong size, or not finite"
            );
            (cost, slope, Evaluations[i]) = (
                cost + responses[i].Cost,
                Math.Max(slope, responses[i].CostSlope),
                responses[i].Evaluations
            );
            for (var k = 0; k < Targets[i].Length; k++)
                disagreement = Math.Max(
                    disagreement,
                    Math.Abs(responses[i].Copies[k] - point[Targets[i][k]]) / sizes[Targets[i][k]]
                );
        }

        _latest = (point, i => responses[i].Copies);
        return new Trial(blank.Id, point, multipliers, _aims, responses)
        {
            Cost = cost,
            Disagreement = disagreement,
            CostSlope = Gauge.Credible(slope, cost),
        };
    }

    /// <summary>The disciplines whose workers do not offer a capability.</summary>
    public string[] NamesLacking(Capability capability) =>
        [.. Coupling.Descriptions.Where(own => !own.Offers(capability)).Select(own => own.Name)];

    /// <summary>Takes the targets and copies that the next round's report is to show.</summary>
    public void Track(double[] point, Func<int, double[]> copies) => _latest = (point, copies);

    /// <summary>The verdicts of an iterate of the Schur method, at these variables of the system.</summary>
    public Task<Verdict[]> VerifyAsync(int iterate, double[] point, CancellationToken cancellation) =>
        _panel.AskAsync(
            (i, token) =>
                _panel[i].VerifyAsync(new VerifyRequest(_id, iterate, Vectors.Gather(point, Targets[i]), []), token),
            cancellation
        );

    /// <summary>Counts an iteration of an undecomposed method as a round, since it evaluates every discipline.</summary>
    public void CountRound() => (_panel.Rounds, _latest) = (_panel.Rounds + 1, null);

    /// <summary>Takes a trial as the design to report if the method is stopped.</summary>
    public void Hold(Trial trial)
    {
        (_held, HeldPoint) = (trial, trial.Point);
        Gauge.Observe(trial.CostSlope);
    }

    /// <summary>The ending for a trial that some discipline could not solve, and that the method cannot step back from.</summary>
    public Ending Unsolved(Trial trial)
    {
        var outcome = Faults.Unsolved(this, trial, wasFeasible: _held is not null);
        _held ??= trial;
        return new Ending(outcome);
    }

    /// <summary>Judges a trial as it stands, or with the point and multipliers that a last Newton step from it leads to.</summary>
    /// <param name="step">That step, with more digits than the difference of the two points has.</param>
    public async Task<Design> VerifyAsync(Trial trial, double[]? step = null) =>
        Judge(
            trial,
            await _panel.AskAsync(
                (i, token) => _panel[i].VerifyAsync(VerifyRequest(i, trial, step), token),
                Cancellation
            )
        );

    public Design Judge(
        double[] design,
        double[] point,
        double[] multipliers,
        Verdict[] verdicts,
        ReducedJudgement? reduced = null
    )
    {
        for (var i = 0; i < verdicts.Length; i++)
        {
            _panel.Require(
                i,
                Replies.IsUsable(verdicts[i], Targets[i].Length, Coupling.Reads[i].Length),
                "a verdict of the wrong size or sign"
            );
            Evaluations[i] = verdicts[i].Evaluations;
        }

        _latest = (design, i => verdicts[i].Copies);
        return new Design(this, design, point, multipliers, verdicts, reduced);
    }

    /// <summary>Records the round just ended. The argument's objective and bounds are costs, whose sign is turned here if need be.</summary>
    public void Report(Round round)
    {
        History.Add(
            round with
            {
                Number = EarlierRounds + OwnRounds,
                Start = Index,
                Tracks =
                    _trust is null && _latest is var (point, copies)
                        ? (_tracker ??= new Tracker(this)).At(point, copies)
                        : [],
                Objective = Coupling.Problem.Objective(round.Objective),
                Bounds = Coupling.Problem.Maximizes ? round.Bounds.Negated() : round.Bounds,
            }
        );
        Progress?.Invoke(History[^1]);
    }

    /// <summary>Frees the workers' memory. Returns a warning for each that did not confirm it.</summary>
    public async Task<string[]> CloseAsync(bool isFinal)
    {
        if (!_isOpen)
            return [];
        _isOpen = false;
        using var patience = new CancellationTokenSource(Farewell);
        Task[] closings;
        using (new CallBatch())
            closings = Enumerable
                .Range(0, _panel.Count)
                .Select(i => _panel[i].CloseAsync(_id, isFinal && _atStart is not null, patience.Token))
                .ToArray();
        await Task.WhenAll(closings).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return
        [
            .. Names
                .Where((_, i) => !closings[i].IsCompletedSuccessfully)
                .Select(name => $"the worker of '{name}' did not confirm that it kept its design"),
        ];
    }

    private async Task<Outcome> EndAsync(Func<Attempt, Task<Outcome>> method)
    {
        try
        {
            return await method(this);
        }
        catch (Ending ending)
        {
            return ending.Outcome;
        }
    }

    private VerifyRequest VerifyRequest(int i, Trial trial, double[]? step) =>
        new(
            _id,
            trial.Id,
            Vectors.Gather(trial.Point, Targets[i]),
            step is null ? [] : Vectors.Gather(step, Targets[i])
        )
        {
            Prices = trial.Prices?[i][..Targets[i].Length],
        };

    private Design Judge(Trial trial, Verdict[] verdicts) =>
        Judge(trial.Point[..System.VariableCount], trial.Point[..System.VariableCount], trial.Multipliers, verdicts);

    /// <summary>The held trial as it stands. A discipline that no longer answers is represented by its last response.</summary>
    private async Task<Design?> JudgeHeldAsync()
    {
        using var patience = new CancellationTokenSource(Farewell);
        if (_held is not { } trial)
        {
            var judging = _judgeHeld?.Invoke(patience.Token);
            await (judging ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            return judging is { IsCompletedSuccessfully: true } ? await judging : _atStart;
        }

        return Judge(
            trial,
            await _panel.AskAsync(
                async (i, _) =>
                {
                    var (call, shared) = (
                        _panel[i].VerifyAsync(VerifyRequest(i, trial, null), patience.Token),
                        Coupling.Reads[i].Length
                    );
                    await ((Task)call).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
                    return call.IsCompletedSuccessfully && Replies.IsUsable(await call, Targets[i].Length, shared)
                        ? await call
                        : Replies.InPlaceOfVerdict(trial.Responses[i], Targets[i].Length, shared);
                },
                CancellationToken.None
            )
        );
    }
}
