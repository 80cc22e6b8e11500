using Microsoft.Extensions.Logging;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Studies;

/// <summary>
/// A coordinator's studies: all on disk, and those that are queued or running in memory too. Stopping is no different from a crash.
/// Nothing is put away, and the next start runs the unfinished studies again from their journals.
/// </summary>
internal sealed partial class StudyRegistry : IStudies, IDisposable
{
    public const int DefaultMaxRunning = 16;
    private const int MaxQueued = 10_000,
        LongestRequestId = 200;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, StudyFeed> _live = [];
    private readonly LinkedList<StudyFeed> _queue = [];
    private readonly FolderLock _folderLock;
    private readonly StudyStore _store;
    private readonly StudyRunner _runner;
    private readonly ILogger _logger;
    private int _free;

    public StudyRegistry(string folder, WorkerDirectory workers, int maxRunning, ILogger logger)
    {
        _folderLock = new FolderLock(
            Path.Combine(folder, "coordinator.lock"),
            $"another coordinator is using the folder '{folder}'"
        );
        try
        {
            _store = new StudyStore(Path.Combine(folder, StudyStore.FileName));
        }
        catch (InputException)
        {
            _folderLock.Dispose();
            throw;
        }

        (_runner, _logger, _free) = (
            new StudyRunner(_store, workers, new StateFolder(folder, "results"), logger),
            logger,
            maxRunning
        );
        lock (_lock)
        {
            foreach (var (id, isCancelled) in _store.Unfinished())
            {
                if (!isCancelled)
                    _store.DropOutdatedProgress(id);
                Enqueue(Load(id), isCancelled);
            }
        }
    }

    public StudyStore Store => _store;

    public string Submit(V1.SubmitRequest request)
    {
        if (request.RequestId.Length > LongestRequestId)
            throw new InputException($"'request_id' may have at most {LongestRequestId} characters");
        var (problem, options, _) = _runner.Read(request, request.Options);
        lock (_lock)
        {
            if (_store.IdOf(request.RequestId) is { } known)
                return _store.Request(known).Equals(request)
                    ? known
                    : throw new InputException($"this 'request_id' already belongs to another study, {known}");
            if (_queue.Count >= MaxQueued)
                throw new Grpc.Core.RpcException(
                    new(Grpc.Core.StatusCode.ResourceExhausted, $"the queue is full, at {MaxQueued} studies")
                );
            var summary = StudyFeed.Describe(Study.NewId(), problem.Name, options.Method);
            _store.Add(summary, request);
            Enqueue(new StudyFeed(summary, []), isCancelled: false);
            return summary.Study;
        }
    }

    public StudyFeed Find(string id)
    {
        lock (_lock)
        {
            if (_live.TryGetValue(id, out var live))
                return live;
            var feed = Load(id);
            if (_store.Result(id) is { } result)
                feed.End(result.FromWire());
            return feed;
        }
    }

    public IEnumerable<V1.StudySummary> List(int limit, string after)
    {
        lock (_lock)
            return _store
                .List(limit <= 0 ? 100 : Math.Min(limit, 1000), after)
                .ConvertAll(own => _live.GetValueOrDefault(own.Study)?.Summary ?? own);
    }

    public Task CancelAsync(string id)
    {
        lock (_lock)
        {
            if (Find(id) is not { Result: null } feed)
                return Task.CompletedTask;
            _store.Cancel(id);
            if (!_queue.Remove(feed))
                return feed.Cancellation.CancelAsync();
            Enqueue(feed, isCancelled: true);
            return Task.CompletedTask;
        }
    }

    public void Resume(V1.ResumeRequest request)
    {
        lock (_lock)
        {
            if (Find(request.Study) is not { Result: { } result } ended)
                return;
            if (!result.CanResume)
                throw new InputException(
                    $"the study {request.Study} ended {result.Status.Word()}, so there is nothing to resume"
                );
            var options = _store.Options(request.Study);
            if (request.HasMaxRounds)
                options.MaxRounds = request.MaxRounds;
            if (request.HasMaxRuns)
                options.MaxRuns = request.MaxRuns;
            options.FromWire().Validate();
            _store.DropOutdatedProgress(request.Study);
            _store.Reopen(ended.Summary, options);
            Enqueue(Load(request.Study), isCancelled: false);
        }
    }

    public void Dispose()
    {
        _runner.Abandon();
        _store.Dispose();
        _folderLock.Dispose();
    }

    [LoggerMessage(LogLevel.Information, "Serving studies at {Address}, with {Workers} workers")]
    public partial void Serving(Uri address, int workers);

    private StudyFeed Load(string id) =>
        new(
            _store.Summary(id)
                ?? throw new RequestException(
                    $"the coordinator holds no study '{Commands.Printable(id)}'",
                    isNotFound: true
                ),
            _store.Rounds(id).ConvertAll(round => round.FromWire())
        );

    /// <summary>A study that is cancelled does no work, so it does not wait for its turn.</summary>
    private void Enqueue(StudyFeed feed, bool isCancelled)
    {
        _live[feed.Id] = feed;
        if (isCancelled)
            feed.Cancellation.Cancel();
        if (isCancelled || _free > 0)
            Start(feed);
        else
            _queue.AddLast(feed);
    }

    private void Start(StudyFeed feed)
    {
        _free--;
        using var detached = ExecutionContext.SuppressFlow();
        _ = Task.Run(async () =>
        {
            var isStored = await _runner.RunAsync(feed);
            lock (_lock)
            {
                if (isStored && _live.GetValueOrDefault(feed.Id) == feed)
                    _live.Remove(feed.Id);
                if (++_free > 0 && _queue.First?.Value is { } next && _queue.Remove(next))
                    Start(next);
            }
        });
    }
}
