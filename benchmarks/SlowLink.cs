using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using System.Threading.Channels;

namespace Parley.Benchmarks;

/// <summary>Relays one TCP connection on loopback, holds every byte back for half a round trip, and counts the bytes.</summary>
internal sealed class SlowLink : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);
    private readonly TimeSpan _delay;
    private long _bytes;

    public SlowLink(Uri server, TimeSpan roundTrip)
    {
        _delay = roundTrip / 2;
        _listener.Start();
        _ = RelayAsync(server);
    }

    public string Address => $"http://{_listener.LocalEndpoint}";

    public long Bytes => Interlocked.Read(ref _bytes);

    public void Dispose() => _listener.Dispose();

    private async Task RelayAsync(Uri server)
    {
        using var near = await _listener.AcceptTcpClientAsync();
        using var far = new TcpClient(server.Host, server.Port) { NoDelay = near.NoDelay = true };
        await Task.WhenAny(CarryAsync(near.GetStream(), far.GetStream()), CarryAsync(far.GetStream(), near.GetStream()));
    }

    private async Task CarryAsync(Stream from, Stream to)
    {
        var underWay = Channel.CreateUnbounded<(long Sent, byte[] Bytes)>();
        var delivery = DeliverAsync(underWay.Reader, to);
        var buffer = new byte[1 << 16];
        while (await from.ReadAsync(buffer) is > 0 and var count)
        {
            Interlocked.Add(ref _bytes, count);
            await underWay.Writer.WriteAsync((Stopwatch.GetTimestamp(), buffer[..count]));
        }

        underWay.Writer.Complete();
        await delivery;
    }

    private async Task DeliverAsync(ChannelReader<(long Sent, byte[] Bytes)> underWay, Stream to)
    {
        await foreach (var (sent, bytes) in underWay.ReadAllAsync())
        {
            if (_delay - Stopwatch.GetElapsedTime(sent) is { Ticks: > 0 } left)
                await Task.Delay(left);
            await to.WriteAsync(bytes);
        }
    }
}
