using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Parley.Benchmarks;

/// <summary>One of Parley's servers as a process on loopback, which can be killed and started again at the same address.</summary>
/// <param name="parley">The command that runs Parley.</param>
internal sealed class Server(string[] parley, string folder, params string[] arguments) : IDisposable
{
    private static int _nextPort = 20_000 + (Environment.ProcessId % 100 * 100);
    private Process? _process;

    public Uri Address { get; } = new($"http://127.0.0.1:{FreePort()}");

    public double Megabytes
    {
        get
        {
            _process!.Refresh();
            return _process.WorkingSet64 / 1e6;
        }
    }

    /// <summary>Kills it first if it is running.</summary>
    public async Task<Server> StartAsync()
    {
        Dispose();
        var start = new ProcessStartInfo(
            parley[0],
            [.. parley[1..], .. arguments, "--listen", $"{Address}", "--log-level", "error"]
        )
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
        };
        _process = Process.Start(start)!;
        return await _process.StandardOutput.ReadLineAsync() is null
            ? throw new IOException($"'{arguments[0]}' did not start")
            : this;
    }

    public void Dispose()
    {
        _process?.Kill();
        _process?.WaitForExit();
        _process?.Dispose();
        _process = null;
    }

    /// <summary>One below the range that the system hands out, so that no other connection takes it while its server is down.</summary>
    private static int FreePort()
    {
        while (true)
        {
            try
            {
                using var probe = new TcpListener(IPAddress.Loopback, Interlocked.Increment(ref _nextPort));
                probe.Start();
                return ((IPEndPoint)probe.LocalEndpoint).Port;
            }
            catch (SocketException error) when (error.SocketErrorCode == SocketError.AddressAlreadyInUse) { }
        }
    }
}
