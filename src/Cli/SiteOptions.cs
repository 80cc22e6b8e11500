using System.CommandLine;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Cli;

/// <summary>The options of a command that runs a study in this process: where it keeps things, and how it reaches workers.</summary>
internal sealed class SiteOptions
{
    private readonly Option<string> _state = CommonOptions.State("Where to keep results and the record of runs.");
    private readonly Option<string> _wait = CommonOptions.Seconds(
        "--wait",
        "How long to wait for a server that is lost, or a simulation that is down. [default: 3600]"
    );
    private readonly Option<string> _coordinator = new("--coordinator")
    {
        Description = "The coordinator that holds the study.",
        HelpName = "URL",
    };

    public SiteOptions(Command command, bool hasCoordinator = false)
    {
        if (hasCoordinator)
            command.Add(_coordinator);
        command.Add(_state);
        command.Add(_wait);
        Security = new CredentialOptions(command, dialsWorkers: true);
    }

    public CredentialOptions Security { get; }

    public string State(ParseResult parsed) => parsed.GetRequiredValue(_state);

    /// <summary>Unless a limit is given, an address that has never answered is taken to be wrong.</summary>
    public WaitLimit Wait(ParseResult parsed) =>
        CommonOptions.Duration(parsed, _wait) is { } given
            ? new(given, given)
            : new(TimeSpan.Zero, TimeSpan.FromHours(1));

    /// <summary>Null unless --coordinator is given.</summary>
    public CoordinatorClient? Coordinator(ParseResult parsed) =>
        parsed.GetValue(_coordinator) is not { } text
            ? null
            : new CoordinatorClient(
                Address.Parse(text)
                    ?? throw new InputException(
                        $"--coordinator takes an address such as {Address.Example}, with no user or path"
                    ),
                Security.Read(parsed),
                Wait(parsed),
                message => Commands.Warn([message])
            );

    public Site Read(ParseResult parsed, Problem problem)
    {
        var own = new Lazy<Credentials>(() => Security.Read(parsed));
        var tokens = Security.WorkerTokens(parsed, problem.Disciplines.Select(entry => Copy.Group(entry.Name)));
        return new Site
        {
            State = State(parsed),
            Tell = message => Commands.Warn([message]),
            Credentials = entry => own.Value with { Token = tokens(Copy.Group(entry.Name)) ?? own.Value.Token },
            Wait = Wait(parsed),
            ProgramWait = Wait(parsed),
        };
    }
}
