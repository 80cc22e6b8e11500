using System.Net;
using System.Security.Cryptography.X509Certificates;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;
using Parley.DisciplineWorker.Service;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Tests.Services;

public sealed class SecurityTests
{
    private static readonly Authority Ours = Authority.Create(),
        Theirs = Authority.Create();
    private static readonly Problem Small = Solving.Parse("shared: {p: }\ndisciplines: {a: {minimize: (p - 2)^2}}");

    [Theory]
    [InlineData("nothing", null)]
    [InlineData("token", "refused the call: the token is wrong")]
    [InlineData("no token", "refused the call: it needs a token")]
    [InlineData("no certificate", "it needs a client certificate")]
    [InlineData("client's authority", "the client certificate does not come from a trusted authority")]
    [InlineData("client's name", "has a name that it does not admit")]
    [InlineData("client is a worker", "is not meant for a client")]
    [InlineData("client expired", "has expired")]
    [InlineData("server's authority", "TLS handshake: its certificate does not come from a trusted authority")]
    [InlineData("no authority", "is not trusted by this system")]
    [InlineData("server's host", "is not for the host '127.0.0.1'")]
    public async Task A_wrong_token_or_certificate_fails_the_study_at_once(string wrong, string? expected)
    {
        var (token, trusted) = (Secret.New(), new X509Certificate2Collection(Ours.Certificate));
        var own = (wrong == "server's authority" ? Theirs : Ours).Issue(
            "a",
            [wrong == "server's host" ? "elsewhere" : "127.0.0.1"],
            isClient: false,
            9
        );
        await using var service = new WorkerService(
            WorkerCommand.Factories([Small.Disciplines[0].Model!], false, null, null!),
            NullLogger.Instance
        );
        await using var server = await service.StartAsync(
            new Listener(new(IPAddress.Loopback, 0), [own], new Gate(token, trusted, ["coordinator"])),
            NullLoggerFactory.Instance
        );
        var credentials = new Credentials
        {
            Token = wrong switch
            {
                "token" => Secret.New(),
                "no token" => null,
                _ => token,
            },
            Authority = wrong == "no authority" ? null : trusted,
            Certificate =
                wrong == "no certificate"
                    ? null
                    :
                    [
                        wrong == "client is a worker"
                            ? own
                            : (wrong == "client's authority" ? Theirs : Ours).Issue(
                                wrong == "client's name" ? "client" : "coordinator",
                                [],
                                isClient: true,
                                wrong == "client expired" ? -0.5 : 9
                            ),
                    ],
        };

        // With a day's patience, only a refusal that is not retried can end this.
        var site = new Site { Credentials = _ => credentials, Wait = new(TimeSpan.FromDays(1), TimeSpan.FromDays(1)) };
        var result = (await Cluster.Through(Small, _ => server.Address).SolveAsync(site: site)).Is(
            expected is null ? StudyStatus.Optimal : StudyStatus.Failed
        );
        Assert.Matches(expected is null ? "agree" : $"the worker of 'a' at https://.*{expected}", result.Message);
    }

    [Theory]
    [InlineData("http://0.0.0.0:1", false, true, "it lacks https")]
    [InlineData("https://[::]:1", true, false, "it lacks a token")]
    [InlineData("https://localhost:1", false, true, "needs --cert")]
    public void A_listener_beyond_loopback_needs_TLS_and_authentication(
        string address,
        bool hasCertificate,
        bool hasToken,
        string expected
    )
    {
        var credentials = new Credentials { Certificate = hasCertificate ? [Ours.Certificate] : null };
        Assert.Contains(
            expected,
            Assert
                .Throws<InputException>(() =>
                    Listener.At(address, credentials, Gate.Open with { Token = hasToken ? Secret.New() : null })
                )
                .Message
        );
        Assert.Equal(
            IPAddress.Any,
            Listener.At("http://0.0.0.0:1", new Credentials { IsInsecure = true }, Gate.Open).Endpoint.Address
        );
    }

    [Fact]
    public void A_token_never_crosses_a_network_in_the_clear() =>
        Assert.Contains(
            "unencrypted",
            Assert
                .Throws<InputException>(() =>
                    new Credentials { Token = Secret.New() }.TokenFor(new Uri("http://worker.invalid"))
                )
                .Message
        );

    [Theory]
    [InlineData(
        "disciplines: {a: {analyses: {x: {command: [touch, started], outputs: [f]}}, minimize: f}}",
        "a coordinator runs no models"
    )]
    [InlineData(
        "disciplines: {a: {worker: a, analyses: {x: {philote: 'http://127.0.0.1:9', outputs: [f]}}}}",
        "cannot stand beside 'worker'"
    )]
    [InlineData("analyses: {x: {command: [touch, started], outputs: [f]}}\nminimize: f", "unknown key 'analyses'")]
    [InlineData("disciplines: {a: {file: PRIVATE}}", "a coordinator runs no models")]
    [InlineData("disciplines: {a: {worker: a, repeat: PRIVATE}}", "a coordinator opens no files")]
    public async Task A_submitted_study_cannot_open_a_file_or_start_a_program(string text, string expected)
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Small);
        await cluster.StartCoordinatorAsync();
        var request = new V1.SubmitRequest
        {
            Problem = text.Replace("PRIVATE", cluster.Data.Write("private.csv", "contents: [")),
        };
        var message = Assert.Throws<InputException>(() => cluster.Studies!.Submit(request)).Message;
        Assert.Contains(expected, message);
        Assert.DoesNotContain("contents", message);
    }

    [Fact]
    public async Task A_deployment_from_certs_works_exports_telemetry_and_shows_its_secrets_nowhere()
    {
        using var folder = new Scratch();
        var exported = new System.Collections.Concurrent.ConcurrentBag<string>();
        await using var collector = await GrpcServer.StartAsync(
            Listener.Local(),
            new Collector(),
            "collector",
            NullLoggerFactory.Instance,
            pages =>
                pages.MapPost("/v1/{signal}", async (HttpRequest request, string signal) =>
                    exported.Add($"{signal} {await new StreamReader(request.Body).ReadToEndAsync()}")
                )
        );
        folder.Write("a.yaml", "discipline: a\nshared: [p]\nminimize: (p - 2)^2");
        folder.Write("study.yaml", "shared: {p: }\ndisciplines: {a: {worker: a}}");
        await Running.ParleyAsync(folder, "certs", "--worker", "a");
        string[] tokens = [Read("certs/a/token"), Read("certs/client/token")];
        Assert.DoesNotContain(
            "new",
            (await Running.ParleyAsync(folder, "certs", "--worker", "a")).Output.Split("Give")[0]
        );

        using var worker = new Running(
            folder,
            "parley",
            ["worker", "a.yaml", .. Server("a"), "--client-ca=certs/a/ca.pem"],
            ("PARLEY_LOG_LEVEL", "debug")
        );
        using var coordinator = new Running(
            folder,
            "parley",
            ["coordinator", .. Server("coordinator"), "--ca=certs/coordinator/ca.pem"],
            ("PARLEY_WORKER", $"a={await worker.AddressAsync()}"),
            ("PARLEY_TOKEN_A", tokens[0]),
            ("OTEL_EXPORTER_OTLP_ENDPOINT", $"{collector.Address}"),
            ("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf")
        );
        string[] solve =
        [
            "solve",
            "study.yaml",
            "--json",
            "--coordinator",
            await coordinator.AddressAsync(),
            "--ca=certs/client/ca.pem",
        ];
        Assert.Contains(
            "the token is wrong",
            (await Running.ParleyAsync(folder, [.. solve, "--token-file=certs/a/token"])).Error
        );
        var client = await Running.ParleyAsync(folder, [.. solve, "--token-file=certs/client/token"]);
        Assert.Equal("optimal", (string?)client.Json["status"]);
        if (!OperatingSystem.IsLinux())
            return;

        Array.ForEach([worker, coordinator], server => server.Signal("TERM"));
        string[] logs = [(await worker.ExitAsync()).Error, (await coordinator.ExitAsync()).Error];
        Assert.All(logs, log =>
            Assert.Contains(log.Trim().Split('\n').Select(line => JsonNode.Parse(line)!), line =>
                line["Study"] is not null && (int?)line["Round"] > 2
            )
        );
        Assert.Contains(exported, text =>
            text.StartsWith("traces", StringComparison.Ordinal) && text.Contains("parley.round")
        );
        Assert.Contains(exported, text =>
            text.StartsWith("metrics", StringComparison.Ordinal) && text.Contains("parley.studies")
        );
        var kept = Directory
            .GetFiles(Path.Combine(folder.Path, ".parley"), "*", SearchOption.AllDirectories)
            .Select(File.ReadAllText);
        Assert.All([.. kept, .. logs, .. exported, client.Output], text =>
            Assert.DoesNotContain(tokens, text.Contains)
        );

        string Read(string file) => File.ReadAllText(Path.Combine(folder.Path, file)).Trim();

        static string[] Server(string name) =>
            [
                "--listen=https://localhost:0",
                $"--cert=certs/{name}/cert.pem",
                $"--key=certs/{name}/key.pem",
                $"--token-file=certs/{name}/token",
            ];
    }

    private sealed class Collector : V1.DisciplineService.DisciplineServiceBase;
}
