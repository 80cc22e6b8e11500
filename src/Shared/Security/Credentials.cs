using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Shared.Security;

/// <summary>A token that no log or message can show by mistake.</summary>
internal sealed record Secret(string Text)
{
    public static Secret New() => new(RandomNumberGenerator.GetHexString(64, lowercase: true));

    /// <summary>An empty token is an error, since it would leave a server open that was meant to be closed.</summary>
    public static Secret? Of(string? text, string source) =>
        text?.Trim() is not { } token ? null
        : token.Length > 0 && token.All(c => c is >= ' ' and <= '~') ? new Secret(token)
        : throw new InputException($"the token in {source} must be one line of ASCII, and not empty");

    public override string ToString() => "(secret)";
}

/// <summary>Who a party is, and whom it trusts.</summary>
internal sealed record Credentials
{
    public const string ServerUse = "1.3.6.1.5.5.7.3.1",
        ClientUse = "1.3.6.1.5.5.7.3.2";

    public static Credentials None { get; } = new();

    public Secret? Token { get; init; }

    /// <summary>The party's own certificate with its key, and then those that lead to its authority.</summary>
    public X509Certificate2Collection? Certificate { get; init; }

    /// <summary>The authorities that the servers it dials must come from; null for the system's.</summary>
    public X509Certificate2Collection? Authority { get; init; }

    /// <summary>Whether a token may cross a network unencrypted.</summary>
    public bool IsInsecure { get; init; }

    /// <summary>Why a certificate is not good for a use, or null if it is.</summary>
    public static string? Fault(
        X509Certificate2 certificate,
        X509Certificate2Collection authority,
        string use,
        IEnumerable<X509Certificate2> intermediates
    )
    {
        using var chain = new X509Chain();
        chain.ChainPolicy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
            DisableCertificateDownloads = true,
        };
        chain.ChainPolicy.CustomTrustStore.AddRange(authority);
        chain.ChainPolicy.ExtraStore.AddRange(intermediates.ToArray());
        chain.ChainPolicy.ApplicationPolicy.Add(new Oid(use));
        var flags = chain.Build(certificate)
            ? (X509ChainStatusFlags?)null
            : chain.ChainStatus.Aggregate(X509ChainStatusFlags.NoError, (all, status) => all | status.Status);
        return flags switch
        {
            null => null,
            X509ChainStatusFlags.NotTimeValid => "has expired, or is not yet valid",
            X509ChainStatusFlags.NotValidForUsage => $"is not meant for a {(use == ServerUse ? "server" : "client")}",
            _ => "does not come from a trusted authority",
        };
    }

    public string? TokenFor(Uri address) =>
        Token is null || address.Scheme == Uri.UriSchemeHttps || address.IsLoopback || IsInsecure
            ? Token?.Text
            : throw new InputException(
                $"the token would reach {address.Shown()} unencrypted; use https, or add --insecure if the network is trusted"
            );

    public SslClientAuthenticationOptions ClientOptions(Uri address) =>
        new()
        {
            ClientCertificateContext = Certificate is null
                ? null
                : SslStreamCertificateContext.Create(Certificate[0], [.. Certificate.Skip(1)], offline: true),
            RemoteCertificateValidationCallback = (_, certificate, chain, errors) =>
            {
                var fault =
                    certificate is not X509Certificate2 shown ? "is missing"
                    : errors.HasFlag(SslPolicyErrors.RemoteCertificateNameMismatch)
                        ? $"is not for the host '{address.Host}'"
                    : Authority is not null ? Fault(shown, Authority, ServerUse, chain?.ChainPolicy.ExtraStore ?? [])
                    : errors == SslPolicyErrors.None ? null
                    : "is not trusted by this system; name its authority with --ca";
                return fault is null ? true : throw new AuthenticationException($"its certificate {fault}");
            },
        };
}
