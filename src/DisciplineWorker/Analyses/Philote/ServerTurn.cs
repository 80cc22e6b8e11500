using System.Collections.Concurrent;
using System.Security.Cryptography;
using System.Text;
using Parley.Shared.Contract;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>
/// A Philote server has one set of options for all its clients. So runs with different options take turns: in this process by a queue,
/// and among the processes of this machine by a locked file. Runs with the same options share a turn.
/// </summary>
internal sealed class ServerTurn
{
    private static readonly ConcurrentDictionary<string, ServerTurn> Servers = new();
    private static readonly TimeSpan LockPause = TimeSpan.FromMilliseconds(10);

    private readonly Lock _lock = new();
    private readonly string _lockFile;

    /// <summary>The latest turn, which begins when those before it have ended.</summary>
    private Turn? _last;

    private ServerTurn(string endpoint) =>
        _lockFile = Path.Combine(
            Path.GetTempPath(),
            $"parley-philote-{Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(endpoint)))[..16]}.lock"
        );

    public static ServerTurn Of(Uri address) =>
        Servers.GetOrAdd(address.Endpoint(), endpoint => new ServerTurn(endpoint));

    /// <summary>Does something while no run with other options does.</summary>
    /// <param name="options">Tells one set of options from another.</param>
    /// <param name="setUp">Gives the server those options. It is done once for each turn, before any of its work.</param>
    public async Task<T> TakeAsync<T>(
        string options,
        Func<Task> setUp,
        Func<Task<T>> work,
        CancellationToken cancellation
    )
    {
        Turn turn;
        lock (_lock)
        {
            turn =
                _last is { Users: > 0 } && _last.Options == options
                    ? _last
                    : _last = new Turn(options, _last?.Ended.Task);
            turn.Users++;
        }

        try
        {
            await (turn.Earlier ?? Task.CompletedTask).WaitAsync(cancellation);
            await turn.Preparing.WaitAsync(cancellation);
            try
            {
                turn.File ??= await LockAsync(cancellation);
                await (turn.IsSetUp ? Task.CompletedTask : setUp());
                turn.IsSetUp = true;
            }
            finally
            {
                turn.Preparing.Release();
            }

            return await work();
        }
        finally
        {
            Leave(turn);
        }
    }

    private void Leave(Turn turn)
    {
        lock (_lock)
        {
            if (--turn.Users > 0)
                return;
        }

        turn.File?.Dispose();

        // A turn that was given up while it waited must not let the next one overtake those before it.
        _ = (turn.Earlier ?? Task.CompletedTask).ContinueWith(_ => turn.Ended.SetResult(), TaskScheduler.Default);
    }

    /// <summary>Null where no such file can be made. Reading is enough to lock one, so another user's serves too.</summary>
    private async Task<FileStream?> LockAsync(CancellationToken cancellation)
    {
        while (true)
        {
            try
            {
                return new FileStream(_lockFile, FileMode.OpenOrCreate, FileAccess.Read, FileShare.None);
            }
            catch (IOException) when (File.Exists(_lockFile))
            {
                await Task.Delay(LockPause, cancellation);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                return null;
            }
        }
    }

    private sealed record Turn(string Options, Task? Earlier)
    {
        public TaskCompletionSource Ended { get; } = new(TaskCreationOptions.RunContinuationsAsynchronously);

        public SemaphoreSlim Preparing { get; } = new(1);

        public int Users { get; set; }

        public bool IsSetUp { get; set; }

        public FileStream? File { get; set; }
    }
}
