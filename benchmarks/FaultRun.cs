using System.Collections.Concurrent;
using System.Globalization;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;
using Parley.Shared.Security;

namespace Parley.Benchmarks;

/// <param name="Disturbed">The studies whose result differs in any bit of its objective or in its rounds from an undisturbed one.</param>
/// <param name="Repeated">Runs that the programs saw more than once.</param>
internal sealed record FaultReport(
    int Studies,
    int Disturbed,
    int Lost,
    int WorkerKills,
    int CoordinatorKills,
    int Cuts,
    int Runs,
    int Repeated
)
{
    /// <summary>A worker runs one program at a time, so each kill may catch one run in flight.</summary>
    public bool IsClean => Disturbed == 0 && Lost == 0 && Repeated <= WorkerKills;
}

/// <summary>
/// Keeps a coordinator and two workers busy with studies of four methods, while it kills them with SIGKILL and cuts and delays their
/// connections. The seed fixes what is done and after how long; where that finds a study is up to the machine.
/// </summary>
internal static class FaultRun
{
    private static readonly string[] Methods = ["mco", "schur", "benders", "surrogate"];
    private const string Shared = "shared: {p: {start: 1, lower: -5, upper: 5}, q: {start: 1, lower: -5, upper: 5}";

    public static async Task<FaultReport> RunAsync(
        string[] parley,
        string folder,
        int kills,
        int seed,
        CancellationToken stop
    )
    {
        File.WriteAllText(
            Path.Combine(folder, "teams.yaml"),
            $"{Shared}, k: }}\ndisciplines:\n{Teams(folder, "runs.log", "a", "b", "sa", "sb")}"
        );
        using var first = await new Server(
            parley,
            folder,
            "worker",
            "teams.yaml",
            "--discipline=a",
            "--discipline=sa",
            "--state=first"
        ).StartAsync();
        using var second = await new Server(
            parley,
            folder,
            "worker",
            "teams.yaml",
            "--discipline=b",
            "--discipline=sb",
            "--state=second"
        ).StartAsync();
        using SlowLink near = new(first.Address, TimeSpan.FromMilliseconds(2)),
            far = new(second.Address, TimeSpan.FromMilliseconds(2));
        using var coordinator = await new Server(
            parley,
            folder,
            "coordinator",
            "--data=data",
            "--wait=600",
            $"--worker=first={near.Address}",
            $"--worker=second={far.Address}"
        ).StartAsync();
        using var front = new SlowLink(coordinator.Address, TimeSpan.Zero);

        var (isOver, ended) = (false, new ConcurrentBag<(string Id, string Method, double K, StudyResult Result)>());
        var clients = Task.WhenAll(Methods.Select(method => Task.Run(() => KeepSolvingAsync(method), stop)));
        var (random, workerKills, cuts) = (new Random(seed), 0, 0);
        for (var kill = 0; kill < kills && !clients.IsCompleted; kill++)
        {
            var link = random.GetItems<SlowLink>([near, far, front], 1)[0];
            link.Delay = TimeSpan.FromMilliseconds(random.Next(8));
            await Task.Delay(random.Next(700), stop);
            cuts += link.Cut();
            await Task.Delay(random.Next(700), stop);
            var victim = random.GetItems<Server>([first, second, coordinator], 1)[0];
            workerKills += victim == coordinator ? 0 : 1;
            await victim.StartAsync();
        }

        isOver = true;
        await clients;
        var runs = File.ReadAllLines(Path.Combine(folder, "runs.log"));
        using var client = Dial();
        var (disturbed, lost) = (0, 0);
        foreach (var (id, method, k, result) in ended)
        {
            var text = $"constants: {{k: {k}}}\n{Shared}}}\ndisciplines:\n{Teams(folder, "calm.log", Names(method))}";
            var calm = await LocalStudy.SolveAsync(
                ProblemReader.Read(new SourceText(Path.Combine(folder, "calm.yaml"), text)),
                new() { Method = method },
                cancellation: stop
            );
            disturbed +=
                result.Status == StudyStatus.Optimal
                && (result.Objective, result.Rounds, result.Warnings.Length) == (calm.Objective, calm.Rounds, 0)
                    ? 0
                    : 1;
            lost +=
                (await client.CallAsync((own, options) => own.GetAsync(new() { Study = id }, options), stop))
                    .Result
                    ?.Objective == result.Objective
                    ? 0
                    : 1;
        }

        return new FaultReport(
            ended.Count,
            disturbed,
            lost,
            workerKills,
            kills - workerKills,
            cuts,
            runs.Length,
            runs.Length - runs.Distinct().Count()
        );

        CoordinatorClient Dial() =>
            new(front.Address, Credentials.None, new WaitLimit(TimeSpan.FromMinutes(2), TimeSpan.FromMinutes(2)), _ =>
            { });

        async Task KeepSolvingAsync(string method)
        {
            using var own = Dial();
            for (var k = 1.0; k == 1 || !isOver; k += 1.0 / 64)
            {
                var text =
                    $"constants: {{k: {k}}}\n{Shared}}}\ndisciplines: {{{Names(method)[0]}: {{worker: first}}, {Names(method)[1]}: {{worker: second}}}}";
                var id = await own.SubmitAsync(
                    new SourceText("study.yaml", text),
                    new Dictionary<string, double>(),
                    new() { Method = method },
                    null,
                    stop
                );
                ended.Add((id, method, k, await own.WatchAsync(id, 0, null, null, stop)));
            }
        }
    }

    private static string[] Names(string method) => method == "surrogate" ? ["sa", "sb"] : ["a", "b"];

    /// <summary>Two convex disciplines, and two whose costs come from programs that log their inputs.</summary>
    private static string Teams(string folder, string log, params string[] names) =>
        string.Concat(
            names.Select(name =>
            {
                var shift = name[^1] == 'a' ? 1 : -2;
                var script =
                    $$"""{ print "{{name}}" $0 >> "{{Path.Combine(folder, log)}}"; close("{{Path.Combine(folder, log)}}"); system("sleep 0.01"); split($0, x, /[:,}]/); """
                    + $$"""printf "{\"f\": %.17g}", exp(x[2] - {{shift}}) + (x[4] - x[8])^2 + (x[6] - x[2])^2 }""";
                File.WriteAllText(Path.Combine(folder, $"{name}-{log}.awk"), script);
                var cost =
                    name.Length == 1
                        ? string.Create(
                            CultureInfo.InvariantCulture,
                            $"minimize: exp(p - {shift}) + (q - 2)^2 + (u - p)^2"
                        )
                        : $"minimize: f\n    analyses: {{code: {{command: [awk, -f, {name}-{log}.awk], env: {{LC_ALL: C}}, inputs: {{p: p, q: q, u: u, c: 2}}, outputs: [f]}}}}";
                return $"  {name}:\n    local: {{u: {{start: 2, lower: -9, upper: 9}}}}\n    constraints: [u + q >= 2 + k]\n    {cost}\n";
            })
        );
}
