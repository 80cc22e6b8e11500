using System.CommandLine;
using System.Net;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>Where a server listens.</summary>
internal sealed class ListenOptions
{
    private readonly Option<string> _listen;

    private readonly Option<bool> _insecure = new("--insecure")
    {
        Description = "Listen beyond this machine, although calls are neither encrypted nor authenticated.",
    };

    public ListenOptions(Command command, int defaultPort)
    {
        _listen = new("--listen")
        {
            Description = "The address to serve. Port 0 takes any free port.",
            HelpName = "URL",
            DefaultValueFactory = _ => $"http://localhost:{defaultPort}",
        };
        command.Add(_listen);
        command.Add(_insecure);
    }

    public IPEndPoint Read(ParseResult parsed)
    {
        var text = parsed.GetRequiredValue(_listen);
        if (Address.Parse(text.Replace("//*", "//[::]").Replace("//+", "//[::]")) is not { } address)
            throw new InputException($"--listen takes an address such as http://localhost:5001, not '{text}'");
        if (address.Scheme != Uri.UriSchemeHttp)
            throw new InputException("--listen takes an http address; for TLS, put a proxy that speaks HTTP/2 in front of it");
        var host = IPAddress.TryParse(address.DnsSafeHost, out var given) ? given
            : address.IsLoopback ? IPAddress.Loopback
            : throw new InputException($"--listen takes localhost or an IP address, not '{address.Host}'; 0.0.0.0 serves every address");
        return IPAddress.IsLoopback(host) || parsed.GetValue(_insecure)
            ? new IPEndPoint(host, address.Port)
            : throw new InputException($"anyone who can reach {text} could use this server; add --insecure if the network is trusted");
    }
}
