using System.Collections.Concurrent;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace Parley.Benchmarks;

/// <summary>Relays TCP on loopback. It holds every byte for a while in each direction, counts the bytes, and can cut its connections.</summary>
internal sealed class SlowLink : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentDictionary<TcpClient, bool> _open = new();
    private long _bytes;

    public SlowLink(Uri server, TimeSpan oneWay)
    {
        _listener.Start();
        (Address, Server, Delay) = (new Uri($"http://{_listener.LocalEndpoint}"), server, oneWay);
        _ = AcceptAsync();
    }

    public Uri Address { get; }

    /// <summary>Where new connections go.</summary>
    public Uri Server { get; set; }

    public TimeSpan Delay { get; set; }

    public long Bytes => _bytes;

    public int Connections => _open.Count;

    /// <summary>Is shown what the server sends.</summary>
    public Action<byte[]>? Listen { get; init; }

    /// <summary>Returns how many connections there were.</summary>
    public int Cut() => _open.Keys.Count(Close);

    public void Dispose()
    {
        _listener.Dispose();
        Cut();
    }

    private bool Close(TcpClient client)
    {
        var wasOpen = _open.TryRemove(client, out _);
        client.Dispose();
        return wasOpen;
    }

    private async Task AcceptAsync()
    {
        var near = await _listener.AcceptTcpClientAsync();
        _ = AcceptAsync();
        using var far = new TcpClient { NoDelay = near.NoDelay = _open[near] = true };
        try
        {
            await far.ConnectAsync(Server.Host, Server.Port);
            await Task.WhenAny(
                RelayAsync(near.GetStream(), far.GetStream(), null),
                RelayAsync(far.GetStream(), near.GetStream(), Listen)
            );
        }
        finally
        {
            Close(near);
        }
    }

    private async Task RelayAsync(Stream from, Stream to, Action<byte[]>? listen)
    {
        var held = Channel.CreateUnbounded<(long Arrival, byte[] Bytes)>();
        _ = ReadAsync().ContinueWith(_ => held.Writer.Complete(), TaskScheduler.Default);
        await foreach (var (arrival, bytes) in held.Reader.ReadAllAsync())
        {
            if (Delay - Stopwatch.GetElapsedTime(arrival) is { Ticks: > 0 } rest)
                await Task.Delay(rest);
            listen?.Invoke(bytes);
            await to.WriteAsync(bytes);
        }

        async Task ReadAsync()
        {
            var buffer = new byte[1 << 16];
            while (await from.ReadAsync(buffer) is > 0 and var count)
            {
                Interlocked.Add(ref _bytes, count);
                held.Writer.TryWrite((Stopwatch.GetTimestamp(), buffer[..count]));
            }
        }
    }
}
