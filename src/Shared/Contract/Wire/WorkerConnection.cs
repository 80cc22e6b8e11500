using System.Diagnostics;
using Grpc.Core;
using Grpc.Net.Client;
using Parley.Shared.Security;

namespace Parley.Shared.Contract.Wire;

/// <summary>Where a worker is, and how to be let in.</summary>
internal sealed record WorkerAddress(Uri Address, Credentials Credentials);

/// <summary>One worker's address. Each round's calls go to it as one batch, which is sent again for as long as it cannot be reached.</summary>
internal sealed class WorkerConnection : IDisposable
{
    private readonly GrpcChannel _channel;
    private readonly V1.DisciplineService.DisciplineServiceClient _client;
    private readonly WaitLimit _limit;
    private bool _hasAnswered,
        _isLost;

    private WorkerConnection(WorkerAddress worker, WaitLimit limit)
    {
        (Address, _channel, _limit) = (worker.Address, Channels.To(worker.Address, worker.Credentials), limit);
        _client = new V1.DisciplineService.DisciplineServiceClient(_channel);
        Progress = new ProgressPoll(_client);
    }

    public Uri Address { get; }

    public ProgressPoll Progress { get; }

    /// <summary>A clause on how long it was waited for in vain, or nothing.</summary>
    public string GaveUp =>
        _isLost && Limit.TotalSeconds >= 5 ? $"; gave up after {Limit.TotalSeconds} s, which --wait sets" : "";

    private TimeSpan Limit => _hasAnswered ? _limit.Later : _limit.AtFirst;

    /// <summary>A discipline for each name, sharing one connection for each address. Disposing of any closes its connection.</summary>
    public static IDiscipline[] Dial(
        string study,
        IEnumerable<(string Name, WorkerAddress Worker)> workers,
        WaitLimit limit,
        IJournal? journal
    )
    {
        var connections = new Dictionary<WorkerAddress, WorkerConnection>();
        return
        [
            .. workers.Select(own => new RemoteDiscipline(
                own.Name,
                study,
                connections.GetValueOrDefault(own.Worker)
                    ?? (connections[own.Worker] = new WorkerConnection(own.Worker, limit)),
                journal
            )),
        ];
    }

    /// <summary>The reply, or an <see cref="RpcException"/>.</summary>
    public Task<V1.Reply> CallAsync(V1.Call call, Account account, CancellationToken cancellation)
    {
        var reply = new TaskCompletionSource<V1.Reply>();
        CallBatch.Add(this, new Pending(call, account, reply), calls => _ = SendAsync(calls, cancellation));
        return reply.Task;
    }

    public void Dispose()
    {
        Progress.Dispose();
        _channel.Dispose();
    }

    private async Task SendAsync(List<Pending> calls, CancellationToken cancellation)
    {
        try
        {
            var replies = (await InsistAsync(calls, cancellation)).Replies;
            if (
                replies.Count != calls.Count
                || calls
                    .Zip(replies)
                    .Any(pair =>
                        pair.Second.Refusal is null && (int)pair.Second.KindCase != (int)pair.First.Call.KindCase
                    )
            )
                throw new RpcException(new Status(StatusCode.Internal, "its replies do not match the calls"));
            foreach (var (call, reply) in calls.Zip(replies))
                call.Reply.SetResult(reply);
        }
        catch (Exception error)
        {
            calls.ForEach(call => call.Reply.TrySetException(error));
        }
    }

    private async Task<V1.BatchResponse> InsistAsync(List<Pending> calls, CancellationToken cancellation)
    {
        var (request, outage) = (new V1.BatchRequest { Calls = { calls.Select(call => call.Call) } }, new Stopwatch());
        for (var failures = 0; ; failures++)
        {
            try
            {
                // The call itself may take hours, so a short one shows first that the worker is back.
                if (failures > 0 || !_hasAnswered)
                    await _client.BatchAsync(
                        new V1.BatchRequest(),
                        deadline: DateTime.UtcNow + Channels.Patience,
                        cancellationToken: cancellation
                    );
                _hasAnswered = true;
                outage.Reset();
                calls.ForEach(call => call.Account.Trouble = null);
                return await _client.BatchAsync(
                    request,
                    DerivativeRunsHeader.Create(),
                    cancellationToken: cancellation
                );
            }
            catch (RpcException error) when (Channels.IsPassing(error) && !cancellation.IsCancellationRequested)
            {
                outage.Start();
                _isLost |= outage.Elapsed >= Limit;
                if (_isLost)
                    throw;
                calls.ForEach(call =>
                    call.Account.Trouble = $"{Address.Shown()} {Channels.Explain(error, "Parley worker")}"
                );
                await Task.Delay(Channels.BackOff(failures), cancellation);
            }
        }
    }

    private sealed record Pending(V1.Call Call, Account Account, TaskCompletionSource<V1.Reply> Reply);
}
