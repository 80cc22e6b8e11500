using System.CommandLine;
using Parley.Cli.Output;
using Parley.Coordinator.Methods;
using Parley.Coordinator.Studies;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Cli;

/// <summary><c>parley solve</c>.</summary>
internal sealed class SolveCommand
{
    private readonly Command _command = new("solve", "Find the best design.");
    private readonly ProblemArguments _problem;
    private readonly StudyArguments _study;
    private readonly SiteOptions _site;
    private readonly Option<string> _method = new("--method") { Description = $"One of auto, {string.Join(", ", LocalMethods.Names)}.", HelpName = "NAME", DefaultValueFactory = _ => "auto" };
    private readonly Option<bool> _json = Terminal.JsonOption();
    private readonly Option<bool> _processes = new("--processes") { Description = "Run each discipline in a worker process of its own." };
    private readonly Option<string> _coordinator = new("--coordinator") { Description = "Submit the study there, and follow it.", HelpName = "URL" };

    private SolveCommand()
    {
        (_problem, _study) = (new ProblemArguments(_command), new StudyArguments(_command));
        foreach (var option in (Option[])[_method, _json, _processes, _coordinator])
            _command.Add(option);
        _site = new SiteOptions(_command);
        _command.SetAction(RunAsync);
    }

    public static Command Create() => new SolveCommand()._command;

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken stop)
    {
        var (options, id) = (_study.Read(parsed) with { Method = parsed.GetRequiredValue(_method) }, Study.NewId());
        StudyResult result;
        using (var progress = new ProgressLine())
        {
            result = await (parsed.GetValue(_coordinator) is { } address
                ? SubmitAsync(parsed, address, options, progress.Show, stop)
                : SolveHereAsync(parsed, id, options, progress.Show, stop));
        }

        var json = ResultJson.Of(result);
        if (new StateFolder(_site.State(parsed), "results").Save(id, json) is { } fault)
            json = ResultJson.Of(result = result with { Warnings = [.. result.Warnings, fault] });
        return ResultTable.Show(result, parsed.GetValue(_json) ? json : null);
    }

    private async Task<StudyResult> SolveHereAsync(ParseResult parsed, string id, StudyOptions options, Action<Round> progress, CancellationToken stop)
    {
        var problem = _problem.Read(parsed);
        LocalMethods.Find(options.Method, problem);
        if (parsed.GetValue(_processes) && MethodRegistry.References.Contains(options.Method))
            throw new InputException($"'{options.Method}' needs every model in one process; leave out --processes");
        using var workers = parsed.GetValue(_processes) ? new WorkerProcesses([.. _problem.ForWorker(parsed), "--state", _site.State(parsed)]) : null;
        var site = _site.Read(parsed, problem);
        (problem, site) = workers is null ? (problem, site) : await workers.ServeAsync(problem, site, stop);
        using var roster = new Roster(problem, site, id);
        return await LocalStudy.Create(problem, roster, options, site.Tell).RunAsync(progress, stop);
    }

    private Task<StudyResult> SubmitAsync(ParseResult parsed, string coordinator, StudyOptions options, Action<Round> progress, CancellationToken stop)
    {
        if (parsed.GetValue(_processes))
            throw new InputException("--processes starts workers here, and --coordinator uses that coordinator's; give one of them");
        var address = Address.Parse(coordinator) ?? throw new InputException($"--coordinator takes an address such as {Address.Example}, not '{coordinator}'");

        // Reading it here first keeps a file that holds a team's model from being sent anywhere.
        var (source, settings) = (SourceText.Load(_problem.File(parsed)), _problem.Settings(parsed));
        var problem = ProblemReader.Read(source, settings, TeamFiles.Refused);
        return new CoordinatorClient(address).SolveAsync(problem.Name, source, settings, options, progress, stop);
    }
}
