using System.Runtime.CompilerServices;
using Parley.Shared.Contract;

namespace Parley.Coordinator.Studies;

/// <summary>A submitted study as its clients see it. A slow client never holds the study back.</summary>
internal sealed class StudyFeed
{
    private readonly Lock _lock = new();
    private readonly List<Round> _rounds = [];
    private TaskCompletionSource _news = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public CancellationTokenSource Cancellation { get; } = new();

    public Round? Latest { get; private set; }

    public StudyResult? Result { get; private set; }

    public void Add(Round round) => Publish(() => _rounds.Add(Latest = round));

    public void End(StudyResult result) => Publish(() => Result = result);

    /// <summary>The rounds after those skipped. It ends when there is a result.</summary>
    public async IAsyncEnumerable<Round> WatchAsync(int skip, [EnumeratorCancellation] CancellationToken cancellation)
    {
        for (var (next, hasEnded) = (skip, false); !hasEnded;)
        {
            Round[] fresh;
            Task news;
            lock (_lock)
                (fresh, news, hasEnded) = ([.. _rounds.Skip(next)], _news.Task, Result is not null);
            next += fresh.Length;
            foreach (var round in fresh)
                yield return round;
            if (!hasEnded)
                await news.WaitAsync(cancellation);
        }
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
