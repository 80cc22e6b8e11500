using Microsoft.Extensions.Logging.Abstractions;
using Parley.Coordinator.Studies;
using Parley.Coordinator.Web;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Security;

namespace Parley.Cli;

/// <summary>The dashboard of one solve, on loopback.</summary>
internal sealed class SolveDashboard : IStudies, IAsyncDisposable
{
    private readonly TaskCompletionSource _hasShownEnd = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private GrpcServer _server = null!;
    private bool _isWatched;

    private SolveDashboard(StudyFeed feed) => Feed = feed;

    public StudyFeed Feed { get; }

    public static async Task<SolveDashboard> StartAsync(string id, string name, string method, Secret? token)
    {
        var own = new SolveDashboard(new StudyFeed(StudyFeed.Describe(id, name, method), []));
        own._server = await GrpcServer.StartAsync<object>(
            Listener.Local(token),
            null,
            "parley",
            NullLoggerFactory.Instance,
            pages => Dashboard.Map(pages, own, id)
        );
        await Console.Error.WriteLineAsync($"dashboard at {own._server.Address}");
        return own;
    }

    public IEnumerable<V1.StudySummary> List(int limit, string after) => [Feed.Summary];

    public StudyFeed Find(string id)
    {
        _isWatched = true;
        if (Feed.Result is not null)
            _hasShownEnd.TrySetResult();
        return id == Feed.Id ? Feed : throw new RequestException("this solve has no such study", isNotFound: true);
    }

    public Task CancelAsync(string id) => Find(id).Cancellation.CancelAsync();

    /// <summary>On a terminal the page stays up until Ctrl-C. In a script it stays only until an open page has fetched the result.</summary>
    public async Task LingerAsync(CancellationToken stop)
    {
        var isTerminal = !Console.IsInputRedirected && !Console.IsOutputRedirected;
        if (isTerminal && !stop.IsCancellationRequested)
            await Console.Error.WriteLineAsync($"the dashboard stays at {_server.Address} until Ctrl-C");
        await (
            isTerminal
                ? Task.Delay(Timeout.Infinite, stop)
                : _hasShownEnd.Task.WaitAsync(TimeSpan.FromSeconds(_isWatched ? 10 : 0), stop)
        ).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    public ValueTask DisposeAsync() => _server.DisposeAsync();
}
