using System.CommandLine;
using Parley.Cli.Output;
using Parley.Coordinator.Methods;
using Parley.Coordinator.Studies;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary><c>parley solve</c>.</summary>
internal sealed class SolveCommand
{
    private readonly Command _command = new("solve", "Find the best design.");
    private readonly ProblemArguments _problem;
    private readonly StudyArguments _study;
    private readonly SiteOptions _site;
    private readonly Exports _exports;
    private readonly Option<string> _method = StudyArguments.Method();
    private readonly Option<bool> _json = Terminal.JsonOption();
    private readonly Option<bool> _processes = new("--processes")
    {
        Description = "Run each discipline in a worker process of its own.",
    };
    private readonly Option<bool> _dashboard = new("--dashboard") { Description = "Serve a live page on loopback." };
    private readonly Option<bool> _detach = new("--detach")
    {
        Description = "With --coordinator: print the study's id, and do not follow it.",
    };
    private readonly Option<string> _requestId = new("--request-id")
    {
        Description = "With --coordinator: submitting the same id again finds the same study.",
        HelpName = "TEXT",
    };

    private SolveCommand()
    {
        (_problem, _study) = (new ProblemArguments(_command), new StudyArguments(_command));
        foreach (var option in (Option[])[_method, _json, _processes, _dashboard, _detach, _requestId])
            _command.Add(option);
        (_exports, _site) = (new Exports(_command, "--report"), new SiteOptions(_command, hasCoordinator: true));
        _command.SetAction(
            (parsed, stop) => RunAsync(parsed, Study.NewId(), _study.Read(parsed), parsed.GetValue(_json), stop)
        );
    }

    public static Command Create() => new SolveCommand()._command;

    /// <summary>Runs a solve's command again, in its folder and under its id.</summary>
    public static Task<int> ResumeAsync(
        string id,
        (string Folder, string[] Arguments) command,
        int? maxRounds,
        int? maxRuns,
        bool asJson,
        CancellationToken stop
    )
    {
        Environment.CurrentDirectory = command.Folder;
        var solve = new SolveCommand();
        var parsed = new RootCommand { solve._command }.Parse(command.Arguments, Commands.Parsing);
        if (parsed.Errors.Count > 0)
            throw new InputException($"the command of the study {id} cannot be run again: {parsed.Errors[0].Message}");
        var options = solve._study.Read(parsed);
        return solve.RunAsync(
            parsed,
            id,
            options with
            {
                GivenMaxRounds = maxRounds ?? options.GivenMaxRounds,
                MaxRuns = maxRuns ?? options.MaxRuns,
            },
            asJson,
            stop
        );
    }

    private async Task<int> RunAsync(
        ParseResult parsed,
        string id,
        StudyOptions options,
        bool asJson,
        CancellationToken stop
    )
    {
        options = options with { Method = parsed.GetRequiredValue(_method) };
        using var client = _site.Coordinator(parsed);
        if (client is null && (parsed.GetValue(_detach) || parsed.GetValue(_requestId) is not null))
            throw new InputException("--detach and --request-id need --coordinator");
        if (client is not null && (parsed.GetValue(_processes) || parsed.GetValue(_dashboard)))
            throw new InputException(
                "--processes and --dashboard serve a solve in this process; a coordinator has its own workers, and a dashboard at its address"
            );
        var (paths, problem) = (
            _exports.Read(parsed, _problem.File(parsed)),
            client is null ? _problem.Read(parsed) : null
        );
        await using var dashboard = parsed.GetValue(_dashboard)
            ? await SolveDashboard.StartAsync(id, problem!.Name, options.Method, _site.Security.Read(parsed).Token)
            : null;
        using var either = CancellationTokenSource.CreateLinkedTokenSource(
            stop,
            dashboard?.Feed.Cancellation.Token ?? default
        );
        StudyResult? result;
        using (var progress = new ProgressLine())
            result = client is null
                ? await SolveHereAsync(parsed, id, problem!, options, progress, dashboard?.Feed, either.Token)
                : await SubmitAsync(parsed, client, options, progress, stop);
        if (result is null)
            return Commands.Success;

        var json = ResultJson.Of(result);
        if (new LocalSolves(_site.State(parsed)).Save(id, json) is { } fault)
            json = ResultJson.Of(result = result with { Warnings = [.. result.Warnings, fault] });
        dashboard?.Feed.End(result);
        var status = Exports.Write(paths, result) | ResultTable.Show(result, asJson ? json : null);
        await (dashboard?.LingerAsync(stop) ?? Task.CompletedTask);
        return status;
    }

    private async Task<StudyResult> SolveHereAsync(
        ParseResult parsed,
        string id,
        Problem problem,
        StudyOptions options,
        ProgressLine progress,
        StudyFeed? feed,
        CancellationToken stop
    )
    {
        var solves = new LocalSolves(_site.State(parsed));
        LocalMethods.Find(options.Method, problem);
        if (parsed.GetValue(_processes) && MethodRegistry.References.Contains(options.Method))
            throw new InputException($"'{options.Method}' needs every model in one process; leave out --processes");

        var canResume = solves.IsUnfinished(id);
        var note = solves.Begin(id, [.. parsed.Tokens.Select(token => token.Value)]);
        try
        {
            using var store =
                note is not null && Array.Exists(problem.Disciplines, entry => entry.Worker is not null)
                    ? new StudyStore(solves.JournalPath)
                    : null;
            store?.DropOutdatedProgress(id);
            using var workers = parsed.GetValue(_processes)
                ? new WorkerProcesses([
                    .. _problem.ForWorker(parsed),
                    "--state",
                    _site.State(parsed),
                    .. _site.Security.AuthorityArguments(parsed),
                ])
                : null;
            var site = _site.Read(parsed, problem) with { Journal = store?.JournalOf(id) };
            (problem, site) = workers is null ? (problem, site) : await workers.ServeAsync(problem, site, stop);
            using var roster = new Roster(problem, site, id);
            var study = LocalStudy.Create(problem, roster, options, site.Tell);
            await using var watch = new Timer(_ => progress.ShowHoldup(study.Progress.Holdup()), null, 2000, 2000);
            canResume = true;
            feed?.Study = study;
            var result = await study.RunAsync(progress.Show + (Action<Round>)(round => feed?.Add(round)), stop);
            progress.Dispose();
            RecordNote.Show(roster.Disciplines);
            canResume = result.CanResume;
            if (!canResume)
                store?.DropReplies(id);
            else if (note is not null)
                await Console.Error.WriteLineAsync($"to go on later: parley studies resume {id}");
            return result;
        }
        finally
        {
            note?.Dispose();
            if (!canResume)
                solves.Forget(id);
        }
    }

    /// <summary>Null if the study is not to be followed.</summary>
    private async Task<StudyResult?> SubmitAsync(
        ParseResult parsed,
        CoordinatorClient client,
        StudyOptions options,
        ProgressLine progress,
        CancellationToken stop
    )
    {
        var source = _problem.Load(parsed);
        try
        {
            var study = await client.SubmitAsync(
                source,
                _problem.Settings(parsed),
                options,
                parsed.GetValue(_requestId),
                stop
            );
            if (parsed.GetValue(_detach))
            {
                Terminal.Print($"{study}\n");
                return null;
            }

            await Console.Error.WriteLineAsync($"study {Commands.Printable(study)}");
            return await client.FollowAsync(study, progress.Show, progress.ShowHoldup, stop);
        }
        catch (CoordinatorException error)
        {
            return new StudyResult(
                Path.GetFileNameWithoutExtension(source.Name),
                options.Method,
                StudyStatus.Failed,
                error.Message
            );
        }
    }
}
