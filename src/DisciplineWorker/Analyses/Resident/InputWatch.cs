using System.Globalization;
using System.Runtime.InteropServices;

namespace Parley.DisciplineWorker.Analyses.Resident;

/// <summary>What a resident program is doing about its input.</summary>
internal enum Readiness
{
    /// <summary>It is not waiting for a request.</summary>
    Working,

    /// <summary>It may be waiting for one. An event loop, or a launcher that forwards the input, shows no more than that.</summary>
    MaybeWaiting,

    /// <summary>It is blocked reading its input, and nothing else in it is going on.</summary>
    Waiting,
}

/// <summary>
/// Sees whether a program has gone back to reading its input, from the system call in which each of its threads is blocked
/// (proc_pid_syscall(5)). Only Linux shows that. Elsewhere a program is always <see cref="Readiness.MaybeWaiting"/>.
/// </summary>
/// <param name="pipe">The name of its input under /proc.</param>
internal sealed class InputWatch(int root, string? pipe)
{
    private static readonly SystemCalls? Calls = RuntimeInformation.OSArchitecture switch
    {
        Architecture.X64 => new(
            Reads: [0, 19],
            Selects: [23, 270],
            Polls: [7, 232, 271, 281, 426, 441],
            Joins: [61, 130, 202, 247]
        ),
        Architecture.Arm64 => new(Reads: [63, 65], Selects: [72], Polls: [22, 73, 426, 441], Joins: [95, 98, 133, 260]),
        _ => null,
    };

    /// <summary>The folder under /proc of the thread that was last seen reading the input.</summary>
    private string? _reader;

    private enum ThreadState
    {
        Hidden,
        Running,
        ReadingInput,
        Polling,

        /// <summary>It waits for another thread or process of the program.</summary>
        Joining,

        /// <summary>It waits for something else, such as a timer or a disk.</summary>
        Sleeping,
    }

    /// <summary>Cheaper than <see cref="Look"/> for a program with many threads, but it may miss that one is surely waiting.</summary>
    public Readiness Glance() =>
        _reader is not null && StateOf(_reader) == ThreadState.ReadingInput ? Readiness.MaybeWaiting : Look();

    public Readiness Look()
    {
        if (pipe is null || Calls is null)
            return Readiness.MaybeWaiting;
        HashSet<ThreadState> states = [];
        Survey($"{root}", states);
        if (states.Contains(ThreadState.Hidden))
            return Readiness.MaybeWaiting;
        if (states.Contains(ThreadState.ReadingInput))
        {
            var isAllQuiet = states.All(state => state is ThreadState.ReadingInput or ThreadState.Joining);
            return isAllQuiet && IsMainThread(_reader!) ? Readiness.Waiting : Readiness.MaybeWaiting;
        }

        var isIdleEventLoop = states.Contains(ThreadState.Polling) && !states.Contains(ThreadState.Running);
        return isIdleEventLoop ? Readiness.MaybeWaiting : Readiness.Working;
    }

    /// <summary>A thread that only fetches requests for the others is always reading.</summary>
    private static bool IsMainThread(string thread) =>
        thread.Split('/') is [.., var process, _, var id] && process == id;

    private static string[] ThreadsOf(string process)
    {
        try
        {
            return Directory.GetDirectories($"/proc/{process}/task");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return [];
        }
    }

    private static string? FileOf(string thread, long descriptor)
    {
        try
        {
            return new FileInfo($"{thread}/fd/{descriptor}").LinkTarget;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private void Survey(string process, HashSet<ThreadState> states)
    {
        foreach (var thread in ThreadsOf(process))
        {
            var state = StateOf(thread);
            states.Add(state);
            if (state == ThreadState.ReadingInput)
                _reader = thread;
            foreach (
                var child in ProcessTree.Read($"{thread}/children").Split(' ', StringSplitOptions.RemoveEmptyEntries)
            )
                Survey(child, states);
        }
    }

    private ThreadState StateOf(string thread)
    {
        var fields = ProcessTree.Read($"{thread}/syscall").Split(' ');
        if (fields is [""])
            return IsAlive(thread) ? ThreadState.Hidden : ThreadState.Joining;
        if (fields.Length < 2 || !int.TryParse(fields[0], out var call))
            return ThreadState.Running;
        var argument = long.Parse(fields[1].AsSpan("0x".Length), NumberStyles.HexNumber, CultureInfo.InvariantCulture);
        if (Calls!.Reads.Contains(call))
        {
            var file = FileOf(thread, argument);
            return file == pipe ? ThreadState.ReadingInput
                : file?.StartsWith("pipe:", StringComparison.Ordinal) == true ? ThreadState.Joining
                : ThreadState.Sleeping;
        }

        // A select on no files is a way of sleeping.
        if (Calls.Polls.Contains(call) || (Calls.Selects.Contains(call) && argument > 0))
            return ThreadState.Polling;
        if (!Calls.Joins.Contains(call))
            return ThreadState.Sleeping;

        // Some kernels do not list the children that it may be waiting for.
        return File.Exists($"{thread}/children") || !IsAlive(thread) ? ThreadState.Joining : ThreadState.Hidden;
    }

    /// <summary>A thread that is ending has no command line.</summary>
    private static bool IsAlive(string thread) => ProcessTree.Read($"{thread}/cmdline").Length > 0;

    /// <summary>The numbers of system calls on one architecture.</summary>
    /// <param name="Reads">read and readv.</param>
    /// <param name="Selects">select and pselect6.</param>
    /// <param name="Polls">poll, ppoll, the epoll waits and io_uring_enter.</param>
    /// <param name="Joins">wait4, waitid, rt_sigsuspend and futex.</param>
    private sealed record SystemCalls(int[] Reads, int[] Selects, int[] Polls, int[] Joins);
}
