using System.Net;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Tests.Analyses;

public sealed class PhiloteTests : IDisposable
{
    private readonly Lab _lab = new();

    public void Dispose() => _lab.Dispose();

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task Both_versions_serve_explicit_and_implicit_analyses_with_their_derivatives(
        bool wraps,
        bool isImplicit
    )
    {
        var mock = new PhiloteMock { Wraps = wraps, IsImplicit = isImplicit };
        await using var server = await mock.StartAsync();
        var result = await Single(server.Address).SolveAsync();
        Solving.Near(1, result.Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Equal(1, mock.Calls.Count(call => call == "Setup"));
        Assert.InRange(result.Discipline("a").Runs, 2, 2 * result.Discipline("a").Evaluations);
        Assert.Contains(isImplicit ? "ComputeResidualGradients" : "ComputeGradient", mock.Calls);
    }

    [Theory]
    [InlineData(false, 0)]
    [InlineData(false, 1)]
    [InlineData(true, 0)]
    [InlineData(true, 1)]
    public async Task Finding_the_version_runs_nothing_at_zeros(bool wraps, int failures)
    {
        var mock = new PhiloteMock { Wraps = wraps, Failures = failures };
        await using var server = await mock.StartAsync();
        (await Single(server.Address).SolveAsync()).Is(StudyStatus.Optimal);
        Assert.Equal([3, 3], mock.Points.First());
        Assert.DoesNotContain(mock.Points, point => point is [0, 0]);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task An_implicit_server_need_not_list_residuals(bool hasPartials)
    {
        await using var server = await new PhiloteMock
        {
            IsImplicit = true,
            ListsResiduals = false,
            HasPartials = hasPartials,
        }.StartAsync();
        Solving.Near(1, (await Single(server.Address).SolveAsync()).Is(StudyStatus.Optimal).Objective, 1e-6);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_block_of_partials_is_never_filled_with_zeros(bool takesStreamOptions)
    {
        const int Size = 1200;
        await using var server = await new PhiloteMock
        {
            Size = Size,
            TakesStreamOptions = takesStreamOptions,
        }.StartAsync();
        var result = await _lab.SolveAsync(
            Solving.Parse(
                $$$"""
                disciplines:
                  a:
                    local: {x: {start: 3}}
                    analyses: {far: {philote: '{{{server.Address}}}', inputs: {v: x for i in 1..{{{Size}}}}, outputs: [f]}}
                    minimize: f/({{{Size}}}*({{{Size}}} + 1)/2) - 2*x
                """
            )
        );
        Solving.Near(1, result.Discipline("a").Local!.Variables.Of("x"), 1e-4);
        Assert.Equal(!takesStreamOptions, _lab.Told.Exists(told => told.Contains("incomplete")));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--processes")]
    public async Task Two_analyses_on_one_server_each_get_their_own_options(string flag)
    {
        await using var server = await new PhiloteMock().StartAsync();
        _lab.Folder.Write(
            "p.yaml",
            $"disciplines:\n{Team("a", server.Address, "options: {shift: 1}")}{Team("b", server.Address, "options: {shift: 5}")}"
        );
        var solved = await Running.ParleyAsync(
            _lab.Folder,
            ["solve", "p.yaml", "--json", .. flag.Split(' ', StringSplitOptions.RemoveEmptyEntries)]
        );
        Solving.Near((1 - (2 * 1)) + (1 - (2 * 5)), (double)solved.Json["objective"]!, 1e-6);
    }

    [Fact]
    public void An_option_that_only_one_of_two_analyses_sets_is_refused()
    {
        var text =
            $"disciplines:\n{Team("a", new("http://localhost:1"), "options: {shift: 1}")}{Team("b", new("http://127.0.0.1:1"), "")}";
        Assert.Contains(
            "only one of them sets the option 'shift'",
            Assert.Throws<InputException>(() => Solving.Parse(text)).Message
        );
    }

    [Fact]
    public async Task A_server_that_is_restarted_is_waited_for_and_gets_its_options_again()
    {
        var server = await new PhiloteMock().StartAsync();
        var same = Listener.Local() with { Endpoint = new IPEndPoint(IPAddress.Loopback, server.Address.Port) };
        Task<GrpcServer>? restarted = null;
        var site = _lab.Site with { ProgramWait = new(TimeSpan.Zero, TimeSpan.FromMinutes(2)) };
        var result = await LocalStudy.SolveAsync(
            Single(server.Address, "options: {shift: 5}"),
            new(),
            _ => restarted ??= Restart(),
            site
        );
        await (await restarted!).DisposeAsync();
        Solving.Near(-9, result.Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Empty(result.Warnings);

        Task<GrpcServer> Restart()
        {
            server.DisposeAsync().AsTask().GetAwaiter().GetResult();
            return StartWhenMissedAsync();
        }

        async Task<GrpcServer> StartWhenMissedAsync()
        {
            await Waiting.UntilAsync(() => _lab.Told.Count > 1);
            return await new PhiloteMock().StartAsync(same);
        }
    }

    [Fact]
    public async Task A_study_that_is_resumed_before_its_server_is_back_waits_for_it()
    {
        var server = await new PhiloteMock().StartAsync();
        var same = Listener.Local() with { Endpoint = new IPEndPoint(IPAddress.Loopback, server.Address.Port) };
        _lab.Folder.Write("p.yaml", $"disciplines:\n{Team("a", server.Address, "options: {shift: 5}")}");
        await Running.ParleyAsync(_lab.Folder, "solve", "p.yaml", "--max-runs=3");
        await server.DisposeAsync();
        using var resumed = new Running(
            _lab.Folder,
            "parley",
            ["studies", "resume", _lab.Folder.UnfinishedStudy(), "--max-runs=99", "--json"]
        );
        await Waiting.UntilAsync(() => resumed.ErrorSoFar.Contains("seems to be down"));
        await using var back = await new PhiloteMock().StartAsync(same);
        Solving.Near(-9, (double)(await resumed.ExitAsync()).Json["objective"]!, 1e-6);
    }

    [Theory]
    [InlineData("foil: 0012", "foil", "\"0012\"")]
    [InlineData("other: '0012'", "other", "\"0012\"")]
    [InlineData("other: 0012", "other", "12")]
    [InlineData("shift: '2'", "shift", "2")]
    public async Task An_option_has_the_type_that_its_server_or_else_its_file_gives_it(
        string option,
        string name,
        string expected
    )
    {
        var mock = new PhiloteMock();
        await using var server = await mock.StartAsync();
        await Single(server.Address, $"options: {{{option}}}").SolveAsync();
        Assert.Equal(expected, mock.Options.Fields[name].ToString());
    }

    [Fact]
    public async Task The_server_s_units_are_converted_in_values_and_derivatives()
    {
        await using var server = await new PhiloteMock { Units = ("ft", "kN") }.StartAsync();
        var result = await Solving
            .Parse(
                $$$"""
                shared: {f: {unit: N}}
                disciplines:
                  a:
                    local: {v: {size: 2, start: 3, unit: m}}
                    analyses: {far: {philote: '{{{server.Address}}}', options: {shift: 10}, inputs: [v], outputs: [f]}}
                    minimize: f/1000 - 2*v[1]/0.3048
                """
            )
            .SolveAsync();
        Solving.Near(11 * 0.3048, result.Is(StudyStatus.Optimal).Discipline("a").Local!.Variables.Of("v[1]"), 1e-6);
        Solving.Near(1000, result.Shared.Of("f"), 1e-4);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task A_server_s_certificate_is_checked_against_the_given_authority(bool isGiven)
    {
        var authority = Authority.Create();
        var own = new Credentials { Certificate = [authority.Issue("mock", ["127.0.0.1"], isClient: false, days: 9)] };
        await using var server = await new PhiloteMock().StartAsync(Listener.At("https://127.0.0.1:0", own, Gate.Open));
        _lab.Folder.Write("p.yaml", $"disciplines:\n{Team("a", server.Address, "")}");
        _lab.Folder.Write("ca.pem", authority.Certificate.ExportCertificatePem());
        var solved = await Running.ParleyAsync(
            _lab.Folder,
            ["solve", "p.yaml", "--processes", .. isGiven ? ["--ca", "ca.pem"] : Array.Empty<string>()]
        );
        Assert.Equal((isGiven, !isGiven), (solved.Status == 0, solved.Error.Contains("name its authority with --ca")));
    }

    [Theory]
    [InlineData("inputs: {v: 'v[1]'}", "", "no input 'v' of size 1, only v (2)")]
    [InlineData("inputs: []", "", "its input 'v' is not among 'inputs'")]
    [InlineData("inputs: [v], options: {shift: far}", "", "its option 'shift' takes a number")]
    [InlineData("inputs: [v]", "kg", "it has 'v[1]' in kg, and the problem has it in m")]
    public async Task What_does_not_fit_the_server_is_named(string keys, string unit, string expected)
    {
        await using var server = await new PhiloteMock { Units = (unit, "") }.StartAsync();
        var text = $"disciplines:\n{Team("a", server.Address, "").Replace("inputs: [v]", keys)}";
        (await _lab.SolveAsync(Solving.Parse(text))).Is(StudyStatus.Failed);
        Assert.Contains(expected, _lab.Told[0]);
    }

    /// <summary>Its least cost is 1 − 2·shift.</summary>
    private static string Team(string name, Uri address, string keys) =>
        $$$"""
              {{{name}}}:
                local: {v: {size: 2, start: 3, unit: m}}
                analyses: {far: {philote: '{{{address}}}', inputs: [v], outputs: [f], {{{keys}}} }}
                minimize: f - 2*v[1] + 2

            """;

    private static Problem Single(Uri address, string keys = "") =>
        Solving.Parse($"disciplines:\n{Team("a", address, keys)}");
}
