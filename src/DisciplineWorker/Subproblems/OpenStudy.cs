using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>A worker's side of one study: the solutions that the coordinator may still name, and what may be said of them.</summary>
internal sealed class OpenStudy
{
    private readonly Lock _lock = new();
    private readonly Dictionary<int, Answer> _answers = [];
    private readonly ModelProgram _program;
    private readonly Lazy<Subproblem> _subproblem;
    private readonly Conversion[] _conversions;
    private readonly string _id;
    private readonly bool _reveals;
    private readonly ITeam? _team;
    private LeafBlock? _leaf;
    private (BlockOrder Order, StepReply Reply)? _lastStep;

    /// <summary>The barrier problem at the point last surveyed.</summary>
    private BarrierProblem? _surveyed;

    /// <summary>What holds the design last judged in place; null if its verdict had no directions to offer.</summary>
    private ActiveSet? _active;

    public OpenStudy(
        Model model,
        OpenRequest request,
        bool reveals,
        ITeam? team,
        Func<Model, Variable[], ISimulator?> simulate
    )
    {
        (_id, _reveals, _team) = (request.Study, reveals, team);
        team?.Opened(_id);
        (_program, var start, var opening) = Opening.Of(model, request, simulate);
        (Start, _conversions) = (start, model.Conversions(Array.ConvertAll(request.Shared, variable => variable.Unit)));
        _subproblem = new Lazy<Subproblem>(() =>
            request.Form == SubproblemForm.Distance
                ? DistanceSubproblem.Create(_program, start)
                : new PenaltySubproblem(_program, start)
        );
        Opening = opening with
        {
            Message = Told(opening.Status, opening.Message),
            BarrierTerms =
                request.Form.SkipsSlopes() ? opening.BarrierTerms
                : request.Form == SubproblemForm.Distance ? Subproblem.BarrierTerms
                : PenaltySubproblem.BarrierTermsOf(_program),
            AtStart = Shown(opening.AtStart, request.Reported(_program, start)),
        };

        // Every start leaves the same variables unread, so only the first one tells.
        if (request.Draw is null && Design.Local.Unread is { Length: > 0 } unread)
            team?.Unread(_id, string.Join(", ", ValueGroup.Names(unread)));
    }

    public Opening Opening { get; }

    public ModelProgram Program => _program;

    public double[] Start { get; }

    /// <summary>The program's variables and multipliers in the design last verified.</summary>
    public (double[] Point, double[] Multipliers)? Judged { get; private set; }

    /// <summary>The design last judged, in the team's own units.</summary>
    public TeamDesign Design { get; private set; } = null!;

    private Subproblem Subproblem => _subproblem.Value;

    private PenaltySubproblem Penalty =>
        Subproblem as PenaltySubproblem ?? throw new RequestException("'form' must be a penalty for single steps");

    /// <summary>Serves one call at a time, since the simulator stops with that call's token.</summary>
    public T Serve<T>(Func<OpenStudy, T> call, CancellationToken cancellation)
    {
        lock (_lock)
        {
            (_program.Model.Simulator as Simulator)?.Cancellation = cancellation;
            return call(this);
        }
    }

    public Response Respond(RespondRequest request, CancellationToken cancellation)
    {
        Requests.Check(request, Subproblem.TargetCount);
        if (_answers.TryGetValue(request.Id, out var repeated))
            return repeated.Response;
        var answer = Answer(request, cancellation);
        foreach (var id in _answers.Keys.Where(id => id != request.StartFrom && !request.Keep.Contains(id)).ToArray())
            _answers.Remove(id);
        _answers[request.Id] = answer with
        {
            Response = answer.Response with
            {
                Message = request.Advance is null ? Told(answer.Response.Status, Culprit(answer)) : "",
            },
        };
        return _answers[request.Id].Response;
    }

    public Reach[] Probe(ProbeRequest request)
    {
        Requests.Check(request, _program.SharedCount);
        // A step goes on from here, so the iterates before this one are of no more use.
        var from = Find(request.Response);
        _answers.Clear();
        return Penalty.Probe(request, _answers[request.Response] = from);
    }

    public StepReply Step(BlockOrder order)
    {
        StepRequests.Check(order, _program.SharedCount);
        if (_lastStep is var (last, repeated) && last.Id == order.Id)
            return repeated;
        Requests.Require(order.Id > (_lastStep?.Order.Id ?? 0), "'id' must be larger than that of every earlier step");
        if (Opening.Status != ResponseStatus.Solved)
            throw new RequestException("the study could not begin, so it has no steps");
        _leaf ??= new LeafBlock(_program, _program.SharedCount, Start);
        if ((_leaf.Lacks(order) ?? LacksSurvey(_leaf, order)) is { } lack)
            throw new RequestException($"the worker does not hold {lack}", isNotFound: true);

        var block = _leaf.Obey(order);
        var surveyed = block.Survey is null ? null : _leaf.Find(order.Id) ?? _leaf.Find(order.From);
        _surveyed = surveyed?.Problem ?? _surveyed;
        var verdict = surveyed is null ? null : Verify(surveyed.Point, surveyed.Point.X[.._program.SharedCount]);
        _lastStep = (order, new StepReply(block, verdict, _program.Evaluations));
        return _lastStep.Value.Reply;
    }

    public Verdict Verify(VerifyRequest request)
    {
        Requests.Check(request, _program.SharedCount);
        if (FindIterate(request.Response) is { } iterate)
            return Verify(iterate.Point, request.Targets);
        var answer = Find(request.Response);
        var (point, multipliers) = request.Advance is null
            ? Subproblem.Carry(answer, request.Step)
            : Penalty.Carry(answer, request.Advance);
        double[] design = [.. request.Targets, .. point.AsSpan(_program.SharedCount)];
        var verdict = Verdict.Of(_program, design, request.Advance is null ? point : design, multipliers) with
        {
            Copies = point[.._program.SharedCount],
        };
        Judged = (design, multipliers);
        verdict = verdict with { Evaluations = Subproblem.Evaluations };
        return Shown(request.Prices is null ? verdict : WithPrices(verdict, request.Prices), design);
    }

    public Pricing Price(PriceRequest request)
    {
        var active = _active ?? throw new RequestException("the design last judged has no multipliers to compare");
        var pricing = Pricing.Of(active, request);
        if (request.Shares is not null)
            Design = Design with { Local = Design.Local with { Binding = pricing.Binding } };
        return _reveals ? pricing : pricing with { Binding = [] };
    }

    /// <summary>The opening of a study that turns out unable to begin.</summary>
    public Opening Failed(ResponseStatus status, string culprit) =>
        Opening with
        {
            Status = status,
            Message = Told(status, culprit),
        };

    private Answer Answer(RespondRequest request, CancellationToken cancellation)
    {
        if (request.Advance is null && FindIterate(request.StartFrom) is { } iterate)
            return Penalty.SolveFrom(iterate, request, cancellation);
        var from = request.StartFrom == 0 ? null : Find(request.StartFrom);
        return request.Advance is null ? Subproblem.Solve(request, from, cancellation) : Penalty.Step(request, from);
    }

    /// <summary>Judges an iterate of the Schur method, with the targets in place of its copies.</summary>
    private Verdict Verify(Iterate iterate, double[] targets)
    {
        var point = iterate.X[.._program.VariableCount];
        double[] design = [.. targets, .. point.AsSpan(targets.Length)];
        return Shown(Verdict.Of(_program, design, point, iterate.Y), design);
    }

    /// <summary>Restoration has other slacks than the problem itself, so a retreat cannot follow a survey of the other one.</summary>
    private string? LacksSurvey(LeafBlock leaf, BlockOrder order) =>
        order.Aim?.Load == Load.Retreat
        && _surveyed?.SeeksFeasibility != leaf.Find(order.From)!.Problem.SeeksFeasibility
            ? "a survey of this phase"
            : null;

    private BlockPoint? FindIterate(int id) => id == 0 || _answers.ContainsKey(id) ? null : _leaf?.Find(id);

    private Answer Find(int id) =>
        _answers.GetValueOrDefault(id)
        ?? throw new RequestException($"the worker does not hold response {id}", isNotFound: true);

    /// <summary>Tells the team whom to blame, and returns what the coordinator may hear of it.</summary>
    private string Told(ResponseStatus status, string culprit)
    {
        if (status != ResponseStatus.Solved)
            _team?.Failed(_id, status, culprit);
        return _reveals ? culprit : "";
    }

    /// <summary>Keeps a design for the team, and returns what the coordinator may see of its verdict.</summary>
    public Verdict Shown(Verdict verdict, double[] design)
    {
        var names = _program.Model.Shared;
        double[] values =
        [
            .. _conversions.Zip(_program.Design(design), (conversion, value) => conversion.Apply(value)),
        ];
        double[] prices = [.. _conversions.Zip(verdict.Prices, (conversion, price) => price / conversion.Factor)];
        Design = new TeamDesign(
            _program.Model.Name,
            NamedValue.Zip(names, values),
            NamedValue.Zip(names, prices),
            verdict.Local!
        );
        _active = verdict.Active;
        return verdict with { Active = null, Local = _reveals ? verdict.Local : null };
    }

    /// <summary>The verdict for a method whose master finds the prices, and whose subproblem's multipliers mean nothing.</summary>
    private Verdict WithPrices(Verdict verdict, double[] given)
    {
        var prices = Vectors.Filled(verdict.Prices.Length, double.NaN);
        for (var j = 0; j < given.Length; j++)
            prices[_program.Free[j]] = given[j];
        var local = verdict.Local! with
        {
            Binding = Array.ConvertAll(verdict.Local.Binding, binding => binding with { Value = double.NaN }),
        };
        return verdict with
        {
            Prices = prices,
            Stationarity = double.NaN,
            Gap = double.NaN,
            Local = local,
            Active = null,
            PriceDirections = [],
        };
    }

    /// <summary>The constraint or variable to blame for a solve that failed.</summary>
    private string Culprit(Answer answer)
    {
        if (
            answer.Solution.Status is not (SolveStatus.Unbounded or SolveStatus.Infeasible)
            || _program.Free.Length == 0
        )
            return "";
        var (point, multipliers) = Subproblem.Carry(answer, []);
        var name =
            answer.Solution.Status == SolveStatus.Unbounded
                ? _program
                    .Variables[
                        _program.Free[
                            Enumerable.Range(0, _program.Free.Length).MaxBy(i => Math.Abs(point[i]) / _program.Size[i])
                        ]
                    ]
                    .Name
                : new Certificate(_program, point, point, multipliers, point.Length, []).MostViolated;
        return name is null ? "" : $"'{name}'";
    }
}
