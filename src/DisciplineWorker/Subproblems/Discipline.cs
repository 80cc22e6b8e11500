using System.Collections.Concurrent;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Numerics.InteriorPoint;
using Parley.Shared.Problems;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>One team's model, serving any number of studies at once. Each study has a subproblem of its own.</summary>
/// <param name="reveals">Whether replies may name the local variables and constraints, and give their values.</param>
internal sealed class Discipline(Model model, bool reveals, ITeam? team = null) : IDiscipline
{
    private readonly ConcurrentDictionary<string, OpenStudy> _studies = new();

    public Task<Description> DescribeAsync(CancellationToken cancellation) => Task.FromResult(new Description(
        model.Name,
        model.Shared,
        Array.ConvertAll(model.Shared, name => model.Units.GetValueOrDefault(Scope.Vector(name), "")),
        Array.ConvertAll(model.Outputs, output => model.Shared[output.Shared])));

    public Task<double[]> AnalyzeAsync(double[] shared, CancellationToken cancellation)
    {
        Requests.CheckVector(shared, model.Shared.Length, "shared");
        return Task.FromResult(model.OutputsAt(shared));
    }

    public Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation) => Task.Run(
        () =>
        {
            Requests.Check(request, model);
            try
            {
                return (_studies[request.Study] = new OpenStudy(model, request, reveals, team)).Opening;
            }
            catch (GraphTooLargeException error)
            {
                throw new RequestException(error.Message);
            }
        },
        cancellation);

    public Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation) =>
        Task.Run(() => Find(request.Study).Respond(request, cancellation), cancellation);

    public Task<Reach[]> ProbeAsync(ProbeRequest request, CancellationToken cancellation) =>
        Task.Run(() => Find(request.Study).Probe(request), cancellation);

    public Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation) =>
        Task.Run(() => Find(request.Study).Verify(request), cancellation);

    public Task CloseAsync(string study, bool isFinal, CancellationToken cancellation) =>
        _studies.TryRemove(study, out var closed) && isFinal && team is not null
            ? Task.Run(() => team.Keep(study, closed.Design), CancellationToken.None)
            : Task.CompletedTask;

    private OpenStudy Find(string study) => _studies.GetValueOrDefault(study)
        ?? throw new RequestException("the worker has no such study open; it may have been restarted", isNotFound: true);
}
