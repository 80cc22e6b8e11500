using System.Net;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace Parley.Shared.Security;

/// <summary>A private certificate authority, with P-256 keys.</summary>
internal sealed class Authority(X509Certificate2 certificate)
{
    private const int Days = 3650;

    public X509Certificate2 Certificate => certificate;

    public static Authority Create()
    {
        var request = Request(
            $"Parley authority {RandomNumberGenerator.GetHexString(8)}",
            ECDsa.Create(ECCurve.NamedCurves.nistP256),
            isAuthority: true
        );
        return new Authority(
            request.CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(Days))
        );
    }

    /// <summary>A certificate with its key. It lasts no longer than the authority.</summary>
    /// <param name="hosts">The names and addresses that it may serve at; none for a party that only calls.</param>
    public X509Certificate2 Issue(string name, string[] hosts, bool isClient, double days)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var (request, uses, names) = (
            Request(name, key, isAuthority: false),
            new OidCollection(),
            new SubjectAlternativeNameBuilder()
        );
        foreach (var host in hosts.Distinct())
        {
            if (IPAddress.TryParse(host, out var address))
                names.AddIpAddress(address);
            else
                names.AddDnsName(host);
        }

        if (hosts.Length > 0)
        {
            uses.Add(new Oid(Credentials.ServerUse));
            request.CertificateExtensions.Add(names.Build());
        }

        if (isClient)
            uses.Add(new Oid(Credentials.ClientUse));
        request.CertificateExtensions.Add(new X509EnhancedKeyUsageExtension(uses, critical: false));
        request.CertificateExtensions.Add(
            X509AuthorityKeyIdentifierExtension.CreateFromCertificate(
                certificate,
                includeKeyIdentifier: true,
                includeIssuerAndSerial: false
            )
        );
        var end =
            DateTime.Now.AddDays(days) is var wanted && wanted < certificate.NotAfter ? wanted : certificate.NotAfter;
        return request
            .Create(certificate, certificate.NotBefore, end, [1, .. RandomNumberGenerator.GetBytes(15)])
            .CopyWithPrivateKey(key);
    }

    private static CertificateRequest Request(string name, ECDsa key, bool isAuthority)
    {
        var subject = new X500DistinguishedNameBuilder();
        subject.AddCommonName(name);
        var request = new CertificateRequest(subject.Build(), key, HashAlgorithmName.SHA256);
        request.CertificateExtensions.Add(
            new X509BasicConstraintsExtension(isAuthority, isAuthority, 0, critical: true)
        );
        request.CertificateExtensions.Add(
            new X509KeyUsageExtension(
                isAuthority
                    ? X509KeyUsageFlags.KeyCertSign | X509KeyUsageFlags.CrlSign
                    : X509KeyUsageFlags.DigitalSignature,
                critical: true
            )
        );
        request.CertificateExtensions.Add(new X509SubjectKeyIdentifierExtension(request.PublicKey, critical: false));
        return request;
    }
}
