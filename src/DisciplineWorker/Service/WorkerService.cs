using System.Net;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Expressions;
using Parley.Shared.Hosting;

namespace Parley.DisciplineWorker.Service;

/// <summary>Puts one or more disciplines behind gRPC.</summary>
internal sealed class WorkerService(IReadOnlyDictionary<string, IDiscipline> disciplines) : V1.DisciplineService.DisciplineServiceBase
{
    public Task<GrpcServer> StartAsync(IPEndPoint endpoint, ILoggerFactory logs) =>
        GrpcServer.StartAsync(endpoint, this, V1.DisciplineService.Descriptor.FullName, logs);

    public override async Task<V1.DescribeResponse> Describe(V1.DescribeRequest request, ServerCallContext context) =>
        (await Find(request.Discipline).DescribeAsync(context.CancellationToken)).ToWire();

    public override async Task<V1.AnalyzeResponse> Analyze(V1.AnalyzeRequest request, ServerCallContext context) =>
        new() { Outputs = { await Find(request.Discipline).AnalyzeAsync([.. request.Shared], context.CancellationToken) } };

    public override async Task<V1.OpenResponse> Open(V1.OpenRequest request, ServerCallContext context) =>
        (await Find(request.Discipline).OpenAsync(request.FromWire(), context.CancellationToken)).ToWire();

    public override async Task<V1.RespondResponse> Respond(V1.RespondRequest request, ServerCallContext context) =>
        (await Find(request.Discipline).RespondAsync(request.FromWire(), context.CancellationToken)).ToWire();

    public override async Task<V1.ProbeResponse> Probe(V1.ProbeRequest request, ServerCallContext context) =>
        (await Find(request.Discipline).ProbeAsync(request.FromWire(), context.CancellationToken)).ToWire();

    public override async Task<V1.VerifyResponse> Verify(V1.VerifyRequest request, ServerCallContext context) =>
        new() { Verdict = (await Find(request.Discipline).VerifyAsync(request.FromWire(), context.CancellationToken)).ToWire() };

    public override async Task<V1.CloseResponse> Close(V1.CloseRequest request, ServerCallContext context)
    {
        await Find(request.Discipline).CloseAsync(request.Study, request.IsFinal, context.CancellationToken);
        return new();
    }

    public override async Task<V1.BatchResponse> Batch(V1.BatchRequest request, ServerCallContext context) =>
        new() { Replies = { await Task.WhenAll(request.Calls.Select(call => AnswerAsync(call, context))) } };

    private async Task<V1.Reply> AnswerAsync(V1.Call call, ServerCallContext context) => call switch
    {
        { Describe: { } request } => new() { Describe = await Describe(request, context) },
        { Analyze: { } request } => new() { Analyze = await Analyze(request, context) },
        { Open: { } request } => new() { Open = await Open(request, context) },
        { Respond: { } request } => new() { Respond = await Respond(request, context) },
        { Probe: { } request } => new() { Probe = await Probe(request, context) },
        { Verify: { } request } => new() { Verify = await Verify(request, context) },
        { Close: { } request } => new() { Close = await Close(request, context) },
        _ => throw new RequestException("a call of the batch is empty, or unknown to this worker"),
    };

    // A worker of one discipline answers to any name. Its description then shows the coordinator whom it has reached.
    private IDiscipline Find(string name) => disciplines.GetValueOrDefault(name) ?? (disciplines.Count == 1
        ? disciplines.Values.First()
        : throw new RequestException($"it serves no discipline '{name}'{Spelling.Suggest(name, disciplines.Keys)}", isNotFound: true));
}
