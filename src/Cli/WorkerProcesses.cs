using System.Diagnostics;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary>Worker processes on loopback for the disciplines whose models are here.</summary>
/// <param name="problemArguments">What a worker needs to read the same problem.</param>
internal sealed class WorkerProcesses(string[] problemArguments) : IDisposable
{
    /// <summary>More disciplines than this share one process for each core.</summary>
    private const int MaxOwnProcesses = 16;

    private readonly List<Process> _processes = [];

    /// <summary>The problem with its models replaced by the workers' addresses. Once stopped, it leaves the rest as they are.</summary>
    public async Task<Problem> ServeAsync(Problem problem, CancellationToken stop)
    {
        var entries = (DisciplineEntry[])problem.Disciplines.Clone();
        var local = Enumerable.Range(0, entries.Length).Where(i => entries[i].Worker is null).ToArray();
        var count = local.Length <= MaxOwnProcesses ? local.Length : Math.Max(2, Environment.ProcessorCount);
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = 2 * Environment.ProcessorCount };
        await Parallel.ForEachAsync(local.Index().GroupBy(pair => pair.Index % count, pair => pair.Item), atOnce, async (group, _) =>
        {
            var names = group.Select(i => entries[i].Name).ToArray();
            var address = stop.IsCancellationRequested ? null : await Start(names).StandardOutput.ReadLineAsync(CancellationToken.None);
            if (address is null && !stop.IsCancellationRequested)
                throw new DisciplineException($"the worker process of '{names[0]}' did not start");
            foreach (var i in group.Where(_ => address is not null))
                entries[i] = entries[i] with { Model = null, Worker = address };
        });
        return problem with { Disciplines = entries };
    }

    public void Dispose()
    {
        // The workers keep nothing, so there is nothing to wait for.
        _processes.ForEach(process => process.Kill());
        foreach (var process in _processes)
        {
            process.WaitForExit();
            process.Dispose();
        }
    }

    private Process Start(string[] disciplines)
    {
        var program = Environment.ProcessPath!;
        string[] assembly = Path.GetFileNameWithoutExtension(program) == "dotnet" ? [Path.Combine(AppContext.BaseDirectory, "parley.dll")] : [];
        string[] arguments = [.. assembly, "worker", .. problemArguments, .. disciplines.Select(name => $"--discipline={name}"), "--listen", "http://127.0.0.1:0", Commands.ChildFlag];
        var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        lock (_processes)
            _processes.Add(process);
        return process;
    }
}
