using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics;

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
            .Select(pair => pair.Own.StartingAt(pair.Target < 0 ? pair.Own.Start : Start[pair.Target]));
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

    /// <summary>The design that is held, or the start if none can be judged.</summary>
    private async Task<Design?> JudgeHeldAsync()
    {
        using var patience = new CancellationTokenSource(Farewell);
        if (_held is { } trial)
            return await JudgeHeldAsync(trial, patience.Token);
        var judging = _judgeHeld?.Invoke(patience.Token);
        await (judging ?? Task.CompletedTask).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return judging is { IsCompletedSuccessfully: true } ? await judging : _atStart;
    }
}
