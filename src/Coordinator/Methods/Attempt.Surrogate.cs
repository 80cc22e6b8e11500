using Parley.Shared.Contract;

namespace Parley.Coordinator.Methods;

/// <summary>The part of an attempt that serves a method on local models.</summary>
internal sealed partial class Attempt
{
    private Trust? _trust;
    private Func<CancellationToken, Task<Design>>? _judgeHeld;

    /// <summary>What the workers know this attempt by.</summary>
    public string Id => _id;

    /// <summary>An attempt on the disciplines' local models. Its rounds count as this one's.</summary>
    /// <param name="accuracy">Its tolerance, as a share of this one's.</param>
    public Attempt Modelled(double[] start, Trust trust, double accuracy, int mostRounds)
    {
        var options = Options with
        {
            Tolerance = Math.Max(accuracy * Options.Tolerance, 1e-12),
            MaxRounds = EarlierRounds + OwnRounds + Math.Min(mostRounds, RoundsLeft - 2),
        };
        var shared = System.Variables.Zip(System.Design(start), (variable, value) => variable.StartingAt(value));
        return new Attempt(_id, Coupling, _panel, options, null, shared)
        {
            Cancellation = Cancellation,
            _trust = trust,
        };
    }

    /// <summary>What each discipline says of the surrogate method's centre and candidate.</summary>
    /// <param name="complete">Adds to the request for one discipline.</param>
    public Task<Assessment[]> AssessAsync(
        int center,
        AssessKind kind,
        CancellationToken cancellation,
        Func<int, AssessRequest, AssessRequest>? complete = null
    )
    {
        var request = new AssessRequest(_id, OwnRounds, center, kind);
        return AskAsync(
            (i, token) => _panel[i].AssessAsync(complete?.Invoke(i, request) ?? request, token),
            (_, assessment) => Replies.IsUsable(assessment, kind),
            "an assessment that is incomplete, or has the wrong sign",
            cancellation
        );
    }

    /// <summary>One round, whose replies are checked.</summary>
    /// <param name="fault">What a worker has sent, if its reply is not usable.</param>
    public async Task<T[]> AskAsync<T>(
        Func<int, CancellationToken, Task<T>> ask,
        Func<int, T, bool> isUsable,
        string fault,
        CancellationToken cancellation
    )
    {
        var replies = await _panel.AskAsync(ask, cancellation);
        for (var i = 0; i < replies.Length; i++)
            _panel.Require(i, isUsable(i, replies[i]), fault);
        return replies;
    }

    /// <summary>Takes a way to judge the design to report, for a method that holds no trial.</summary>
    public void Hold(double[] point, Func<CancellationToken, Task<Design>> judge) =>
        (HeldPoint, _judgeHeld) = (point, judge);
}
