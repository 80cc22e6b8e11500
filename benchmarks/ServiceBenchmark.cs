using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems.Text;
using Parley.Shared.Security;

namespace Parley.Benchmarks;

/// <summary>A coordinator and its workers as processes, under faults and under load.</summary>
internal static class ServiceBenchmark
{
    public static async Task<int> FaultsAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        var report = await FaultRun.RunAsync([bench.Parley], bench.Folder, kills: 100, seed: 1, stop);
        Markdown.Heading(
            "Worker kills",
            "Coordinator kills",
            "Connections cut",
            "Studies",
            "Not as undisturbed",
            "Lost",
            "Runs",
            "Runs repeated"
        );
        Markdown.Row([
            .. (
                (int[])
                    [
                        report.WorkerKills,
                        report.CoordinatorKills,
                        report.Cuts,
                        report.Studies,
                        report.Disturbed,
                        report.Lost,
                        report.Runs,
                        report.Repeated,
                    ]
            ).Select(count => $"{count}"),
        ]);
        return report.IsClean ? 0 : 1;
    }

    public static async Task<int> LoadAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        string[] teams = ["gears", "shaft1", "shaft2"];
        var example = Path.Combine(Suite.Root, "examples", "speed-reducer");
        var servers = (
            await Task.WhenAll(
                teams.Select(team =>
                    new Server(
                        [bench.Parley],
                        bench.Folder,
                        "worker",
                        Path.Combine(example, $"{team}.yaml")
                    ).StartAsync()
                )
            )
        ).ToList();
        try
        {
            servers.Add(
                await new Server(
                    [bench.Parley],
                    bench.Folder,
                    ["coordinator", .. teams.Zip(servers, (team, server) => $"--worker={team}={server.Address}")]
                ).StartAsync()
            );
            using var client = new CoordinatorClient(servers[^1].Address, Credentials.None, WaitLimit.None, _ => { });
            var (source, expected) = (
                SourceText.Load(Path.Combine(example, "study.yaml")),
                Suite.Find("published/golinski")
            );
            var (right, memory) = (0, new List<double>());
            Markdown.Heading("Studies", "Right", "Coordinator", "Largest worker");
            for (var done = 100; done <= 1000; done += 100)
            {
                var results = await Task.WhenAll(
                    Enumerable
                        .Range(0, 100)
                        .Select(async k =>
                            await client.WatchAsync(
                                await client.SubmitAsync(
                                    source,
                                    new Dictionary<string, double> { ["teeth"] = 17 + (0.1 * k) },
                                    new(),
                                    null,
                                    stop
                                ),
                                0,
                                null,
                                null,
                                stop
                            )
                        )
                );
                right += results.Count(result =>
                    result.Status == StudyStatus.Optimal && expected.IsReachedBy(result.Objective)
                );
                memory.Add(servers.Sum(server => server.Megabytes));
                if (done is 100 or 300 or 500 or 1000)
                    Markdown.Row(
                        $"{done}",
                        $"{right}",
                        $"{servers[^1].Megabytes:0} MB",
                        $"{servers[..^1].Max(server => server.Megabytes):0} MB"
                    );
            }

            return right == 1000 && memory[^1] <= 1.1 * memory[2] ? 0 : 1;
        }
        finally
        {
            servers.ForEach(server => server.Dispose());
        }
    }
}
