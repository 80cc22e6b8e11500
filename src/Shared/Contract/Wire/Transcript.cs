using System.Security.Cryptography;
using Google.Protobuf;

namespace Parley.Shared.Contract.Wire;

/// <summary>The replies that a study has received, kept where they outlive its process.</summary>
internal interface IJournal
{
    /// <summary>The reply that this very call received before, or null.</summary>
    V1.Reply? Find(string discipline, string start, int sequence, byte[] callHash);

    /// <summary>Keeps a reply, and forgets any later ones of its discipline and start.</summary>
    void Add(string discipline, string start, int sequence, byte[] callHash, V1.Reply reply);
}

/// <summary>
/// The calls for one discipline and one start, in order. Methods and workers are deterministic, so either side can lose its memory.
/// A new coordinator runs the method again and is answered from the journal. A new worker is sent the calls again, finds its runs in
/// its record, and must give the same replies; if it does not, its model has changed.
/// </summary>
internal sealed class Transcript(WorkerConnection connection, IJournal? journal)
{
    /// <summary>A worker that forgets a study this often during one call is given up.</summary>
    private const int MaxReplays = 100;

    private const int MaxReplayBytes = 16 << 20;

    private readonly List<(V1.Call Call, byte[] ReplyHash, int ReplyBytes)> _answered = [];
    private int _sequence;
    private bool _isLive;

    public async Task<V1.Reply> CallAsync(V1.Call call, Account account, CancellationToken cancellation)
    {
        var (discipline, start) = call.Target();
        (call.Sequence, call.After) = (++_sequence, _answered is [.., var (last, _, _)] ? last.Sequence : 0);
        var hash = journal is null ? [] : Hash(call);
        var reply = _isLive ? null : journal?.Find(discipline, start, call.Sequence, hash);
        call.Round = CallBatch.Round;

        // A run that failed at the start ended the study, so a study that is resumed must try it again.
        if (reply is null || (reply.Open ?? reply.Linearize?.Opening)?.Status == V1.ResponseStatus.RunFailed)
        {
            _isLive = true;
            reply = await InsistAsync(call, account, cancellation);
            if (reply.Refusal is null or { Cause: V1.RefusalCause.ModelChanged })
                journal?.Add(discipline, start, call.Sequence, hash, reply);
        }

        TakeCounts(reply, account);
        if (reply.Refusal is null && start != "")
            _answered.Add((call, Hash(reply), reply.CalculateSize()));
        if (reply.Close is not null)
            _answered.Clear();
        return reply;
    }

    private static byte[] Hash(IMessage message) => SHA256.HashData(message.ToByteArray());

    /// <summary>Moves the counts of runs from a reply to the account. They differ when a call is replayed, so they are never hashed.</summary>
    private static void TakeCounts(V1.Reply reply, Account account)
    {
        account.Runs = Math.Max(account.Runs, reply.Runs);
        account.DerivativeRuns = Math.Max(account.DerivativeRuns, reply.DerivativeRuns);
        reply.Runs = 0;
        reply.DerivativeRuns = 0;
    }

    private async Task<V1.Reply> InsistAsync(V1.Call call, Account account, CancellationToken cancellation)
    {
        var reply = await SendAsync(call);
        for (
            var replays = 0;
            reply.Refusal?.Cause == V1.RefusalCause.Unknown && call.After > 0 && replays < MaxReplays;
            replays++
        )
        {
            // There is nothing to bring back only to throw it away.
            reply = call.Close is { IsFinal: false }
                ? new V1.Reply { Close = new() }
                : await ReplayAsync() ?? await SendAsync(call);
        }

        return reply;

        Task<V1.Reply> SendAsync(V1.Call own)
        {
            if (account.Limit < int.MaxValue)
                own.MaxRuns = account.Limit;
            if (account.Wait != Account.DefaultWait)
                own.ProgramWait = new()
                {
                    AtFirst = account.Wait.AtFirst.TotalSeconds,
                    Later = account.Wait.Later.TotalSeconds,
                };
            return connection.CallAsync(own, account, cancellation);
        }

        // Returns the refusal that ends it early, if any. Batches grow slowly, since on a changed model each call may cost runs.
        async Task<V1.Reply?> ReplayAsync()
        {
            for (var next = 0; next < _answered.Count; )
            {
                var bytes = 0L;
                var batch = _answered
                    .Skip(next)
                    .TakeWhile((old, k) => ((bytes += old.ReplyBytes) < MaxReplayBytes && k <= 4 * next) || k == 0)
                    .ToArray();
                Task<V1.Reply>[] calls;
                using (new CallBatch())
                    calls = Array.ConvertAll(batch, old => SendAsync(old.Call));
                foreach (var (old, again) in batch.Zip(await Task.WhenAll(calls)))
                {
                    TakeCounts(again, account);
                    if (
                        again.Refusal?.Cause
                        is V1.RefusalCause.Unknown
                            or V1.RefusalCause.Budget
                            or V1.RefusalCause.ProgramDown
                    )
                        return again;
                    if (!Hash(again).SequenceEqual(old.ReplyHash))
                        return Calls.Refusal(V1.RefusalCause.ModelChanged, "");
                }

                next += batch.Length;
            }

            return null;
        }
    }
}
