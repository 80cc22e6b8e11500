using System.Collections.Concurrent;
using Parley.DisciplineWorker.Analyses;
using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.DisciplineWorker.Subproblems;

/// <summary>One team's model as one study uses it. Each start of the study has a subproblem of its own.</summary>
/// <param name="reveals">Whether replies may name the local variables and constraints, and give their values.</param>
internal sealed class Discipline(Model model, bool reveals, ITeam? team = null) : IDiscipline
{
    private readonly ConcurrentDictionary<string, OpenStudy> _studies = new();
    private readonly ConcurrentDictionary<string, PosedModels> _surrogates = new();
    private readonly ConcurrentDictionary<string, ElasticStudy> _elastic = new();
    private readonly ConcurrentDictionary<string, Simulator> _simulators = new();

    /// <summary>Needed if the model has analyses.</summary>
    public RunHost? Host { get; init; }

    /// <summary>The id under which the record counts this study's runs and remembers its failures.</summary>
    public string Study { get; init; } = "";

    public Account Account =>
        field ??= model.Analyses.Length > 0 && Study != "" ? Host!.Record.AccountOf(Study, model.Name) : new Account();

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
                Capabilities = [Capability.ElasticModels, Capability.Step, Capability.Prices, Capability.SlopeChecks],
            }
        );

    public Task<double[]> AnalyzeAsync(AnalyzeRequest request, CancellationToken cancellation) =>
        RunAsync(
            () =>
            {
                Requests.CheckVector(request.Shared, model.Shared.Length, "shared");
                var own = model.InUnits(request.Units);
                var given = model.Shared.Select(
                    (name, k) =>
                    {
                        var variable = new Variable(name)
                        {
                            GivenStart = request.Shared[k],
                            Unit = request.Units.ElementAtOrDefault(k),
                        };
                        return request.IsFree.ElementAtOrDefault(k) ? variable : variable.Held();
                    }
                );
                return own.SimulatedBy(
                        Simulate(own, [.. given, .. own.Local], Payer.Sweeps, skipsSlopes: true, cancellation)
                    )
                    .OutputsAt(request.Shared);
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

                var study = new OpenStudy(StartingModel(request), request, reveals, team, (own, variables) =>
                    Simulate(own, variables, request, cancellation)
                );
                ForgetFailuresOf(study.Opening);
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
                if (request.Kind is AssessKind.Slopes or AssessKind.Noise)
                    return CheckSlopes(request, cancellation);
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
        ServeAsync(
            request.Study,
            _ =>
            {
                var linearization = Find(_elastic, request.Study).Linearize(request);
                ForgetFailuresOf(linearization.Opening);
                return linearization;
            },
            cancellation
        );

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
        _simulators.TryRemove(study, out _);
        if (!_studies.TryRemove(study, out var closed))
            return Task.CompletedTask;
        var design = (surrogate?.Truth ?? closed).Design;
        if (!isFinal && model.Analyses.Length > 0)
            Host!.Record.KeepDesign(study, model.Name, Array.ConvertAll(design.Local.Variables, own => own.Value));
        return isFinal && team is not null
            ? Task.Run(() => team.Keep(study, design), CancellationToken.None)
            : Task.CompletedTask;
    }

    /// <summary>Tries each analysis at the starts.</summary>
    public AnalysisTrial[] TryAnalyses(Variable[] shared, CancellationToken cancellation)
    {
        var own = model.InUnits(Array.ConvertAll(shared, variable => variable.Unit));
        Variable[] variables = [.. shared, .. own.Local];
        if (Simulate(own, variables, start: null, skipsSlopes: true, cancellation) is not { } simulator)
            return [];
        simulator.MoveTo(Array.ConvertAll(variables, variable => variable.Start), withSlopes: false);
        return Array.ConvertAll(simulator.Models, local => AnalysisTrial.Of(own.Name, local));
    }

    /// <summary>What runs the analyses of this model for one start, in the study's units; null if it has none.</summary>
    public Simulator? Simulate(Model own, Variable[] variables, OpenRequest request, CancellationToken cancellation)
    {
        if (Simulate(own, variables, request.Study, request.Form.SkipsSlopes(), cancellation) is not { } simulator)
            return null;
        if (request.MeasuresNoise)
            simulator.Revise(local => local.MeasureNoise());
        return _simulators[request.Study] = simulator;
    }

    private static T Find<T>(ConcurrentDictionary<string, T> open, string study) =>
        open.GetValueOrDefault(study)
        ?? throw new RequestException(
            "the worker has no such study open; it may have been restarted",
            isNotFound: true
        );

    private Simulator? Simulate(
        Model own,
        Variable[] variables,
        string? start,
        bool skipsSlopes,
        CancellationToken cancellation
    )
    {
        if (own.Analyses.Length == 0)
            return null;
        var payer = new Payer(Study == "" ? $"{Guid.NewGuid()}" : Study, model.Name, Account) { Start = start };
        return new Simulator(own, variables, Host!, payer, PortUnits.Of(model, variables))
        {
            SkipsSlopes = skipsSlopes,
            Cancellation = cancellation,
        };
    }

    /// <summary>The model, with its local variables where the start that this one continues has left them.</summary>
    private Model StartingModel(OpenRequest request)
    {
        var kept =
            request.Continues != "" && model.Analyses.Length > 0
                ? Host!.Record.DesignOf(request.Continues, model.Name)
                : null;
        if (kept?.Length != model.Local.Length)
            return model;
        return model with { Local = [.. model.Local.Zip(kept, (variable, value) => variable.StartingAt(value))] };
    }

    /// <summary>A run that fails at the start ends the study. If that is resumed, the run must be tried again.</summary>
    public void ForgetFailuresOf(Opening? opening)
    {
        if (opening?.Status == ResponseStatus.RunFailed)
            Host!.Record.ForgetFailures(Study);
    }

    private Assessment CheckSlopes(AssessRequest request, CancellationToken cancellation)
    {
        if (model.Analyses.Length == 0)
            return new Assessment();
        var simulator = Find(_simulators, request.Study);
        simulator.Cancellation = cancellation;
        var isContradicted = simulator.CheckSlopes(isDeadEnd: request.Kind == AssessKind.Noise);
        var warnings = simulator
            .Models.SelectMany(local => RunWarnings.Of(local, Copy.Group(model.Name)))
            .Take(Assessment.MostWarnings)
            .ToArray();
        Array.ForEach(warnings, warning => team?.Warned(request.Study, warning));
        return new Assessment
        {
            IsContradicted = isContradicted,
            Warnings =
                reveals || warnings.Length == 0
                    ? warnings
                    : [$"the log of '{Copy.Group(model.Name)}' has warnings about its simulations"],
        };
    }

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
                    Account.HasGivenUp = false;
                    return call();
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
