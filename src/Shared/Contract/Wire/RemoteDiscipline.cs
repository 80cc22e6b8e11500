using System.Collections.Concurrent;
using Grpc.Core;

namespace Parley.Shared.Contract.Wire;

/// <summary>A discipline behind gRPC. Doubles travel whole, so it gives the same bits as one in this process.</summary>
internal sealed class RemoteDiscipline(string name, string study, WorkerConnection connection, IJournal? journal)
    : IDiscipline,
        IPolledDiscipline,
        IDisposable
{
    private const int LongestMessage = 1000;

    private readonly ConcurrentDictionary<string, Transcript> _transcripts = new();

    public Account Account { get; } = new();

    public RunCount Polled { get; private set; } = RunCount.None;

    private string Who => $"the worker of '{name}' at {connection.Address.Shown()}";

    public async Task<Description> DescribeAsync(CancellationToken cancellation)
    {
        var description = (
            await CallAsync(new() { Describe = new() { Discipline = name } }, cancellation)
        ).Describe.FromWire();
        var shared = description.Shared.ToHashSet();
        if (shared.Count != description.Shared.Length || !description.Outputs.All(shared.Contains))
            throw new DisciplineException($"{Who} names a shared variable twice, or an output that it does not share");
        if (description.RunsPerPoint > 0 && description.Offers(Capability.Progress))
            connection.Progress.Follow(new() { Owner = study, Discipline = name }, Account, count => Polled = count);
        return description;
    }

    public async Task<double[]> AnalyzeAsync(AnalyzeRequest request, CancellationToken cancellation)
    {
        var reply = await CallAsync(new() { Analyze = request.ToWire(name) }, cancellation);
        return [.. reply.Analyze.Outputs];
    }

    public async Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Open = request.ToWire(name) }, cancellation)).Open.FromWire();

    public async Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Respond = request.ToWire(name) }, cancellation)).Respond.FromWire();

    public async Task<Reach[]> ProbeAsync(ProbeRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Probe = request.ToWire(name) }, cancellation)).Probe.FromWire();

    public async Task<StepReply> StepAsync(StepRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Step = request.ToWire(name) }, cancellation)).Step.FromWire();

    public async Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Verify = request.ToWire(name) }, cancellation)).Verify.Verdict.FromWire();

    public async Task<Assessment> AssessAsync(AssessRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Assess = request.ToWire(name) }, cancellation)).Assess.FromWire();

    public async Task<Linearization> LinearizeAsync(LinearizeRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Linearize = request.ToWire(name) }, cancellation)).Linearize.FromWire();

    public async Task<ModelIterate> IterateAsync(IterateRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Iterate = request.ToWire(name) }, cancellation)).Iterate.FromWire();

    public async Task<Pricing> PriceAsync(PriceRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Price = request.ToWire(name) }, cancellation)).Price.FromWire();

    public async Task CloseAsync(string study, bool isFinal, CancellationToken cancellation)
    {
        var request = new V1.CloseRequest
        {
            Discipline = name,
            Study = study,
            IsFinal = isFinal,
        };
        var closed = (await CallAsync(new() { Close = request }, cancellation)).Close;
        Account.ReusedRuns = Math.Max(Account.ReusedRuns, closed.ReusedRuns);
        Account.ReplayedRuns = Math.Max(Account.ReplayedRuns, closed.ReplayedRuns);
    }

    public void Dispose() => connection.Dispose();

    private async Task<V1.Reply> CallAsync(V1.Call call, CancellationToken cancellation)
    {
        try
        {
            call.Owner = study;
            var reply = await _transcripts
                .GetOrAdd(call.Target().Start, _ => new Transcript(connection, journal))
                .CallAsync(call, Account, cancellation);
            return reply.Refusal switch
            {
                null => reply,
                { Cause: V1.RefusalCause.Budget } => throw new BudgetException(),
                { Cause: V1.RefusalCause.ModelChanged } => throw new ModelChangedException(),
                { Cause: V1.RefusalCause.ProgramDown } => throw Account.Outage(name),
                { Message: var message } => throw new DisciplineException(
                    $"{Who} answered with an error: {message[..Math.Min(message.Length, LongestMessage)]}"
                ),
            };
        }
        catch (RpcException error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new DisciplineException($"{Who} {Channels.Explain(error, "Parley worker")}{connection.GaveUp}");
        }
        finally
        {
            Polled = RunCount.None;
        }
    }
}
