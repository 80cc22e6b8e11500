using System.Diagnostics;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary>One worker process on loopback for each discipline whose model is here.</summary>
/// <param name="problemArguments">What a worker needs to read the same problem.</param>
internal sealed class WorkerProcesses(string[] problemArguments) : IDisposable
{
    private readonly List<Process> _processes = [];

    /// <summary>The problem with its models replaced by the workers' addresses. Once stopped, it leaves the rest as they are.</summary>
    public async Task<Problem> ServeAsync(Problem problem, CancellationToken stop)
    {
        var entries = (DisciplineEntry[])problem.Disciplines.Clone();
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = 2 * Environment.ProcessorCount };
        await Parallel.ForAsync(0, entries.Length, atOnce, async (i, _) =>
        {
            if (entries[i].Worker is not null || stop.IsCancellationRequested)
                return;
            var address = await Start(entries[i].Name).StandardOutput.ReadLineAsync(CancellationToken.None);
            if (address is not null)
                entries[i] = entries[i] with { Model = null, Worker = address };
            else if (!stop.IsCancellationRequested)
                throw new DisciplineException($"the worker process of '{entries[i].Name}' did not start");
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

    private Process Start(string discipline)
    {
        var program = Environment.ProcessPath!;
        string[] assembly = Path.GetFileNameWithoutExtension(program) == "dotnet" ? [Path.Combine(AppContext.BaseDirectory, "parley.dll")] : [];
        string[] arguments = [.. assembly, "worker", .. problemArguments, $"--discipline={discipline}", "--listen", "http://127.0.0.1:0", Commands.ChildFlag];
        var process = Process.Start(new ProcessStartInfo(program, arguments) { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        lock (_processes)
            _processes.Add(process);
        return process;
    }
}
