using System.IO.Pipes;
using System.Runtime.InteropServices;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Parley's end of a pipe to a program, with what the system knows of it and <see cref="Stream"/> does not tell.</summary>
internal sealed class Pipe(Stream stream)
{
    /// <summary>What a pipe holds on Linux, and so the most that one read returns.</summary>
    public const int Capacity = 1 << 16;

    private const short PollIn = 1;
    private const nuint LinuxFionread = 0x541B;

    private readonly SafeHandle? _handle = OperatingSystem.IsWindows() ? null : (stream as PipeStream)?.SafePipeHandle;

    private byte[]? _buffer;
    private Task<int>? _pendingRead;

    /// <summary>Whether everything that could write to it has closed it, and all has been read.</summary>
    public bool IsAtEnd { get; private set; }

    /// <summary>How /proc names it among a process's files; null on other systems.</summary>
    public string? Name =>
        OperatingSystem.IsLinux() && Descriptor is { } own ? new FileInfo($"/proc/self/fd/{own}").LinkTarget : null;

    /// <summary>Whether it is known to hold bytes that nobody has read.</summary>
    public bool HasUnreadBytes =>
        OperatingSystem.IsLinux()
        && Descriptor is { } own
        && Control(own, LinuxFionread, out var count) == 0
        && count > 0;

    /// <summary>Null once it is closed, since the number may then be another file's. A closed stream still says that it can write.</summary>
    private int? Descriptor => _handle is { IsClosed: false } ? (int)_handle.DangerousGetHandle() : null;

    /// <summary>What has arrived, or arrives within the wait. On Unix, an empty result proves that the pipe was empty.</summary>
    public ReadOnlySpan<byte> Read(TimeSpan wait)
    {
        _buffer ??= new byte[Capacity];
        if (IsAtEnd || !IsReadable(wait))
            return [];
        var count = _pendingRead?.GetAwaiter().GetResult() ?? stream.Read(_buffer);
        _pendingRead = null;
        IsAtEnd = count == 0;
        return _buffer.AsSpan(0, count);
    }

    private bool IsReadable(TimeSpan wait)
    {
        if (Descriptor is not { } own)
        {
            _pendingRead ??= stream.ReadAsync(_buffer).AsTask();
            return Task.WaitAny([_pendingRead], wait) == 0;
        }

        // A signal interrupts the call, which then says nothing of the pipe.
        var request = new PollRequest { Descriptor = own, Events = PollIn };
        var ready = Poll(ref request, 1, (int)wait.TotalMilliseconds);
        return (ready < 0 ? Poll(ref request, 1, 0) : ready) > 0;
    }

    [DllImport("libc", EntryPoint = "poll")]
    private static extern int Poll(ref PollRequest request, nuint count, int milliseconds);

    [DllImport("libc", EntryPoint = "ioctl")]
    private static extern int Control(int descriptor, nuint request, out int result);

    /// <summary>The <c>pollfd</c> of POSIX.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct PollRequest
    {
        public int Descriptor;
        public short Events;
        public short ReturnedEvents;
    }
}
