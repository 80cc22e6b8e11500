using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Security;

namespace Parley;

/// <summary>How to solve a problem. Each setting is the option of <c>parley solve</c> with the like name.</summary>
public sealed class SolveSettings
{
    /// <summary>A method's name, or <c>auto</c>.</summary>
    public string Method { get; init; } = "auto";

    /// <summary>The largest relative error of a design that is called optimal.</summary>
    public double Tolerance { get; init; } = StudyOptions.DefaultTolerance;

    /// <summary>Null leaves the limit to the method.</summary>
    public int? MaxRounds { get; init; }

    /// <summary>The most simulation runs to start; null for no limit.</summary>
    public int? MaxRuns { get; init; }

    /// <summary>The problem's own start, and as many drawn ones as make up this number.</summary>
    public int Starts { get; init; } = 1;

    /// <summary>The seed from which those are drawn.</summary>
    public int Seed { get; init; }

    /// <summary>New values for constants and starts.</summary>
    public IReadOnlyDictionary<string, double> Set { get; init; } = new Dictionary<string, double>();

    /// <summary>Where to submit the study; null to run it in this process.</summary>
    public Uri? Coordinator { get; init; }

    /// <summary>How to be let in at the coordinator, or without one at the workers.</summary>
    public AccessSettings Access { get; init; } = new();

    /// <summary>How long to wait for a server that has answered and is then lost.</summary>
    public TimeSpan Wait { get; init; } = TimeSpan.FromHours(1);

    /// <summary>Where to keep the record of programs' runs; null to keep none.</summary>
    public string? StateFolder { get; init; }

    /// <summary>Takes warnings as they arise, such as why a run failed.</summary>
    public Action<string>? Log { get; init; }

    internal WaitLimit WaitLimit => new(TimeSpan.Zero, Wait);

    internal StudyOptions Options => new() { Method = Method, Tolerance = Tolerance, GivenMaxRounds = MaxRounds, MaxRuns = MaxRuns, Starts = Starts, Seed = Seed };
}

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

    internal Credentials Read() => new()
    {
        Token = Secret.Of(Token, nameof(AccessSettings)),
        Certificate = CredentialOptions.Own(CertificateFile, KeyFile),
        Authority = CredentialOptions.Certificates(AuthorityFile),
        IsInsecure = Insecure,
    };
}
