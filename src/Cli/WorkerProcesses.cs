using System.Diagnostics;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Security;

namespace Parley.Cli;

/// <summary>Worker processes on loopback for the disciplines whose models are here.</summary>
/// <param name="problemArguments">What a worker needs to read the same problem.</param>
internal sealed class WorkerProcesses(string[] problemArguments) : IDisposable
{
    /// <summary>More disciplines than this share one process for each core.</summary>
    private const int MaxOwnProcesses = 16;

    private readonly List<Process> _processes = [];
    private readonly Credentials _credentials = new() { Token = Secret.New() };
    private bool _hasAnalyses;

    /// <summary>The problem with its models replaced by the workers' addresses. Once stopped, it leaves the rest as they are.</summary>
    public async Task<(Problem Problem, Site Site)> ServeAsync(Problem problem, Site site, CancellationToken stop)
    {
        var entries = (DisciplineEntry[])problem.Disciplines.Clone();
        var local = Enumerable.Range(0, entries.Length).Where(i => entries[i].Worker is null).ToArray();
        _hasAnalyses = local.Any(i => entries[i].Model!.Analyses.Length > 0);
        var count = local.Length <= MaxOwnProcesses ? local.Length : Math.Max(2, Environment.ProcessorCount);
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = 2 * Environment.ProcessorCount };
        await Parallel.ForEachAsync(
            local.Index().GroupBy(pair => pair.Index % count, pair => pair.Item),
            atOnce,
            async (group, _) =>
            {
                var own = group.Select(i => entries[i].Name).ToArray();
                var address = stop.IsCancellationRequested
                    ? null
                    : await Start(own).StandardOutput.ReadLineAsync(CancellationToken.None);
                if (address is null && !stop.IsCancellationRequested)
                    throw new DisciplineException($"the worker process of '{own[0]}' did not start");
                foreach (var i in group.Where(_ => address is not null))
                    entries[i] = entries[i] with { Model = null, Worker = address };
            }
        );

        // Nothing restarts a worker of this process, so none is waited for.
        var names = local.Select(i => entries[i].Name).ToHashSet();
        return (
            problem with
            {
                Disciplines = entries,
            },
            site with
            {
                Credentials = entry => names.Contains(entry.Name) ? _credentials : site.Credentials(entry),
                Wait = local.Length == entries.Length ? WaitLimit.None : site.Wait,
            }
        );
    }

    public void Dispose()
    {
        // Only a worker with simulations has anything to put away.
        _processes.ForEach(process => process.StandardInput.Close());
        foreach (
            var process in _processes.Where(process => !_hasAnalyses || !process.WaitForExit(TimeSpan.FromSeconds(15)))
        )
            process.Kill();
        foreach (var process in _processes)
        {
            process.WaitForExit();
            process.Dispose();
        }
    }

    private Process Start(string[] disciplines)
    {
        var program = Environment.ProcessPath!;
        string[] assembly =
            Path.GetFileNameWithoutExtension(program) == "dotnet"
                ? [Path.Combine(AppContext.BaseDirectory, "parley.dll")]
                : [];
        string[] arguments =
        [
            .. assembly,
            "worker",
            .. problemArguments,
            .. disciplines.Select(name => $"--discipline={name}"),
            "--listen",
            "http://127.0.0.1:0",
            "--log-level=error",
            Commands.ChildFlag,
        ];
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        start.Environment[CredentialOptions.TokenVariable] = _credentials.Token!.Text;
        var process = Process.Start(start)!;
        lock (_processes)
            _processes.Add(process);
        return process;
    }
}
