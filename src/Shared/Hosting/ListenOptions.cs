using System.CommandLine;
using Parley.Shared.Security;

namespace Parley.Shared.Hosting;

/// <summary>The options that every server has.</summary>
internal sealed class ListenOptions
{
    private readonly Option<string> _listen;
    private readonly Option<string> _clientAuthority = CredentialOptions.FileOption(
        "--client-ca",
        "Admit only clients with a certificate from this authority."
    );
    private readonly Option<string[]> _clientNames = new("--client-name")
    {
        Description = "Admit only a certificate of this name. May be repeated.",
        HelpName = "NAME",
    };
    private readonly Option<bool> _health = new("--health")
    {
        Description = "Do not serve, but ask whether the server with these options is healthy.",
    };

    public ListenOptions(Command command, int defaultPort)
    {
        _listen = new("--listen")
        {
            Description = "The address to serve. Port 0 takes any free port.",
            HelpName = "URL",
            DefaultValueFactory = _ => $"http://localhost:{defaultPort}",
        };
        foreach (var option in (Option[])[_listen, _clientAuthority, _clientNames, _health])
            command.Add(option);
    }

    public bool AsksHealth(ParseResult parsed) => parsed.GetValue(_health);

    public Listener Read(ParseResult parsed, Credentials credentials) =>
        Listener.At(
            parsed.GetRequiredValue(_listen),
            credentials,
            new Gate(
                credentials.Token,
                CredentialOptions.Certificates(parsed.GetValue(_clientAuthority)),
                parsed.GetValue(_clientNames) ?? []
            )
        );
}
