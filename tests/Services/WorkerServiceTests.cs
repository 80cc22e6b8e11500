using System.Text;
using System.Text.Json.Nodes;
using Grpc.Core;
using Grpc.Health.V1;
using Grpc.Reflection.V1;
using Parley.Benchmarks;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Problems;

namespace Parley.Tests.Services;

public sealed class WorkerServiceTests
{
    private static readonly Problem Reducer = Solving.Load(Solving.Example("speed-reducer/problem.yaml"));

    [Theory]
    [InlineData("published/ssbj")]
    [InlineData("published/farmer")]
    [InlineData("awkward/fixed_variable")]
    [InlineData("awkward/large_outputs")]
    [InlineData("awkward/teams_disagree")]
    public async Task Workers_give_the_same_bits_as_embedded_disciplines(string id)
    {
        await using var cluster = new Cluster();
        var problem = Suite.Find(id).Read();
        Assert.Equal(Text(await problem.SolveAsync()), Text(await (await cluster.ServeAsync(problem)).SolveAsync()));
    }

    [Theory]
    [InlineData("schur", "published/hs108", 4)]
    [InlineData("mco", "published/hs108", 4)]
    [InlineData("mco-bundle", "published/golinski", 1)]
    [InlineData("benders", "published/farmer", 1)]
    [InlineData("co", "coupled/sellar", 1)]
    [InlineData("co-alt", "published/golinski", 2)]
    public async Task Every_decomposition_method_gives_the_same_bits_over_grpc(string method, string id, int starts)
    {
        await using var cluster = new Cluster();
        var (problem, options) = (Suite.Find(id).Read(), new StudyOptions { Starts = starts });
        var embedded = await problem.SolveAsync(method, options);
        Assert.True(embedded.IsSolved);
        Assert.Equal(Text(embedded), Text(await (await cluster.ServeAsync(problem)).SolveAsync(method, options)));
        Assert.Equal(Text(embedded), Text(embedded.ToWire().FromWire()));
        Assert.Single(Directory.GetFiles(Path.Combine(cluster.Data.Path, problem.Disciplines[0].Name)));
    }

    [Fact]
    public async Task Concurrent_studies_are_kept_apart()
    {
        await using var cluster = new Cluster();
        var served = await cluster.ServeAsync(Reducer);
        var floors = Enumerable.Range(17, 8).ToArray();
        var together = await Task.WhenAll(floors.Select(floor => WithFloor(served, floor).SolveAsync()));
        var alone = await Task.WhenAll(floors.Select(floor => WithFloor(Reducer, floor).SolveAsync()));
        Assert.Equal(alone.Select(Text), together.Select(Text));
        Assert.Equal(8, together.DistinctBy(result => Math.Round(result.Objective)).Count());

        static Problem WithFloor(Problem problem, int floor) =>
            problem with
            {
                Shared = Array.ConvertAll(problem.Shared, variable =>
                    variable.Name == "teeth" ? variable with { Lower = floor } : variable
                ),
            };
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Local_names_and_values_cross_the_wire_only_if_the_team_reveals_them(bool reveals)
    {
        await using var cluster = new Cluster();
        var problem = await cluster.ServeAsync(Reducer, reveals);
        using var tap = new Wiretap(cluster.Workers["shaft2"]);
        var result = await Cluster
            .Through(problem, name => name == "shaft2" ? tap.Address : cluster.Workers[name])
            .SolveAsync();

        var kept = JsonNode.Parse(
            File.ReadAllText(Assert.Single(Directory.GetFiles(Path.Combine(cluster.Data.Path, "shaft2"))))
        )!["local"]!;
        Solving.Near(5.28665, (double)kept["diameter"]!, 1e-5);
        Assert.True(tap.Heard("face_width"u8));
        Assert.Equal(reveals, result.Is(StudyStatus.Optimal).Discipline("shaft2").Local is not null);
        Assert.All(["diameter", "length", "stress", "room"], name =>
            Assert.Equal(reveals, tap.Heard(Encoding.UTF8.GetBytes(name)))
        );

        // The five leading bytes of a double give about eight digits, so values of the last iterates would be found too.
        Assert.All(["diameter", "length"], name =>
            Assert.Equal(reveals, tap.Heard(BitConverter.GetBytes((double)kept[name]!).AsSpan(3)))
        );
        Assert.Equal(reveals, tap.Heard(BitConverter.GetBytes(7.8)));
    }

    [Theory]
    [InlineData("awkward/infeasible_alone", "thermal", "impossible")]
    [InlineData("awkward/local_runs_away", "greedy", "'u'")]
    public async Task A_failure_names_the_discipline_but_nothing_inside_it(string id, string discipline, string secret)
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Suite.Find(id).Read(), reveals: false);
        using var tap = new Wiretap(cluster.Workers[discipline]);
        Assert.Contains(
            discipline,
            (await Cluster.Through(Suite.Find(id).Read(), _ => tap.Address).SolveAsync()).Message
        );
        Assert.False(tap.Heard(Encoding.UTF8.GetBytes(secret)));
    }

    [Fact]
    public async Task A_worker_that_cannot_be_reached_is_named_with_its_address()
    {
        Problem problem;
        await using (var cluster = new Cluster())
            problem = await cluster.ServeAsync(Suite.Find("awkward/flat_start").Read());
        Assert.Contains(
            $"'a' at {problem.Disciplines[0].Worker} cannot be reached",
            (await problem.SolveAsync()).Is(StudyStatus.Failed).Message
        );
    }

    [Theory]
    [InlineData("schur", "crash", "answered with an error")]
    [InlineData("schur", "short", "wrong size")]
    [InlineData("schur", "nan", "not finite")]
    [InlineData("mco", "crash", "answered with an error")]
    [InlineData("mco", "short", "wrong size")]
    [InlineData("mco", "nan", "not finite")]
    public async Task A_worker_that_breaks_down_ends_the_study_with_the_design_so_far(
        string method,
        string fault,
        string expected
    )
    {
        await using var cluster = new Cluster();
        var problem = await cluster.ServeAsync(Reducer, wrap: (name, inner) =>
            name != "shaft1"
                ? inner
                : new Meddler(inner, (request, response, _) =>
                    Task.FromResult(request.Id < 8 ? response : Spoil(response))
                )
                {
                    OnStep = (request, reply, _) =>
                        Task.FromResult(request.Order.Id < Meddler.MidStudy ? reply : SpoilStep(reply)),
                }
        );
        var result = (await problem.SolveAsync(method)).Is(StudyStatus.Failed);
        Assert.Matches($"'shaft1'.*{expected}", result.Message);
        Assert.DoesNotContain("secret", result.Message);
        Solving.Near(2994, result.Objective, 0.1);

        Response Spoil(Response response) =>
            fault switch
            {
                "short" => response with { Gradient = [1] },
                "nan" => response with { Value = double.NaN },
                _ => throw new InvalidOperationException("secret"),
            };

        StepReply SpoilStep(StepReply reply)
        {
            var block = fault switch
            {
                "short" => reply.Block with { Condensed = reply.Block.Condensed! with { Motion = [1] } },
                "nan" => reply.Block with { Point = reply.Block.Point! with { Cost = double.NaN } },
                _ => throw new InvalidOperationException("secret"),
            };
            return reply with { Block = block };
        }
    }

    [Fact]
    public async Task A_remote_output_needs_no_declaration_and_a_team_may_read_the_problems_constants()
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(
            Solving.Parse("shared: {p: , k: }\nminimize: 0\ndisciplines: {a: {outputs: {y: (p - k)^2}}}")
        );
        var result = await Solving
            .Parse(
                $"constants: {{k: 4}}\nshared: {{p: }}\nminimize: y + p\ndisciplines: {{a: {{worker: '{cluster.Workers["a"]}'}}}}"
            )
            .SolveAsync();
        Solving.Near(3.75, result.Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Equal(["p", "y"], result.Shared.Select(named => named.Name));
    }

    [Theory]
    [InlineData("shared: {spam: }\nminimize: spam", "a", "reads 'span', which is not shared; did you mean 'spam'")]
    [InlineData("shared: {span: }\nminimize: lyft", "a", "unknown name 'lyft'")]
    [InlineData("shared: {span: }\nminimize: span", "b", "serves the discipline 'a', not 'b'")]
    public async Task A_problem_that_does_not_fit_its_worker_is_bad_input(string head, string name, string expected)
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(
            Solving.Parse("shared: {span: }\nminimize: 0\ndisciplines: {a: {outputs: {lift: 2*span}}}")
        );
        var problem = Solving.Parse($"{head}\ndisciplines: {{{name}: {{worker: '{cluster.Workers["a"]}'}}}}");
        Assert.Contains(expected, (await Assert.ThrowsAsync<InputException>(() => problem.SolveAsync())).Message);
    }

    [Fact]
    public async Task Both_servers_answer_health_checks_and_reflection()
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Reducer);
        foreach (
            var (address, service) in ((Uri, string)[])
                [
                    (cluster.Workers["gears"], "parley.v1.DisciplineService"),
                    (await cluster.StartCoordinatorAsync(), "parley.v1.CoordinatorService"),
                ]
        )
        {
            using var channel = Channels.To(address);
            foreach (var name in (string[])["", service])
                Assert.Equal(
                    HealthCheckResponse.Types.ServingStatus.Serving,
                    (await new Health.HealthClient(channel).CheckAsync(new() { Service = name })).Status
                );
            using var call = new ServerReflection.ServerReflectionClient(channel).ServerReflectionInfo();
            await call.RequestStream.WriteAsync(new() { FileContainingSymbol = service });
            Assert.True(await call.ResponseStream.MoveNext());
            Assert.NotEmpty(call.ResponseStream.Current.FileDescriptorResponse.FileDescriptorProto);
        }
    }

    /// <summary>Everything in a result but its time.</summary>
    internal static string Text(StudyResult result) =>
        Encoding.UTF8.GetString(
            ResultJson.Of(
                result with
                {
                    Seconds = 0,
                    Disciplines = Array.ConvertAll(result.Disciplines, own => own with { Seconds = 0 }),
                }
            )
        );
}
