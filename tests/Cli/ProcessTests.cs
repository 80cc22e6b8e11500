namespace Parley.Tests.Cli;

public sealed class ProcessTests : IDisposable
{
    private static readonly string[] Teams = ["gears", "shaft1", "shaft2"];
    private static readonly string[] AnyPort = ["--listen", "http://127.0.0.1:0"];

    private readonly Scratch _folder = new();
    private readonly List<Running> _started = [];

    public void Dispose()
    {
        _started.ForEach(running => running.Dispose());
        _folder.Dispose();
    }

    [Fact]
    public async Task Embedded_child_and_separate_workers_and_a_coordinator_give_the_same_iterates()
    {
        var workers = await Task.WhenAll(
            Teams.Select(team =>
                Start("Parley.DisciplineWorker", [Reducer($"{team}.yaml"), "--reveal", .. AnyPort]).AddressAsync()
            )
        );
        var coordinator = await Start(
                "Parley.Coordinator",
                [.. AnyPort, .. Teams.Zip(workers, (team, url) => $"--worker={team}={url}")]
            )
            .AddressAsync();
        var dialled = Teams
            .Zip(workers)
            .Aggregate(File.ReadAllText(Reducer("study.yaml")), (text, worker) =>
                text.Replace($"worker: {worker.First}", $"worker: '{worker.Second}'")
            );

        var embedded = await SolveAsync(Reducer("problem.yaml"));
        Assert.Contains("\"history\":[{", embedded);
        Assert.Equal(embedded, await SolveAsync(Reducer("problem.yaml"), "--processes"));
        Assert.Equal(embedded, await SolveAsync(_folder.Write("dialled.yaml", dialled)));
        Assert.Equal(embedded, await SolveAsync(Reducer("study.yaml"), "--coordinator", coordinator));
        Assert.Equal(6, Directory.GetFiles(Path.Combine(_folder.Path, ".parley", "designs")).Length);
    }

    [LinuxTheory]
    [InlineData("INT")]
    [InlineData("TERM")]
    [InlineData("KILL")]
    public async Task However_a_solve_is_stopped_it_leaves_no_process_behind(string signal)
    {
        await using var cluster = new Cluster();
        var hangs = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await cluster.ServeAsync(Solving.Load(Reducer("problem.yaml")), wrap: (_, inner) =>
            Meddler.Hanging(inner, hangs)
        );
        var text = File.ReadAllText(Reducer("problem.yaml"))
            .Replace("file: gears.yaml", $"worker: '{cluster.Workers["gears"]}'")
            .Replace("file: ", $"file: {Reducer("")}/");
        Running.StopIgnoringInterrupts();
        var solve = Start("parley", ["solve", _folder.Write("p.yaml", text), "--processes", "--json"]);
        await hangs.Task.WaitAsync(TimeSpan.FromMinutes(2));
        Assert.Equal(2, Workers());

        // The workers share the solve's standard error, so its end shows that they have ended too.
        solve.Signal(signal);
        var exit = await solve.ExitAsync();
        Assert.Equal(0, Workers());
        if (signal == "KILL")
            return;
        Assert.Equal((1, "cancelled"), (exit.Status, (string?)exit.Json["status"]));
        Solving.Near(5.28, (double)exit.Json["disciplines"]!["shaft2"]!["local"]!["diameter"]!, 0.1);
    }

    [LinuxTheory]
    [InlineData("worker")]
    [InlineData("coordinator")]
    public async Task A_server_refuses_a_port_in_use_and_stops_cleanly(string command)
    {
        string[] arguments = command == "worker" ? [command, Reducer("gears.yaml")] : [command];
        var server = Start("parley", [.. arguments, .. AnyPort]);
        var second = await Running.ParleyAsync(
            _folder,
            [
                .. arguments,
                command == "worker" ? "--state=other" : "--data=other",
                "--listen",
                await server.AddressAsync(),
            ]
        );
        Assert.Equal(2, second.Status);
        Assert.StartsWith("cannot listen on 127.0.0.1", second.Error);
        server.Signal("TERM");
        Assert.Equal(0, (await server.ExitAsync()).Status);
    }

    private static string Reducer(string file) => Solving.Example(Path.Combine("speed-reducer", file));

    private Running Start(string assembly, string[] arguments)
    {
        _started.Add(new Running(_folder, assembly, arguments));
        return _started[^1];
    }

    private async Task<string> SolveAsync(params string[] arguments)
    {
        var json = (await Running.ParleyAsync(_folder, ["solve", "--json", .. arguments])).Json.AsObject();
        json.Remove("seconds");
        Assert.All(json["disciplines"]!.AsObject(), own => own.Value!.AsObject().Remove("seconds"));
        return json.ToJsonString();
    }

    private int Workers() =>
        Directory
            .GetDirectories("/proc")
            .Count(process =>
            {
                try
                {
                    return File.ReadAllText(Path.Combine(process, "cmdline"))
                        .Contains($"worker\0{_folder.Path}", StringComparison.Ordinal);
                }
                catch (Exception error) when (error is IOException or UnauthorizedAccessException)
                {
                    return false;
                }
            });
}
