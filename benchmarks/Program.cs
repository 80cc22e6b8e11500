using System.CommandLine;
using Parley.Benchmarks;
using Parley.Shared.Hosting;

var root = new RootCommand("Measures Parley. Each command prints a Markdown table.")
{
    Benchmark("startup", "A whole solve of Sellar beside an empty .NET program.", StartupBenchmark.RunAsync),
    Benchmark("starts", "mco from 20 random starts on every problem that has a solution.", StartsBenchmark.RunAsync),
    Benchmark("methods", "Every method on every published problem.", MethodsBenchmark.RunAsync),
    Benchmark(
        "cost",
        "The evaluations of schur and mco beside those of an undecomposed solve.",
        CostBenchmark.RunAsync
    ),
    Benchmark("runs", "The simulation runs of the default method beside those of SLSQP.", RunsBenchmark.RunsAsync),
    Benchmark("rough", "Programs that round, crash and are noisy.", RunsBenchmark.RoughAsync),
    Benchmark("tolerances", "Programs whose inner solvers stop at a tolerance.", ToleranceBenchmark.RunAsync),
    Benchmark(
        "wide",
        "Simulations with couplings hundreds wide: their runs, rounds and Parley's own time.",
        WideBenchmark.RunAsync
    ),
    Benchmark("overhead", "Parley's own time for each run.", RunsBenchmark.OverheadAsync),
    Benchmark("faults", "Studies through 100 kills, with connections cut and delayed.", ServiceBenchmark.FaultsAsync),
    Benchmark("load", "1,000 studies, 100 at a time, and the servers' memory.", ServiceBenchmark.LoadAsync),
    Benchmark("report", "The size of large reports, and the time to draw them.", ReportBenchmark.RunAsync),
    Benchmark("delay", "Teams 100 ms away, beside a model of the time and the bytes.", DelayBenchmark.RunAsync),
    Benchmark(
        "ipopt",
        "200 disciplines of 500 variables, beside Ipopt and over gRPC.",
        LargeBenchmark.BesideIpoptAsync
    ),
    Benchmark("growth", "What ten times the disciplines, or the local variables, costs.", LargeBenchmark.GrowthAsync),
    Benchmark("largest", "A million variables, and 2,000 shared ones.", LargeBenchmark.LargestAsync),
    SuiteCommand(),
};
return await Commands.RunAsync(root, args);

static Command Benchmark(string name, string description, Func<CancellationToken, Task<int>> run)
{
    var command = new Command(name, description);
    command.SetAction((_, stop) => run(stop));
    return command;
}

static Command SuiteCommand()
{
    var folder = new Argument<DirectoryInfo>("FOLDER")
    {
        Description = "A folder of problem files.",
    }.AcceptExistingOnly();
    var command = new Command(
        "suite",
        "Every problem in a folder with no settings, checked against its file, beside Ipopt."
    )
    {
        folder,
    };
    command.SetAction((parsed, stop) => SuiteBenchmark.RunAsync(parsed.GetRequiredValue(folder), stop));
    return command;
}
