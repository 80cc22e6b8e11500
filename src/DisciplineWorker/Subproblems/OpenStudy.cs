using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>A worker's side of one study: the solutions that the coordinator may still name, and what may be said of them.</summary>
internal sealed class OpenStudy
{
    private readonly Lock _lock = new();
    private readonly Dictionary<int, Answer> _answers = [];
    private readonly ModelProgram _program;
    private readonly PenaltySubproblem _subproblem;
    private readonly string _id;
    private readonly bool _reveals;
    private readonly ITeam? _team;

    public OpenStudy(Model model, OpenRequest request, bool reveals, ITeam? team)
    {
        (_id, _reveals, _team) = (request.Study, reveals, team);
        team?.Opened(_id);
        if (request.Draw is { } draw)
            model = model with { Local = Array.ConvertAll(model.Local, variable => draw.Of(variable, model.Name)) };
        _program = ModelProgram.Create(model, request.Shared);
        var start = StartingPoint.Defined(_program, mayScatter: request.Draw is not null);
        _subproblem = new PenaltySubproblem(_program, start ?? _program.Start);

        var verdict = Judge(StartingPoint.Declared(_program), start ?? _program.Start, new double[_program.RowCount]);
        var (status, detail) = start is null ? (ResponseStatus.Undefined, StartingPoint.Fault(_program))
            : _program.Contradiction() is { } constraint ? (ResponseStatus.Infeasible, $"'{constraint.Name}'")
            : (ResponseStatus.Solved, "");
        var change = start is null ? 0 : _program.CostChange(start);
        Opening = new Opening(status, Told(status, detail), _subproblem.BarrierTerms, verdict with { CostSlope = change });
    }

    public Opening Opening { get; }

    /// <summary>The design last judged.</summary>
    public TeamDesign Design { get; private set; } = null!;

    public Response Respond(RespondRequest request, CancellationToken cancellation)
    {
        Requests.Check(request, _program.SharedCount);
        lock (_lock)
        {
            if (_answers.TryGetValue(request.Id, out var repeated))
                return repeated.Response;
            var answer = _subproblem.Solve(request, request.StartFrom == 0 ? null : Find(request.StartFrom), cancellation);
            foreach (var id in _answers.Keys.Where(id => id != request.StartFrom && !request.Keep.Contains(id)).ToArray())
                _answers.Remove(id);
            _answers[request.Id] = answer with { Response = answer.Response with { Message = Told(answer.Response.Status, Culprit(answer.Solution)) } };
            return _answers[request.Id].Response;
        }
    }

    public Verdict Verify(VerifyRequest request)
    {
        Requests.Check(request, _program.SharedCount);
        lock (_lock)
        {
            var (point, multipliers) = _subproblem.Carry(Find(request.Response), request.Step);
            return Judge([.. request.Targets, .. point.AsSpan(_program.SharedCount)], point, multipliers);
        }
    }

    private Answer Find(int id) =>
        _answers.GetValueOrDefault(id) ?? throw new RequestException($"the worker does not hold response {id}", isNotFound: true);

    /// <summary>Tells the team whom to blame, and returns what the coordinator may hear of it.</summary>
    private string Told(ResponseStatus status, string culprit)
    {
        if (status != ResponseStatus.Solved)
            _team?.Failed(_id, status, culprit);
        return _reveals ? culprit : "";
    }

    private Verdict Judge(double[] design, double[] point, double[] multipliers)
    {
        var certificate = new Certificate(_program, design, point, multipliers, _program.SharedCount, []);
        var (verdict, names) = (Verdict.Of(certificate, _program, design, point), _program.Model.Shared);
        Design = new TeamDesign(
            _program.Model.Name, NamedValue.Zip(names, _program.Design(design)), NamedValue.Zip(names, verdict.Prices), verdict.Local!);
        return _reveals ? verdict : verdict with { Local = null };
    }

    /// <summary>The constraint or variable to blame for a solve that failed.</summary>
    private string Culprit(Solution solution)
    {
        var point = solution.Variables.ToArray();
        if (solution.Status == SolveStatus.Unbounded)
        {
            var farthest = Enumerable.Range(0, _program.Free.Length).MaxBy(i => Math.Abs(point[i]) / _program.Size[i]);
            return $"'{_program.Variables[_program.Free[farthest]].Name}'";
        }

        return solution.Status == SolveStatus.Infeasible
            && new Certificate(_program, point, point, new double[_program.RowCount], point.Length, []).MostViolated is { } name
            ? $"'{name}'"
            : "";
    }
}
