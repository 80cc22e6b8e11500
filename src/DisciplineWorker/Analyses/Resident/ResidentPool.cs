namespace Parley.DisciplineWorker.Analyses.Resident;

/// <summary>The resident processes of one program that are between runs. Only a run that holds a slot starts one, so they never outnumber the slots.</summary>
internal sealed class ResidentPool : IAsyncDisposable
{
    private readonly Lock _lock = new();
    private readonly Stack<ResidentProcess> _idle = [];
    private readonly CancellationTokenSource _closing = new();

    /// <summary>Tells the runs that are still going to end their processes.</summary>
    public CancellationToken Closing => _closing.Token;

    public ResidentProcess? Take()
    {
        lock (_lock)
            return _idle.TryPop(out var process) ? process : null;
    }

    /// <summary>Keeps a process for the next run, if it can serve one.</summary>
    public Task ReturnAsync(ResidentProcess process)
    {
        lock (_lock)
        {
            if (_closing.IsCancellationRequested || process.IsInputClosed || process.HasEnded)
                return process.RetireAsync();
            _idle.Push(process);
            return Task.CompletedTask;
        }
    }

    public ValueTask DisposeAsync()
    {
        _closing.Cancel();
        lock (_lock)
        {
            var retiring = _idle.Select(process => process.RetireAsync()).ToArray();
            _idle.Clear();
            return new ValueTask(Task.WhenAll(retiring));
        }
    }
}
