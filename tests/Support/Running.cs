using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text.Json.Nodes;

namespace Parley.Tests.Support;

internal sealed record Exit(int Status, string Output, string Error)
{
    public JsonNode Json => JsonNode.Parse(Output)!;
}

/// <summary>One of Parley's programs as a real process. Disposing of it ends it.</summary>
internal sealed class Running : IDisposable
{
    private static readonly TimeSpan Limit = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly Task<string> _error;

    public Running(
        Scratch folder,
        string assembly,
        string[] arguments,
        params (string Name, string Value)[] environment
    )
    {
        var start = new ProcessStartInfo(
            "dotnet",
            [Path.Combine(AppContext.BaseDirectory, $"{assembly}.dll"), .. arguments]
        )
        {
            WorkingDirectory = folder.Path,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            Environment = { ["LC_ALL"] = "de_DE.UTF-8" },
        };
        foreach (var (name, value) in environment)
            start.Environment[name] = value;
        _process = Process.Start(start)!;
        _error = Task.Run(async () =>
        {
            while (await _process.StandardError.ReadLineAsync() is { } line)
                ErrorSoFar += $"{line}\n";
            return ErrorSoFar;
        });
    }

    /// <summary>The command that runs <c>parley</c>.</summary>
    public static string[] Parley { get; } = ["dotnet", Path.Combine(AppContext.BaseDirectory, "parley.dll")];

    public string ErrorSoFar { get; private set; } = "";

    public int Id => _process.Id;

    public static async Task<Exit> ParleyAsync(Scratch folder, params string[] arguments)
    {
        using var running = new Running(folder, "parley", arguments);
        return await running.ExitAsync();
    }

    /// <summary>Resumes the one unfinished solve of a folder, and has it print JSON.</summary>
    public static Task<Exit> ResumeAsync(Scratch folder, params string[] flags) =>
        ParleyAsync(folder, ["studies", "resume", folder.UnfinishedStudy(), .. flags, "--json"]);

    /// <summary>The address that a server prints once it listens.</summary>
    public async Task<string> AddressAsync() =>
        await _process.StandardOutput.ReadLineAsync().WaitAsync(Limit)
        ?? throw new InvalidOperationException(await _error);

    public async Task<Exit> ExitAsync()
    {
        var output = await _process.StandardOutput.ReadToEndAsync().WaitAsync(Limit);
        await _process.WaitForExitAsync().WaitAsync(Limit);
        return new Exit(_process.ExitCode, output, await _error.WaitAsync(Limit));
    }

    /// <summary>A shell's background job ignores SIGINT, and so would every program that the tests start from one.</summary>
    public static void StopIgnoringInterrupts() => _ = SetHandler(signal: 2, handler: 0);

    public void Signal(string name)
    {
        using var kill = Process.Start("sh", ["-c", $"kill -{name} {Id}"]);
        kill.WaitForExit();
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }

    [DllImport("libc", EntryPoint = "signal")]
    private static extern nint SetHandler(int signal, nint handler);
}
