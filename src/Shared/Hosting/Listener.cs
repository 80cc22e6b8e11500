using System.Net;
using System.Security.Cryptography.X509Certificates;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Shared.Hosting;

/// <summary>Where a server listens, and for whom.</summary>
/// <param name="Certificate">Null for no TLS.</param>
internal sealed record Listener(IPEndPoint Endpoint, X509Certificate2Collection? Certificate, Gate Gate)
{
    /// <summary>Any free port on loopback.</summary>
    public static Listener Local(Secret? token = null) =>
        new(new IPEndPoint(IPAddress.Loopback, 0), null, Gate.Open with { Token = token });

    /// <summary>Refuses to go beyond this machine without TLS and authentication.</summary>
    public static Listener At(string text, Credentials credentials, Gate gate)
    {
        if (Address.Parse(text.Replace("//*", "//[::]").Replace("//+", "//[::]")) is not { } address)
            throw new InputException($"--listen takes an address such as http://localhost:5001, not '{text}'");
        var host =
            IPAddress.TryParse(address.DnsSafeHost, out var given) ? given
            : address.IsLoopback ? IPAddress.Loopback
            : throw new InputException(
                $"--listen takes localhost or an IP address, not '{address.Host}'; 0.0.0.0 serves every address"
            );
        var hasTls = address.Scheme == Uri.UriSchemeHttps;
        if (hasTls && credentials.Certificate is null)
            throw new InputException("an https address needs --cert and --key; 'parley certs' makes them");
        if (!hasTls && gate.ClientAuthority is not null)
            throw new InputException("--client-ca needs an https address");
        if (gate is { ClientNames.Length: > 0, ClientAuthority: null })
            throw new InputException("--client-name needs --client-ca");
        var lack =
            !hasTls ? "https, with --cert and --key"
            : !gate.Authenticates ? $"a token in {CredentialOptions.TokenVariable} or --token-file, or --client-ca"
            : null;
        return lack is null || IPAddress.IsLoopback(host) || credentials.IsInsecure
            ? new Listener(new IPEndPoint(host, address.Port), hasTls ? credentials.Certificate : null, gate)
            : throw new InputException(
                $"{text} reaches beyond this machine, which takes TLS and authentication; it lacks {lack}. Add --insecure only if the network is trusted"
            );
    }
}
