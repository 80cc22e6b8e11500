using System.Net;
using System.Net.Sockets;

namespace Parley.Tests.Support;

/// <summary>Relays TCP on loopback to one of the test's servers, and records every byte that the server sends.</summary>
internal sealed class Wiretap : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly List<byte> _heard = [];

    public Wiretap(Uri server)
    {
        _listener.Start();
        Address = new Uri($"http://{_listener.LocalEndpoint}");
        _ = RelayAsync(server);
    }

    public Uri Address { get; }

    public bool Heard(ReadOnlySpan<byte> bytes)
    {
        lock (_heard)
            return _heard.ToArray().AsSpan().IndexOf(bytes) >= 0;
    }

    public void Dispose() => _listener.Dispose();

    private async Task RelayAsync(Uri server)
    {
        using var near = await _listener.AcceptTcpClientAsync();
        _ = RelayAsync(server);
        using var far = new TcpClient(server.Host, server.Port) { NoDelay = near.NoDelay = true };
        _ = near.GetStream().CopyToAsync(far.GetStream());
        var buffer = new byte[1 << 16];
        while (await far.GetStream().ReadAsync(buffer) is > 0 and var count)
        {
            lock (_heard)
                _heard.AddRange(buffer.AsSpan(0, count));
            await near.GetStream().WriteAsync(buffer.AsMemory(0, count));
        }
    }
}
