using System.CommandLine;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using Parley.Cli.Output;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Cli;

/// <summary><c>parley certs</c>. Each party gets a folder with all that it needs, and nothing of the others'.</summary>
internal static class CertsCommand
{
    private static readonly string[] Loopback = ["localhost", "127.0.0.1", "::1"];

    public static Command Create()
    {
        var folder = new Option<string>("--out")
        {
            Description = "Where to write. What is there is kept.",
            HelpName = "DIR",
            DefaultValueFactory = _ => "certs",
        };
        var workers = new Option<string[]>("--worker")
        {
            Description = "A worker, with the hosts that it serves at if they are not its name. May be repeated.",
            HelpName = "NAME[=HOST+HOST]",
            AllowMultipleArgumentsPerToken = true,
        };
        var hosts = new Option<string[]>("--host")
        {
            Description = "A host that the coordinator serves at. May be repeated. [default: coordinator]",
            HelpName = "HOST",
        };
        var days = new Option<int>("--days")
        {
            Description = "How long new certificates last.",
            HelpName = "N",
            DefaultValueFactory = _ => 825,
        };
        var command = new Command(
            "certs",
            "Make a private authority, and certificates and tokens for a coordinator, its workers and a client."
        )
        {
            folder,
            workers,
            hosts,
            days,
        };
        command.SetAction(parsed =>
        {
            var parties = (parsed.GetValue(workers) ?? [])
                .Select(worker => worker.Split('=', 2))
                .Select(parts => (Name: parts[0], Hosts: parts[^1].Split('+', ',')))
                .ToList();
            if (
                parties.Find(party => party.Name is "authority" or "coordinator" or "client" || !IsPlain(party.Name)) is
                { Name: { } bad }
            )
                throw new InputException(
                    $"'{bad}' cannot name a worker: use letters, digits and _ - ., and not authority, coordinator or client"
                );
            parties.Add(("coordinator", parsed.GetValue(hosts) is [_, ..] given ? given : ["coordinator"]));
            if (
                parties
                    .SelectMany(party => party.Hosts)
                    .FirstOrDefault(host => Uri.CheckHostName(host) == UriHostNameType.Unknown) is
                { } stray
            )
                throw new InputException($"'{stray}' is not a host's name or address");
            return parsed.GetValue(days) is < 1 or > 3650
                ? throw new InputException("--days must lie between 1 and 3650")
                : Write(parsed.GetRequiredValue(folder), parties, parsed.GetValue(days));
        });
        return command;
    }

    private static bool IsPlain(string name) =>
        name is [not '.', ..] && name.All(c => char.IsAsciiLetterOrDigit(c) || c is '_' or '-' or '.');

    private static int Write(string root, List<(string Name, string[] Hosts)> servers, int days)
    {
        var (authorityFile, authorityKey) = (
            Path.Combine(root, "authority", "ca.pem"),
            Path.Combine(root, "authority", "ca.key")
        );
        var authority = File.Exists(authorityFile)
            ? new Authority(CredentialOptions.Own(authorityFile, authorityKey)![0])
            : Authority.Create();
        Keep(authorityKey, authority.Certificate.GetECDsaPrivateKey()?.ExportPkcs8PrivateKeyPem() ?? "");
        Keep(authorityFile, authority.Certificate.ExportCertificatePem());

        var (rows, clientToken) = (new List<string[]>(), Token(Path.Combine(root, "coordinator", "token")));
        foreach (var (name, hosts) in servers.Append(("client", [])))
        {
            var (folder, isClient) = (Path.Combine(root, name), name is "coordinator" or "client");
            var old = CredentialOptions
                .Certificates(File.Exists(Path.Combine(folder, "cert.pem")) ? Path.Combine(folder, "cert.pem") : null)
                ?[0];
            var isGood =
                old is not null
                && hosts.All(host => old.MatchesHostname(host))
                && old.NotAfter > DateTime.Now.AddDays(Math.Min(30, days / 2))
                && Credentials.Fault(
                    old,
                    [authority.Certificate],
                    isClient ? Credentials.ClientUse : Credentials.ServerUse,
                    []
                )
                    is null;
            if (!isGood)
            {
                var certificate = authority.Issue(
                    name,
                    hosts.Length == 0 ? [] : [.. hosts, .. Loopback],
                    isClient,
                    days
                );
                Replace(Path.Combine(folder, "key.pem"), certificate.GetECDsaPrivateKey()!.ExportPkcs8PrivateKeyPem());
                Replace(Path.Combine(folder, "cert.pem"), certificate.ExportCertificatePem());
            }

            Replace(Path.Combine(folder, "ca.pem"), authority.Certificate.ExportCertificatePem());
            if (name != "coordinator")
                Replace(
                    Path.Combine(root, isClient ? "client" : "coordinator", isClient ? "token" : $"{name}.token"),
                    isClient ? clientToken : Token(Path.Combine(folder, "token"))
                );
            rows.Add([folder, string.Join(", ", hosts), isGood ? "kept" : "new"]);
        }

        Terminal.Print(
            $"{new StringBuilder().AppendTable(["Folder", "Serves at", "Certificate"], rows, int.MaxValue).ToString().TrimStart()}\n"
                + $"Give each party its own folder. Keep {Path.Combine(root, "authority")} to yourself: it signs new certificates.\n"
        );
        return Commands.Success;
    }

    private static string Token(string path)
    {
        Keep(path, Secret.New().Text);
        return File.ReadAllText(path).Trim();
    }

    private static void Keep(string path, string text)
    {
        if (!File.Exists(path))
            Replace(path, text);
    }

    /// <summary>Writes a file that only its owner can read, whole or not at all.</summary>
    private static void Replace(string path, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        var options = new FileStreamOptions { Mode = FileMode.Create, Access = FileAccess.Write };
        if (!OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        using (var writer = new StreamWriter($"{path}.part", options))
            writer.Write($"{text}\n");
        File.Move($"{path}.part", path, overwrite: true);
    }
}
