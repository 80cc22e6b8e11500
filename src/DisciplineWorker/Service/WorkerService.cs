using System.Net;
using Grpc.Core;
using Microsoft.Extensions.Logging;
using Parley.DisciplineWorker.Subproblems;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Models;

namespace Parley.DisciplineWorker.Service;

/// <summary>Puts a discipline behind gRPC.</summary>
internal sealed class WorkerService(IDiscipline discipline) : V1.DisciplineService.DisciplineServiceBase
{
    /// <param name="designs">Where the team's designs are kept, if anywhere.</param>
    public static async Task<GrpcServer> StartAsync(IPEndPoint endpoint, Model model, bool reveals, StateFolder? designs, ILoggerFactory logs)
    {
        var team = new TeamLog(logs.CreateLogger("Parley.Worker"), designs);
        var server = await new WorkerService(new Discipline(model, reveals, team)).StartAsync(endpoint, logs);
        team.Serving(model.Name, server.Address, reveals);
        return server;
    }

    public Task<GrpcServer> StartAsync(IPEndPoint endpoint, ILoggerFactory logs) =>
        GrpcServer.StartAsync(endpoint, this, V1.DisciplineService.Descriptor.FullName, logs);

    public override async Task<V1.DescribeResponse> Describe(V1.DescribeRequest request, ServerCallContext context) =>
        (await discipline.DescribeAsync(context.CancellationToken)).ToWire();

    public override async Task<V1.AnalyzeResponse> Analyze(V1.AnalyzeRequest request, ServerCallContext context) =>
        new() { Outputs = { await discipline.AnalyzeAsync([.. request.Shared], context.CancellationToken) } };

    public override async Task<V1.OpenResponse> Open(V1.OpenRequest request, ServerCallContext context) =>
        (await discipline.OpenAsync(request.FromWire(), context.CancellationToken)).ToWire();

    public override async Task<V1.RespondResponse> Respond(V1.RespondRequest request, ServerCallContext context) =>
        (await discipline.RespondAsync(request.FromWire(), context.CancellationToken)).ToWire();

    public override async Task<V1.VerifyResponse> Verify(V1.VerifyRequest request, ServerCallContext context) =>
        new() { Verdict = (await discipline.VerifyAsync(request.FromWire(), context.CancellationToken)).ToWire() };

    public override async Task<V1.CloseResponse> Close(V1.CloseRequest request, ServerCallContext context)
    {
        await discipline.CloseAsync(request.Study, request.IsFinal, context.CancellationToken);
        return new();
    }
}
