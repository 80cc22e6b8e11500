using Parley.Shared.Security;

namespace Parley;

/// <summary>A party's token and certificates, such as <c>parley certs</c> makes. Files are PEM.</summary>
public sealed class AccessSettings
{
    /// <summary>The token to send, or for a worker the one to demand.</summary>
    public string? Token { get; init; }

    /// <summary>The party's own certificate.</summary>
    public string? CertificateFile { get; init; }

    /// <summary>Its private key.</summary>
    public string? KeyFile { get; init; }

    /// <summary>The authority that the other side's certificate must come from. For a worker it makes TLS mutual.</summary>
    public string? AuthorityFile { get; init; }

    /// <summary>Allows calls beyond this machine without TLS and authentication.</summary>
    public bool Insecure { get; init; }

    internal Credentials Read() =>
        new()
        {
            Token = Secret.Of(Token, nameof(AccessSettings)),
            Certificate = CredentialOptions.Own(CertificateFile, KeyFile),
            Authority = CredentialOptions.Certificates(AuthorityFile),
            IsInsecure = Insecure,
        };
}
