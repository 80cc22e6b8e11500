using Grpc.Core;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Shared.Contract.Wire;

/// <summary>A discipline behind gRPC. Doubles travel whole, so it gives the same bits as one in this process.</summary>
internal sealed class RemoteDiscipline(string name, WorkerConnection connection) : IDiscipline, IDisposable
{
    private string Who => $"the worker of '{name}' at {connection.Address.Shown()}";

    public async Task<Description> DescribeAsync(CancellationToken cancellation)
    {
        var description = (await CallAsync(new() { Describe = new() { Discipline = name } }, cancellation)).Describe.FromWire();
        var shared = description.Shared.ToHashSet();
        return shared.Count == description.Shared.Length && description.Outputs.All(shared.Contains)
            ? description
            : throw new DisciplineException($"{Who} names a shared variable twice, or an output that it does not share");
    }

    public async Task<double[]> AnalyzeAsync(double[] shared, CancellationToken cancellation) =>
        [.. (await CallAsync(new() { Analyze = new() { Discipline = name, Shared = { shared } } }, cancellation)).Analyze.Outputs];

    public async Task<Opening> OpenAsync(OpenRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Open = request.ToWire(name) }, cancellation)).Open.FromWire();

    public async Task<Response> RespondAsync(RespondRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Respond = request.ToWire(name) }, cancellation)).Respond.FromWire();

    public async Task<Reach[]> ProbeAsync(ProbeRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Probe = request.ToWire(name) }, cancellation)).Probe.FromWire();

    public async Task<Verdict> VerifyAsync(VerifyRequest request, CancellationToken cancellation) =>
        (await CallAsync(new() { Verify = request.ToWire(name) }, cancellation)).Verify.Verdict.FromWire();

    public Task CloseAsync(string study, bool isFinal, CancellationToken cancellation) =>
        CallAsync(new() { Close = new() { Discipline = name, Study = study, IsFinal = isFinal } }, cancellation);

    public void Dispose() => connection.Dispose();

    private async Task<V1.Reply> CallAsync(V1.Call call, CancellationToken cancellation)
    {
        try
        {
            return await connection.CallAsync(call, cancellation);
        }
        catch (RpcException error)
        {
            cancellation.ThrowIfCancellationRequested();
            throw new DisciplineException($"{Who} {Channels.Explain(error, "worker")}");
        }
    }
}
