using System.Buffers;
using System.Diagnostics;
using Parley.DisciplineWorker.Analyses.Json;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Resident;

/// <summary>One running copy of a resident program, with its folder and its three streams. It serves one run at a time.</summary>
internal sealed class ResidentProcess
{
    /// <summary>A program may enlarge its pipe to this many reads, a megabyte. A flood must not keep the reader for ever.</summary>
    private const int ReadsToDrain = 16;

    /// <summary>How long it has to end by itself, and its streams to end after it.</summary>
    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(2);

    private readonly Process _process;
    private readonly Stream _inputStream;
    private readonly Pipe _input;
    private readonly Pipe _output;
    private readonly InputWatch _watch;
    private readonly OutputTail _outputTail = new();
    private readonly OutputTail _errorTail = new();
    private readonly ArrayBufferWriter<byte> _line = new();
    private readonly Task _collectingErrors;
    private readonly Lock _endLock = new();
    private Task<bool> _sending = Task.FromResult(true);
    private Task? _ending;

    /// <param name="code">What it is started from, as <see cref="RunRequest.Code"/> says it.</param>
    public ResidentProcess(RunFolder folder, string code)
    {
        Folder = folder;
        Code = code;
        _process = folder.Start(asksForSlopes: null);
        _inputStream = _process.StandardInput.BaseStream;
        _input = new Pipe(_inputStream);
        _output = new Pipe(_process.StandardOutput.BaseStream);
        _watch = new InputWatch(_process.Id, _input.Name);
        _collectingErrors = CollectErrorsAsync();
    }

    public RunFolder Folder { get; }

    public string Code { get; }

    /// <summary>Whether it has been sent no request yet.</summary>
    public bool IsNew { get; private set; } = true;

    public bool IsInputClosed { get; private set; }

    /// <summary>Either sign is enough, since what it has left running may hold its output open.</summary>
    public bool HasEnded => _ending is not null || _output.IsAtEnd || _process.HasExited;

    /// <summary>Whether it is known not to have read all of its last request.</summary>
    public bool HasUnreadRequest => _sending is not { IsCompleted: true, Result: true } || _input.HasUnreadBytes;

    /// <summary>Its exit code, once <see cref="HasEnded"/>; null if it has only closed its output.</summary>
    public int? WaitForExitCode() => _process.WaitForExit(Grace) ? _process.ExitCode : null;

    /// <summary>Starts afresh: the unfinished line of the filter before is forgotten.</summary>
    public AnswerFilter NewFilter(JsonExchange exchange)
    {
        _line.ResetWrittenCount();
        return new AnswerFilter(exchange, _line);
    }

    /// <summary>Does not wait, since a program may print a great deal before it reads a long request.</summary>
    public void Send(byte[] request)
    {
        // What it printed as it started may explain why its first run fails.
        if (!IsNew)
        {
            _outputTail.Clear();
            _errorTail.Clear();
        }

        IsNew = false;
        _sending = WriteAsync(request);
    }

    /// <summary>Passes on all that it has printed so far. If that is nothing, waits a while for more.</summary>
    public void Drain(AnswerFilter filter, TimeSpan wait)
    {
        for (var reads = 0; reads < ReadsToDrain; reads++)
        {
            var bytes = _output.Read(reads == 0 ? wait : TimeSpan.Zero);
            if (bytes.IsEmpty)
                return;
            _outputTail.Append(bytes);
            filter.Add(bytes);
        }
    }

    /// <param name="needsCertainty">False if <see cref="Readiness.MaybeWaiting"/> would do as well as <see cref="Readiness.Waiting"/>.</param>
    public Readiness Look(bool needsCertainty) =>
        HasUnreadRequest ? Readiness.Working
        : needsCertainty ? _watch.Look()
        : _watch.Glance();

    public void CloseInput()
    {
        IsInputClosed = true;
        _inputStream.Dispose();
    }

    /// <summary>The end of what it has printed since its last request.</summary>
    public string ShowTails() => OutputTail.Show(_outputTail.ToArray(), _errorTail.ToArray());

    /// <summary>Closes its input, gives it time to end, and ends whatever is left of it.</summary>
    public async Task RetireAsync()
    {
        await EndOnceAsync(Grace);
        Folder.Dispose();
    }

    public async Task KillAsync()
    {
        await EndOnceAsync(TimeSpan.Zero);
        Folder.Dispose();
    }

    /// <summary>Ends it at once and keeps its folder. Returns the failure as its team is told it.</summary>
    public async Task<RunException> FailAsync(string cause, byte[] request)
    {
        await EndOnceAsync(TimeSpan.Zero);
        return Folder.Keep(cause, request, _outputTail.ToArray(), _errorTail.ToArray());
    }

    private Task EndOnceAsync(TimeSpan patience)
    {
        lock (_endLock)
            return _ending ??= Task.Run(() => EndAsync(patience));
    }

    private async Task EndAsync(TimeSpan patience)
    {
        // Its last words must not fill the pipe, and so keep it from ending.
        var discarding = _process.StandardOutput.BaseStream.CopyToAsync(Stream.Null);
        if (patience > TimeSpan.Zero)
        {
            CloseInput();
            await _process
                .WaitForExitAsync()
                .WaitAsync(patience)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        await ProcessTree.EndAsync(_process, Folder.FullName);
        CloseInput();
        await Task.WhenAll(discarding, _collectingErrors)
            .WaitAsync(Grace)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        _process.StandardOutput.Dispose();
        _process.StandardError.Dispose();
        _process.Dispose();
    }

    private async Task<bool> WriteAsync(byte[] request)
    {
        try
        {
            await _inputStream.WriteAsync(request);
            await _inputStream.FlushAsync();
            return true;
        }
        catch (Exception error) when (error is IOException or ObjectDisposedException or OperationCanceledException)
        {
            // It has ended, which its output shows too.
            return false;
        }
    }

    private async Task CollectErrorsAsync()
    {
        var errors = _process.StandardError.BaseStream;
        var buffer = new byte[Pipe.Capacity];
        for (int read; (read = await errors.ReadAsync(buffer)) > 0; )
            _errorTail.Append(buffer.AsSpan(0, read));
    }
}
