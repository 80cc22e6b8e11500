using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;

namespace Parley.Coordinator.Studies;

/// <summary>A study as its clients see it. A slow client never holds the study back.</summary>
/// <param name="rounds">Those that it had before it was resumed.</param>
internal sealed class StudyFeed(V1.StudySummary summary, List<Round> rounds)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<int, int> _known = rounds
        .GroupBy(round => round.Start)
        .ToDictionary(group => group.Key, group => group.Max(round => round.Number));
    private TaskCompletionSource _news = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public string Id => summary.Study;

    public CancellationTokenSource Cancellation { get; } = new();

    /// <summary>Null unless it is running.</summary>
    public Study? Study { get; set; }

    public StudyResult? Result { get; private set; }

    public V1.StudySummary Summary
    {
        get
        {
            var (own, latest, study, result) = (summary.Clone(), Latest, Study, Result);
            own.State =
                result is not null ? V1.StudyState.Ended
                : study is null ? V1.StudyState.Queued
                : V1.StudyState.Running;
            (own.Status, own.Method) = (
                (V1.StudyStatus)(result?.Status ?? StudyStatus.Running),
                result?.Method ?? own.Method
            );
            (own.Rounds, own.Objective) = (
                result?.Rounds ?? latest?.Number ?? 0,
                result?.Objective ?? latest?.Objective ?? double.NaN
            );
            var progress = result is null ? study?.Progress : StudyProgress.Of(result);
            progress?.WriteTo(own);
            return own;
        }
    }

    public Round? Latest
    {
        get
        {
            lock (_lock)
                return rounds.LastOrDefault();
        }
    }

    public static V1.StudySummary Describe(string id, string name, string method) =>
        new()
        {
            Study = id,
            Name = name,
            Method = method,
            Submitted = $"{DateTime.UtcNow:s}Z",
            State = V1.StudyState.Queued,
            Objective = double.NaN,
        };

    /// <summary>The result, or else what there is of one, with the rounds so far.</summary>
    public StudyResult View() =>
        Result
        ?? (Study?.SoFar() ?? new StudyResult(summary.Name, summary.Method, StudyStatus.Running, "")) with
        {
            History = From(0).Rounds,
            Rounds = Latest?.Number ?? 0,
            Objective = Latest?.Objective ?? double.NaN,
        };

    /// <summary>Takes a round, unless a resumed study is only passing it again.</summary>
    /// <param name="keep">Stores it at its position, before any client sees it.</param>
    public void Add(Round round, Action<int>? keep = null)
    {
        if (round.Number <= _known.GetValueOrDefault(round.Start))
            return;
        Publish(() =>
        {
            keep?.Invoke(rounds.Count);
            rounds.Add(round);
        });
    }

    public void End(StudyResult result) => Publish(() => (Result, Study) = (result, null));

    /// <summary>Sends the rounds after those skipped, a summary whenever the study is held up in a new way, and the result.</summary>
    public async Task WatchAsync(int skip, Func<V1.WatchResponse, Task> send, CancellationToken cancellation)
    {
        for (V1.StudySummary? shown = null; ; )
        {
            var (fresh, news, result) = From(skip);
            skip += fresh.Length;
            foreach (var round in fresh)
                await send(new() { Round = round.ToWire() });
            if (result is not null)
            {
                await send(new() { Result = result.ToWire() });
                return;
            }

            await news.WaitAsync(TimeSpan.FromSeconds(2), cancellation)
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            cancellation.ThrowIfCancellationRequested();
            if (!news.IsCompleted && Summary is var now && !now.Equals(shown))
                await send(new() { Summary = shown = now });
        }
    }

    private (Round[] Rounds, Task News, StudyResult? Result) From(int skip)
    {
        lock (_lock)
            return ([.. rounds.Skip(skip)], _news.Task, Result);
    }

    private void Publish(Action change)
    {
        lock (_lock)
        {
            change();
            _news.SetResult();
            _news = new(TaskCreationOptions.RunContinuationsAsynchronously);
        }
    }
}
