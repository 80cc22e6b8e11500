using Grpc.Core;
using Parley.Benchmarks;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Models;
using Parley.Shared.Numerics.InteriorPoint;
using Parley.Shared.Problems;

namespace Parley.Tests.Services;

/// <summary>The call by which the Schur method moves a discipline.</summary>
public sealed class StepCallTests
{
    // Wächter and Biegler's example, on which a line search stalls far from feasibility.
    private const string Stalling = """
        shared: {x: {start: -2}}
        minimize: x
        disciplines:
          a: {local: {y: {start: 3, lower: 0}}, constraints: [x^2 - y == 1]}
          b: {local: {z: {start: 1, lower: 0}}, constraints: [x - z == 0.5]}
        """;

    private const string StartingOnASaddle = """
        shared: {p: {start: 1}}
        disciplines:
          a: {local: {u: {start: 1}}, minimize: (u - p)^4 - (u - p)^2}
          b: {minimize: (p - 1)^2}
        """;

    private const string AboveAnInflection = """
        shared: {p: {start: 1}}
        disciplines:
          a: {local: {u: {start: 1}}, minimize: u^3 + u^4 + (u - p)^2}
        """;

    private static readonly Problem Curved = Solving.Parse(
        """
        shared: {p: {start: 2, lower: -5, upper: 5}}
        minimize: p^2
        disciplines:
          a:
            local: {u: {start: 1, lower: 0}, v: {start: 1}}
            minimize: (u - 2)^4 - v
            constraints: [u^2 + v^2 == 1 + p^2, u + p >= 1]
        """
    );

    private static readonly BlockOrder Begin = new(1, 0) { Begin = new Phase(SeeksFeasibility: false, 0.1, 1) };
    private static readonly Aim Newton = new(Load.Newton, 0.1, [0], [2], [0]);
    private static readonly Move Full = new(Load.Newton, 1, 1);

    /// <summary>Each spoils an order that has nothing to do yet, and that would accept the point of the order before it.</summary>
    private static readonly Dictionary<string, (Func<BlockOrder, BlockOrder> Spoil, string Error)> BadOrders = new()
    {
        ["id not after from"] = (order => order with { Id = order.From }, "'id'"),
        ["negative from"] = (order => order with { From = -1 }, "'from'"),
        ["NaN influence"] = (order => order with { LeastInfluence = double.NaN }, "'least_influence'"),
        ["begin with aim"] = (order => order with { Begin = Begin.Begin, Aim = Newton }, "'begin' stands alone"),
        ["move with condense"] = (order => order with { Move = Full, Condense = Load.Mode }, "only one of"),
        ["condense for Newton"] = (order => order with { Condense = Load.Newton }, "'condense'"),
        ["condense after aim"] = (order => order with { Aim = Newton, Condense = Load.Mode }, "'condense'"),
        ["no barrier"] = (order => order with { Begin = new Phase(false, 0, 1) }, "positive barrier"),
        ["unknown load"] = (order => order with { Aim = Newton with { Load = (Load)99 } }, "'load'"),
        ["NaN barrier"] = (order => order with { Aim = Newton with { Barrier = double.NaN } }, "'barrier'"),
        ["short forces"] = (order => order with { Aim = Newton with { Forces = [] } }, "'forces'"),
        ["long targets"] = (order => order with { Aim = Newton with { Targets = [1, 2] } }, "'targets'"),
        ["NaN steps"] = (order => order with { Aim = Newton with { Steps = [double.NaN] } }, "'steps'"),
        ["overlong move"] = (order => order with { Aim = Newton, Move = Full with { PrimalLength = 2 } }, "lengths"),
        ["negative scale"] = (order => order with { Move = Full with { ObjectiveScale = -1 } }, "'objective_scale'"),
        ["earlier id"] = (order => new BlockOrder(order.From - 1, 0), "every earlier step"),
        ["forgotten point"] = (order => order with { From = 0 }, "the point that 'from' names"),
        ["move without aim"] = (order => order with { Move = Full }, "a direction to move along"),
        ["early correction"] = (order => order with { Condense = Load.Correction }, "the step that this load follows"),
        ["early mode"] = (order => order with { Condense = Load.Mode }, "the step that this load follows"),
        ["early retreat"] = (order => order with { Aim = Newton with { Load = Load.Retreat } }, "a survey"),
    };

    public static TheoryData<string> Faults => [.. BadOrders.Keys];

    [Theory]
    [MemberData(nameof(Faults))]
    public async Task A_bad_request_is_refused_with_its_cause_and_changes_no_bit_of_the_study(string fault)
    {
        await using var cluster = new Cluster();
        var (spoil, expected) = BadOrders[fault];
        Exception? error = null;
        var wasSent = false;
        var served = await cluster.ServeAsync(Curved, wrap: (_, inner) =>
            Meddler.OfSteps(inner, async (request, reply, cancellation) =>
            {
                if (wasSent || request.Order.Move is null)
                    return reply;
                wasSent = true;

                // The id is far ahead, so a worker that took note of it would refuse the rest of the study.
                var bad = request with { Order = spoil(new BlockOrder(1000, request.Order.Id)) };
                error = await Record.ExceptionAsync(() => inner.StepAsync(bad, cancellation));
                return reply;
            })
        );

        var result = (await served.SolveAsync()).Is(StudyStatus.Optimal);
        Assert.Contains(expected, Assert.IsType<RequestException>(error).Message);
        Assert.Equal(WorkerServiceTests.Text(await Curved.SolveAsync()), WorkerServiceTests.Text(result));
    }

    [Fact]
    public async Task Over_grpc_a_refusal_has_its_status_and_a_repeated_request_its_first_response()
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Curved);
        using var channel = Channels.To(cluster.Workers["a"]);
        var client = new V1.DisciplineService.DisciplineServiceClient(channel);
        var step = new BlockOrder(2, 1) { Aim = Newton, Move = Full };

        await RefusedAsync(Begin, StatusCode.NotFound, "no such study");
        await client.OpenAsync(Opening().ToWire("a"));
        await RefusedAsync(step with { From = 0 }, StatusCode.NotFound, "a phase that has begun");
        Assert.NotNull((await SendAsync(Begin)).Point);
        await RefusedAsync(step with { Aim = Newton with { Forces = [] } }, StatusCode.InvalidArgument, "'forces'");

        var first = await SendAsync(step);
        Assert.NotNull(first.Point);
        Assert.Equal(first, await SendAsync(step));
        await RefusedAsync(Begin, StatusCode.InvalidArgument, "every earlier step");

        async Task<V1.StepResponse> SendAsync(BlockOrder order) =>
            await client.StepAsync(new StepRequest("s", order).ToWire("a"));

        async Task RefusedAsync(BlockOrder order, StatusCode code, string expected)
        {
            var status = (await Assert.ThrowsAsync<RpcException>(() => SendAsync(order))).Status;
            Assert.Equal(code, status.StatusCode);
            Assert.Contains(expected, status.Detail);
        }
    }

    [Fact]
    public async Task Orders_in_any_sequence_are_obeyed_or_refused_and_never_crash_the_worker()
    {
        var random = new Random(1);
        var obeyed = new HashSet<Load>();
        for (var study = 0; study < 300; study++)
        {
            var discipline = new Discipline(Curved.Disciplines[0].Model!, reveals: false);
            await discipline.OpenAsync(Opening(), default);
            var last = Begin;
            await discipline.StepAsync(new StepRequest("s", last), default);
            for (var id = 2; id < 40; id++)
            {
                var order = Draw(id, from: random.Next(2) == 0 ? last.From : last.Id);
                var error = await Record.ExceptionAsync(() =>
                    discipline.StepAsync(new StepRequest("s", order), default)
                );
                Assert.True(error is null or RequestException, $"{order} after {last}: {error}");
                if (error is not null)
                    continue;
                last = order;
                if (order.Aim is { } aim)
                    obeyed.Add(aim.Load);
            }
        }

        Assert.Equal(Enum.GetValues<Load>(), obeyed.Order());

        BlockOrder Draw(int id, int from) =>
            new(id, from)
            {
                Begin = OneIn(10) ? new Phase(OneIn(2), 0.1, 1) { EstimatesMultipliers = OneIn(2) } : null,
                Aim = OneIn(2) ? Newton with { Load = AnyLoad(), Steps = [random.NextDouble() - 0.5] } : null,
                Move = OneIn(2) ? new Move(AnyLoad(), random.NextDouble(), random.NextDouble()) : null,
                Condense = OneIn(3) ? AnyLoad() : null,
                LeastInfluence = OneIn(4) ? 1e-6 : 0,
            };

        bool OneIn(int count) => random.Next(count) == 0;

        Load AnyLoad() => random.GetItems(Enum.GetValues<Load>(), 1)[0];
    }

    [Theory]
    [InlineData("step", true)]
    [InlineData("restoration", false)]
    [InlineData("restoration", true)]
    [InlineData("correction", false)]
    [InlineData("correction", true)]
    [InlineData("saddle", false)]
    [InlineData("saddle", true)]
    [InlineData("inflection", false)]
    [InlineData("inflection", true)]
    [InlineData("hand-over", false)]
    [InlineData("hand-over", true)]
    public async Task Grpc_gives_the_embedded_bits_even_if_a_worker_restarts(string turn, bool restarts)
    {
        var problem = turn switch
        {
            "step" => Curved,
            "restoration" => Solving.Parse(Stalling),
            "correction" => Suite.Find("classic/hs27").Read(),
            "saddle" => Solving.Parse(StartingOnASaddle),
            "inflection" => Solving.Parse(AboveAnInflection),
            _ => Suite.Find("awkward/teams_disagree").Read(),
        };
        await using var cluster = new Cluster();
        var watched = problem.Disciplines[0].Name;
        var hasTurned = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        var served = await cluster.ServeAsync(problem, wrap: (name, inner) => name == watched ? Watch(inner) : inner);
        using var link = new SlowLink(cluster.Workers[watched], TimeSpan.Zero);
        var solving = Cluster
            .Through(served, name => name == watched ? link.Address : cluster.Workers[name])
            .SolveAsync(site: new() { Wait = new(TimeSpan.Zero, TimeSpan.FromMinutes(2)) });

        await Task.WhenAny(hasTurned.Task, solving);
        Assert.True(hasTurned.Task.IsCompleted, $"this problem no longer needs a {turn}");
        if (restarts)
        {
            await cluster.ServeAsync(problem with { Disciplines = problem.Disciplines[..1] });
            link.Server = cluster.Workers[watched];
            link.Cut();
        }

        var embedded = (await problem.SolveAsync()).Is(
            turn == "hand-over" ? StudyStatus.Infeasible : StudyStatus.Optimal
        );
        Assert.Equal(WorkerServiceTests.Text(embedded), WorkerServiceTests.Text(await solving));

        // Only mco calls Respond.
        Meddler Watch(IDiscipline inner) =>
            new(inner, (_, response, cancellation) => NoteAsync(turn == "hand-over", response, cancellation))
            {
                OnStep = (request, reply, cancellation) => NoteAsync(IsTurn(request.Order), reply, cancellation),
            };

        bool IsTurn(BlockOrder order) =>
            turn switch
            {
                "step" => order.Id == Meddler.MidStudy,
                "restoration" => order.Begin?.SeeksFeasibility == true,
                "correction" => order.Move?.Along == Load.Correction,
                "saddle" => order.Move?.Along == Load.Mode,
                "inflection" => order.Move?.Along == Load.Softest,
                _ => false,
            };

        // A worker that is to be replaced never sends this reply.
        async Task<T> NoteAsync<T>(bool isTurn, T reply, CancellationToken cancellation)
        {
            if (isTurn && hasTurned.TrySetResult() && restarts)
                await Task.Delay(Timeout.Infinite, cancellation);
            return reply;
        }
    }

    private static OpenRequest Opening() =>
        new("s", [new Variable("p") { GivenStart = 2, Scale = 1 }], null) { Form = SubproblemForm.Block };
}
