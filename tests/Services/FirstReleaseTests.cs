using Parley.Benchmarks;
using Parley.Coordinator.Studies;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Numerics;
using Parley.Shared.Problems;

namespace Parley.Tests.Services;

/// <summary>The Schur method beside parties of the first release, which wrote the samples while it solved Sellar's problem.</summary>
public sealed class FirstReleaseTests
{
    private const double Optimum = 3.18339395;
    private const double Rigid = 1e6;

    /// <summary>The study in <c>killed-schur-1.db</c>, whose coordinator was killed after twelve calls to each worker.</summary>
    private const string Killed = "20261224-060350-d51d125434";

    private static readonly Problem Sellar = Solving.Load(Solving.Example("sellar.yaml"));

    /// <summary>
    /// The requests are fixed, but the worker finds its own part of every step, so its local variable and its multipliers reach
    /// the optimum only if Respond and Probe still work together.
    /// </summary>
    [Fact]
    public async Task The_requests_of_its_coordinator_still_lead_a_worker_to_the_optimum()
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Sellar, reveals: false);
        var exchanges = new List<(V1.Call Call, V1.Reply Then, V1.Reply Now)>();
        foreach (var (call, recorded) in RecordedCalls())
        {
            using var channel = Channels.To(cluster.Workers[call.Target().Discipline]);
            var client = new V1.DisciplineService.DisciplineServiceClient(channel);
            var reply = Assert.Single((await client.BatchAsync(new() { Calls = { call } })).Replies);
            Assert.True(reply.KindCase == recorded.KindCase, $"{call} got {reply}");
            exchanges.Add((call, recorded, reply));
        }

        var freeTargets = 0;
        foreach (var name in cluster.Workers.Keys)
        {
            var own = exchanges.FindAll(exchange => exchange.Call.Target().Discipline == name);
            Assert.All(own.Where(exchange => exchange.Call.Respond is not null), exchange =>
                Assert.True(exchange.Now.Respond is { Status: V1.ResponseStatus.Solved, Iterate: not null })
            );

            // The coordinator makes its step from the gradient and the Hessian, and its length from the limits.
            var (_, then, now) = own.Last(exchange => exchange.Call.Respond is not null);

            // Where a constraint pins a target, its price and curvature hang on the target's last digits. A live coordinator adapts those.
            var hessian = then.Respond.Hessian;
            var free = Enumerable
                .Range(0, then.Respond.Gradient.Count)
                .Where(j => hessian[Triangles.Index(j, j)] < Rigid)
                .ToArray();
            int[] freeEntries = [.. from i in free from j in free select Triangles.Index(i, j)];
            freeTargets += free.Length;
            Near(hessian, now.Respond.Hessian, freeEntries);
            Near(then.Respond.Iterate.Prices, now.Respond.Iterate.Prices, free);
            Near(then.Respond.Gradient, now.Respond.Gradient, free);
            Assert.All(then.Respond.Gradient.Index(), slope =>
            {
                // The slope of any target, pinned or free, can be judged by the move that would make up for it.
                var stiffness = hessian[Triangles.Index(slope.Index, slope.Index)];
                Assert.InRange((now.Respond.Gradient[slope.Index] - slope.Item) / stiffness, -1e-5, 1e-5);
            });
            (_, then, now) = own.Last(exchange => exchange.Call.Probe is not null);
            Near(Limits(then.Probe), Limits(now.Probe), Enumerable.Range(0, Limits(then.Probe).Length));

            (_, then, now) = own.Last(exchange => exchange.Call.Verify is not null);
            var verdict = now.Verify.Verdict;
            Assert.All([verdict.Violation, verdict.Stationarity, verdict.Gap], error => Assert.InRange(error, 0, 1e-5));
            Solving.Near(then.Verify.Verdict.Cost, verdict.Cost, 1e-6);
            Near(then.Verify.Verdict.Prices, verdict.Prices, free);
        }

        Assert.NotEqual(0, freeTargets);

        static double[] Limits(V1.ProbeResponse probe) =>
            [.. probe.Reaches.SelectMany(reach => (double[])[reach.PrimalLimit, reach.DualLimit])];

        static void Near(IList<double> expected, IList<double> actual, IEnumerable<int> indices)
        {
            Assert.Equal(expected.Count, actual.Count);
            Assert.All(indices, k => Solving.Near(expected[k], actual[k], 2e-3));
        }
    }

    [Theory]
    [InlineData("'d2'")]
    [InlineData("'d1' and 'd2'")]
    public async Task With_one_of_its_workers_mco_takes_the_place_of_schur_and_says_so(string older)
    {
        await using var cluster = new Cluster();
        var served = await cluster.ServeAsync(Sellar, wrap: (name, inner) =>
            older.Contains(name) ? Meddler.FirstRelease(inner) : inner
        );
        var result = (await served.SolveAsync()).Is(StudyStatus.Optimal);
        Solving.Near(Optimum, result.Objective, 1e-6);
        Assert.Matches($"older Parley.* {older}.* mco took the place of schur", Assert.Single(result.Warnings));

        var mco = await Sellar.SolveAsync("mco");
        Assert.Equal((mco.Objective, mco.Rounds), (result.Objective, result.Rounds));
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task A_study_that_its_coordinator_left_begins_anew_with_what_the_workers_now_offer(
        bool areWorkersOlder,
        bool hadEnded
    )
    {
        await using var cluster = new Cluster();
        var path = Path.Combine(cluster.Data.Path, StudyStore.FileName);
        File.Copy(Sample("killed-schur-1.db"), path);
        if (hadEnded)
        {
            using var store = new StudyStore(path);
            var failed = new StudyResult("sellar", "schur", StudyStatus.Failed, "");
            store.End(store.Summary(Killed)!, failed.ToWire(), canResume: true);
        }

        var served = await ServeAsync(cluster, areWorkersOlder);
        await cluster.StartCoordinatorAsync();
        var studies = cluster.Studies!;
        if (hadEnded)
            studies.Resume(new() { Study = Killed });
        await Waiting.UntilAsync(() => studies.Find(Killed).Result is not null);

        var result = studies.Find(Killed).Result!.Is(StudyStatus.Optimal);
        Solving.Near(Optimum, result.Objective, 1e-6);
        Assert.Equal(areWorkersOlder ? 1 : 0, result.Warnings.Length);
        Assert.Equal(WorkerServiceTests.Text(await served.SolveAsync()), WorkerServiceTests.Text(result));
        Assert.Equal(result.History.Select(round => round.ToWire()), studies.Store.Rounds(Killed));
    }

    /// <summary>A solve keeps its workers' replies in the same format as a coordinator does.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task So_does_a_solve_that_it_left(bool areWorkersOlder)
    {
        await using var cluster = new Cluster();
        var state = Path.Combine(cluster.Data.Path, ".parley");
        Directory.CreateDirectory(Path.Combine(state, "unfinished"));
        File.Copy(Sample("killed-schur-1.db"), Path.Combine(state, "solves.db"));
        File.Copy(Sample("unfinished-1.json"), Path.Combine(state, "unfinished", $"{Killed}.json"));
        var served = await ServeAsync(cluster, areWorkersOlder);
        var text = File.ReadAllText(Solving.Example("sellar.yaml"));
        var teams = cluster.Workers.Select(worker => $"  {worker.Key}: {{worker: '{worker.Value}'}}\n");
        cluster.Data.Write("sellar.yaml", $"{text.Split("\ndisciplines:")[0]}\ndisciplines:\n{string.Concat(teams)}");

        var exit = await Running.ParleyAsync(cluster.Data, "studies", "resume", Killed, "--max-rounds", "99", "--json");
        Assert.Equal("optimal", (string?)exit.Json["status"]);
        Solving.Near(Optimum, (double)exit.Json["objective"]!, 1e-6);
        Assert.Equal((await served.SolveAsync()).Objective, (double)exit.Json["objective"]!);
        Assert.Equal(areWorkersOlder ? 1 : 0, exit.Json["warnings"]!.AsArray().Count);
    }

    private static string Sample(string name) => Path.Combine(Suite.Root, "tests", "Formats", "samples", name);

    private static Task<Problem> ServeAsync(Cluster cluster, bool areWorkersOlder) =>
        cluster.ServeAsync(Sellar, wrap: (_, inner) => areWorkersOlder ? Meddler.FirstRelease(inner) : inner);

    /// <summary>The sample holds each batch's request and then its response, with the length before each.</summary>
    private static IEnumerable<(V1.Call Call, V1.Reply Reply)> RecordedCalls()
    {
        using var file = File.OpenRead(Sample("batches-1.bin"));
        while (file.Position < file.Length)
        {
            var request = V1.BatchRequest.Parser.ParseDelimitedFrom(file);
            var response = V1.BatchResponse.Parser.ParseDelimitedFrom(file);
            foreach (var exchange in request.Calls.Zip(response.Replies))
                yield return exchange;
        }
    }
}
