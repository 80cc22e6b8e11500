using Parley.Benchmarks;

namespace Parley.Tests.Support;

/// <summary>Stands before one of the test's servers, and records every byte that it sends.</summary>
internal sealed class Wiretap : IDisposable
{
    private readonly System.Collections.Concurrent.ConcurrentQueue<byte[]> _heard = new();
    private readonly SlowLink _link;

    public Wiretap(Uri server) => _link = new SlowLink(server, TimeSpan.Zero) { Listen = _heard.Enqueue };

    public Uri Address => _link.Address;

    public bool Heard(ReadOnlySpan<byte> bytes) =>
        _heard.SelectMany(chunk => chunk).ToArray().AsSpan().IndexOf(bytes) >= 0;

    public void Dispose() => _link.Dispose();
}
