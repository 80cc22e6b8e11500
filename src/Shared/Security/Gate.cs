using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using System.Text;

namespace Parley.Shared.Security;

/// <summary>Whom a server lets in. Every check that is set must pass.</summary>
/// <param name="ClientAuthority">Makes TLS mutual.</param>
/// <param name="ClientNames">The common names that a client's certificate may have; empty for any.</param>
internal sealed record Gate(Secret? Token, X509Certificate2Collection? ClientAuthority, string[] ClientNames)
{
    public static Gate Open { get; } = new(null, null, []);

    public bool Authenticates => Token is not null || ClientAuthority is not null;

    /// <summary>Why a certificate is refused, or null.</summary>
    public string? CertificateFault(X509Certificate2? certificate) =>
        ClientAuthority is null ? null
        : certificate is null ? "it needs a client certificate, and none was given"
        : Credentials.Fault(certificate, ClientAuthority, Credentials.ClientUse, ClientAuthority) is { } fault
            ? $"the client certificate {fault}"
        : ClientNames.Length > 0
        && !ClientNames.Contains(certificate.GetNameInfo(X509NameType.SimpleName, forIssuer: false))
            ? "the client certificate has a name that it does not admit"
        : null;

    /// <summary>Why a token is refused, or null. Hashes are compared, so that the time taken shows nothing of its length either.</summary>
    public string? TokenFault(string? given) =>
        Token is null ? null
        : string.IsNullOrEmpty(given) ? "it needs a token, and none was given"
        : CryptographicOperations.FixedTimeEquals(Hash(given), Hash(Token.Text)) ? null
        : "the token is wrong";

    private static byte[] Hash(string text) => SHA256.HashData(Encoding.UTF8.GetBytes(text));
}
