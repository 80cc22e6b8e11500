using System.CommandLine;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Security;

/// <summary>The options that give a command its token and certificates. A token is never an argument, which other users could read.</summary>
internal sealed class CredentialOptions
{
    public const string TokenVariable = "PARLEY_TOKEN";

    private readonly Option<string> _tokenFile = FileOption(
        "--token-file",
        $"A file that holds the token, instead of {TokenVariable}."
    );
    private readonly Option<string> _certificate = FileOption("--cert", "This party's certificate, as PEM.");
    private readonly Option<string> _key = FileOption("--key", "Its private key, as PEM.");
    private readonly Option<string> _authority = FileOption(
        "--ca",
        "The authority of the servers to dial, as PEM. [default: the system's]"
    );
    private readonly Option<bool> _insecure = new("--insecure")
    {
        Description = "Trust the network: go beyond this machine without TLS and authentication.",
    };
    private readonly Option<string[]> _workerTokens = new("--worker-token-file")
    {
        Description = $"One worker's token, instead of {TokenVariable}_NAME. May be repeated.",
        HelpName = "NAME=FILE",
    };

    public CredentialOptions(Command command, bool dialsWorkers)
    {
        foreach (var option in (Option[])[_tokenFile, _certificate, _key, _authority, _insecure])
            command.Add(option);
        if (dialsWorkers)
            command.Add(_workerTokens);
    }

    public static Option<string> FileOption(string name, string description) =>
        new(name) { Description = description, HelpName = "FILE" };

    public static X509Certificate2Collection? Certificates(string? file) => file is null ? null : Load(file, text =>
            {
                var all = new X509Certificate2Collection();
                all.ImportFromPem(text);
                return all.Count > 0 ? all : throw new CryptographicException("it holds no PEM certificate");
            });

    public Credentials Read(ParseResult parsed) =>
        new()
        {
            Token = Token(parsed.GetValue(_tokenFile), TokenVariable),
            Certificate = Own(parsed.GetValue(_certificate), parsed.GetValue(_key)),
            Authority = Certificates(parsed.GetValue(_authority)),
            IsInsecure = parsed.GetValue(_insecure),
        };

    /// <summary>The arguments by which another process trusts the same servers.</summary>
    public string[] AuthorityArguments(ParseResult parsed) =>
        parsed.GetValue(_authority) is { } file ? [_authority.Name, Path.GetFullPath(file)] : [];

    /// <summary>Finds the token that was given for one worker alone.</summary>
    /// <param name="names">The workers that there are.</param>
    public Func<string, Secret?> WorkerTokens(ParseResult parsed, IEnumerable<string> names)
    {
        var files = CommonOptions.Pairs(parsed.GetValue(_workerTokens), _workerTokens.Name, "NAME=FILE").ToDictionary();
        return files.Keys.Except(names).FirstOrDefault() is { } stray
            ? throw new InputException($"{_workerTokens.Name} names '{stray}', which is no worker")
            : name => Token(files.GetValueOrDefault(name), $"{TokenVariable}_{Settings.Spelled(name)}");
    }

    private static Secret? Token(string? file, string variable) =>
        Secret.Of(
            file is null ? Environment.GetEnvironmentVariable(variable) : SourceText.Load(file).Text,
            file ?? variable
        );

    /// <summary>A certificate with its key, and those after it in its file.</summary>
    public static X509Certificate2Collection? Own(string? file, string? key)
    {
        if (Certificates(file) is not { } chain)
            return key is null ? null : throw new InputException("--key needs --cert");
        chain[0] = Load(key ?? file!, text => X509Certificate2.CreateFromPem(chain[0].ExportCertificatePem(), text));

        // Windows can use a key for TLS only once it has been stored.
        chain[0] = OperatingSystem.IsWindows()
            ? X509CertificateLoader.LoadPkcs12(chain[0].Export(X509ContentType.Pkcs12), null)
            : chain[0];
        return chain;
    }

    private static T Load<T>(string file, Func<string, T> parse)
    {
        try
        {
            return parse(SourceText.Load(file).Text);
        }
        catch (Exception error) when (error is CryptographicException or ArgumentException)
        {
            throw new InputException(new Location(file), $"this file cannot be used: {error.Message}");
        }
    }
}
