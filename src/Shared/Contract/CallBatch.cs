namespace Parley.Shared.Contract;

/// <summary>Holds back the calls that one thread makes in a round, so that those for the same worker can travel together.</summary>
internal sealed class CallBatch : IDisposable
{
    [ThreadStatic]
    private static CallBatch? _open;

    private readonly Dictionary<object, (object Calls, Action Send)> _held = [];
    private readonly CallBatch? _outer = _open;

    private readonly int _round;

    public CallBatch(int round = 0) => (_open, _round) = (this, round);

    /// <summary>The number of the round whose calls this thread is making, or zero.</summary>
    public static int Round => _open?._round ?? 0;

    /// <summary>Has a call sent with the round's others to the same destination, or at once outside a round.</summary>
    public static void Add<T>(object destination, T call, Action<List<T>> send)
    {
        if (_open is null)
            send([call]);
        else if (_open._held.TryGetValue(destination, out var held))
            ((List<T>)held.Calls).Add(call);
        else if (new List<T> { call } is var calls)
            _open._held[destination] = (calls, () => send(calls));
    }

    public void Dispose()
    {
        _open = _outer;
        foreach (var (_, send) in _held.Values)
            send();
    }
}
