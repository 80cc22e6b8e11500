using System.Collections.Concurrent;
using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>One team's model as one study uses it. Each start of the study has a subproblem of its own.</summary>
/// <param name="reveals">Whether replies may name the local variables and constraints, and give their values.</param>
internal sealed class Discipline(Model model, bool reveals, ITeam? team = null) : IDiscipline
{
    private readonly ConcurrentDictionary<string, OpenStudy> _studies = new();
    private readonly ConcurrentDictionary<string, PosedModels> _surrogates = new();
    private readonly ConcurrentDictionary<string, ElasticStudy> _elastic = new();
    private int? _knownChanges;

    /// <summary>Needed if the model has analyses.</summary>
    public RunHost? Host { get; init; }

    /// <summary>The id under which the record counts this study's runs and remembers its failures.</summary>
    public string Study { get; init; } = "";

    public Account Account =>
        field ??= model.Analyses.Length > 0 && Study != "" ? Host!.Record.AccountOf(Study, model.Name) : new Account();

    private IEnumerable<Runner> Runners => model.Analyses.Select(analysis => Host!.RunnerOf(analysis.Spec));

    public Task<Description> DescribeAsync(CancellationToken cancellation) =>
        Task.FromResult(
            new Description(
                model.Name,
                model.Shared,
                Array.ConvertAll(model.Shared, model.UnitOf),
                Array.ConvertAll(model.Outputs, output => model.Shared[output.Shared])
            )
            {
                RunsPerPoint = model.Analyses.Sum(analysis =>
                    1 + analysis.Inputs.Count(input => !model.Graph.IsConstant(input))
                ),
                Capabilities = [Capability.ElasticModels, Capability.Step, Capability.Prices],
            }
        );

    public Task<double[]> AnalyzeAsync(double[] shared, string[] units, CancellationToken cancellation) =>
        RunAsync(
            () =>
            {
                Requests.CheckVector(shared, model.Shared.Length, "shared");
                var (own, given) = (
                    model.InUnits(units),
                    model.Shared.Select((name, k) => new Variable(name) { GivenStart = shared[k] })
                );
                return own.SimulatedBy(Simulate(own, [.. given, .. own.Local], skipsSlopes: true, cancellation))
                    .OutputsAt(shared);
            },
            cancellation
        );

    public Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation) =>
        RunAsync(
            () =>
            {
                Requests.Check(request, model);
                if (request.Trust is { } trust)
                {
                    var surrogate = Find(_surrogates, request.Study);
                    var modelled = surrogate.Truth.Serve(
                        _ => surrogate.Pose(trust, _studies.GetValueOrDefault(request.Study)),
                        cancellation
                    );
                    return (
                        _studies[request.Study] = new OpenStudy(modelled, request, reveals: false, null, (_, _) => null)
                    ).Opening;
                }

                var study = new OpenStudy(model, request, reveals, team, (own, variables) =>
                    Simulate(own, variables, request.Form.SkipsSlopes(), cancellation)
                );
                _surrogates.TryRemove(request.Study, out _);
                _elastic.TryRemove(request.Study, out _);
                if (request.Form == SubproblemForm.Surrogate)
                    _surrogates[request.Study] = new PosedModels(study);
                if (request.Form == SubproblemForm.Elastic && study.Opening.Status == ResponseStatus.Solved)
                    _elastic[request.Study] = new ElasticStudy(study);
                return (_studies[request.Study] = study).Opening;
            },
            cancellation
        );

    public Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation) =>
        ServeAsync(request.Study, study => study.Respond(request, cancellation), cancellation);

    public Task<Reach[]> ProbeAsync(ProbeRequest request, CancellationToken cancellation) =>
        ServeAsync(request.Study, study => study.Probe(request), cancellation);

    public Task<StepReply> StepAsync(StepRequest request, CancellationToken cancellation) =>
        ServeAsync(request.Study, study => study.Step(request.Order), cancellation);

    public Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation) =>
        ServeAsync(request.Study, study => study.Verify(request), cancellation);

    public Task<Assessment> AssessAsync(AssessRequest request, CancellationToken cancellation) =>
        RunAsync(
            () =>
            {
                if (_elastic.TryGetValue(request.Study, out var elastic))
                    return Find(_studies, request.Study).Serve(_ => elastic.Assess(request), cancellation);
                var surrogate = Find(_surrogates, request.Study);
                return surrogate.Truth.Serve(
                    _ => surrogate.Assess(request, _studies.GetValueOrDefault(request.Study)),
                    cancellation
                );
            },
            cancellation
        );

    public Task<Linearization> LinearizeAsync(LinearizeRequest request, CancellationToken cancellation) =>
        ServeAsync(request.Study, _ => Find(_elastic, request.Study).Linearize(request), cancellation);

    public Task<ModelIterate> IterateAsync(IterateRequest request, CancellationToken cancellation) =>
        RunAsync(
            () =>
                Find(_studies, request.Study).Serve(_ => Find(_elastic, request.Study).Iterate(request), cancellation),
            mayStartRuns: request.Start is not null,
            cancellation
        );

    public Task<Pricing> PriceAsync(PriceRequest request, CancellationToken cancellation) =>
        ServeAsync(request.Study, study => study.Price(request), cancellation);

    public Task CloseAsync(string study, bool isFinal, CancellationToken cancellation)
    {
        _surrogates.TryRemove(study, out var surrogate);
        _elastic.TryRemove(study, out _);
        return _studies.TryRemove(study, out var closed) && isFinal && team is not null
            ? Task.Run(() => team.Keep(study, (surrogate?.Truth ?? closed).Design), CancellationToken.None)
            : Task.CompletedTask;
    }

    /// <summary>Tries each analysis at the starts.</summary>
    public AnalysisTrial[] TryAnalyses(Variable[] shared, CancellationToken cancellation)
    {
        var own = model.InUnits(Array.ConvertAll(shared, variable => variable.Unit));
        Variable[] variables = [.. shared, .. own.Local];
        if (Simulate(own, variables, skipsSlopes: true, cancellation) is not { } simulator)
            return [];
        simulator.MoveTo(Array.ConvertAll(variables, variable => variable.Start), withSlopes: false);
        return Array.ConvertAll(simulator.Models, local => AnalysisTrial.Of(own.Name, local));
    }

    /// <summary>What runs the analyses of this model, in the study's units; null if it has none.</summary>
    public Simulator? Simulate(Model own, Variable[] variables, bool skipsSlopes, CancellationToken cancellation) =>
        own.Analyses.Length == 0
            ? null
            : new Simulator(
                own,
                variables,
                Host!,
                new Payer(Study == "" ? $"{Guid.NewGuid()}" : Study, model.Name, Account)
            )
            {
                SkipsSlopes = skipsSlopes,
                Cancellation = cancellation,
            };

    private static T Find<T>(ConcurrentDictionary<string, T> open, string study) =>
        open.GetValueOrDefault(study)
        ?? throw new RequestException(
            "the worker has no such study open; it may have been restarted",
            isNotFound: true
        );

    private Task<T> ServeAsync<T>(string id, Func<OpenStudy, T> call, CancellationToken cancellation) =>
        RunAsync(() => Find(_studies, id).Serve(call, cancellation), cancellation);

    private Task<T> RunAsync<T>(Func<T> call, CancellationToken cancellation) =>
        RunAsync(call, mayStartRuns: true, cancellation);

    /// <summary>A call that may wait an hour for a run gets a thread of its own.</summary>
    private Task<T> RunAsync<T>(Func<T> call, bool mayStartRuns, CancellationToken cancellation) =>
        Task.Factory.StartNew(
            () =>
            {
                try
                {
                    var result = call();
                    var changes = Runners.Sum(runner => runner.Fingerprint.Changes);
                    if (changes == (_knownChanges ??= changes))
                        return result;
                    _knownChanges = changes;
                    _studies.Clear();
                    _surrogates.Clear();
                    _elastic.Clear();
                    throw new ModelChangedException();
                }
                catch (GraphTooLargeException error)
                {
                    throw new RequestException(error.Message);
                }
            },
            cancellation,
            mayStartRuns && model.Analyses.Length > 0 ? TaskCreationOptions.LongRunning : TaskCreationOptions.None,
            TaskScheduler.Default
        );
}
