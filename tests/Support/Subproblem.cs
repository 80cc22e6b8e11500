using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Tests.Support;

/// <summary>One discipline's subproblem, asked directly.</summary>
internal sealed class Subproblem
{
    private readonly OpenStudy _study;
    private int _lastId;

    public Subproblem(Problem problem, int discipline, SubproblemForm form = SubproblemForm.Penalty)
    {
        var model = problem.Disciplines[discipline].Model!;
        Shared = Array.ConvertAll(model.Shared, name => problem.Shared.Single(variable => variable.Name == name));
        _study = new OpenStudy(model, new OpenRequest("s", Shared, null) { Form = form }, reveals: true, null, (_, _) =>
            null
        );
    }

    public Variable[] Shared { get; }

    /// <summary>Every response but the first starts from the first, so that all lie on one branch of solutions.</summary>
    public Response Respond(double[] targets, double penalty, double barrier)
    {
        var penalties = targets.Select((_, j) => j < Shared.Length ? penalty / Shared[j].Size : penalty).ToArray();
        var request = new RespondRequest("s", ++_lastId, targets, penalties, barrier, penalty / 10)
        {
            StartFrom = _lastId == 1 ? 0 : 1,
            Curvature = Curvature.Exact,
        };
        var response = _study.Respond(request, CancellationToken.None);
        Assert.Equal(ResponseStatus.Solved, response.Status);
        return response;
    }

    /// <summary>The constraints that bind in the last response's solution, with their multipliers.</summary>
    public NamedValue[] Binding(double[] targets) =>
        _study.Verify(new VerifyRequest("s", _lastId, targets, [])).Local!.Binding;
}
