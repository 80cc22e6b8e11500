using System.Buffers.Binary;
using System.Collections.Concurrent;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Hosting;

namespace Parley.Tests.Analyses;

/// <summary>
/// A Philote server with the habits of the real ones. It computes f = Σ k·(v[k] − shift)², or solves 3(f − that) = 0, where shift is an
/// option. A message that it cannot parse ends its input, and what it has not been sent is zero.
/// </summary>
internal sealed class PhiloteMock : V1.DisciplineService.DisciplineServiceBase
{
    private const int Unknown = 2;
    private const int Unimplemented = 12;

    private bool _isSetUp;
    private int _chunkLength = 1000;

    /// <summary>Whether it speaks version 0.8.</summary>
    public bool Wraps { get; init; }

    public bool IsImplicit { get; init; }

    public bool ListsResiduals { get; init; } = true;

    public bool HasPartials { get; init; } = true;

    public bool TakesStreamOptions { get; init; } = true;

    public int Size { get; init; } = 2;

    public (string Input, string Output) Units { get; init; } = ("", "");

    /// <summary>How many of its first runs fail.</summary>
    public int Failures { get; set; }

    public Struct Options { get; private set; } = new();

    public ConcurrentQueue<string> Calls { get; } = [];

    /// <summary>The inputs of every run.</summary>
    public ConcurrentQueue<double[]> Points { get; } = [];

    public Task<GrpcServer> StartAsync(Listener? listener = null) =>
        GrpcServer.StartAsync(listener ?? Listener.Local(), this, "mock", NullLoggerFactory.Instance, pages =>
            pages.MapPost("/philote.{service}/{method}", AnswerAsync)
        );

    private static IEnumerable<byte[]> Messages(byte[] body)
    {
        for (var start = 0; start < body.Length; )
        {
            var end = start + 5 + BinaryPrimitives.ReadInt32BigEndian(body.AsSpan(start + 1));
            yield return body[(start + 5)..end];
            start = end;
        }
    }

    private async Task AnswerAsync(HttpContext context, string service, string method)
    {
        using var body = new MemoryStream();
        await context.Request.Body.CopyToAsync(body);
        Calls.Enqueue(method);
        context.Response.ContentType = "application/grpc";
        try
        {
            if (service == (IsImplicit ? "ExplicitService" : "ImplicitService"))
                throw new NotSupportedException();
            var requests = Messages(body.ToArray()).ToArray();
            var replies =
                service == "DisciplineService" ? Describe(method, requests[0]) : await ComputeAsync(method, requests);
            foreach (var bytes in replies.Select(reply => reply.ToByteArray()))
                await context.Response.Body.WriteAsync(
                    (byte[])[0, .. BitConverter.GetBytes(bytes.Length).Reverse(), .. bytes]
                );
            context.Response.AppendTrailer("grpc-status", "0");
        }
        catch (Exception error) when (error is NotSupportedException or InvalidDataException)
        {
            context.Response.Headers.GrpcStatus = $"{(error is NotSupportedException ? Unimplemented : Unknown)}";
            context.Response.Headers.GrpcMessage = Uri.EscapeDataString(error.Message);
        }
    }

    private IMessage[] Describe(string method, byte[] request)
    {
        switch (method)
        {
            case "Setup":
                _isSetUp = true;
                return [new Empty()];
            case "SetOptions":
                Options = DisciplineOptions.Parser.ParseFrom(request).Options;
                return [new Empty()];
            case "SetStreamOptions" when TakesStreamOptions:
                _chunkLength = (int)StreamOptions.Parser.ParseFrom(request).NumDouble;
                return [new Empty()];
            case "GetAvailableOptions":
                return [new OptionsList { Options = { "shift", "foil" }, Type = { DataType.Real, DataType.Text } }];
            case "GetVariableDefinitions":
                VariableMetaData[] all =
                [
                    new()
                    {
                        Name = "v",
                        Shape = { Size },
                        Units = Units.Input,
                    },
                    new()
                    {
                        Name = "f",
                        Shape = { 1 },
                        Units = Units.Output,
                        Type = VariableType.Output,
                    },
                    new()
                    {
                        Name = "f",
                        Shape = { 1 },
                        Type = VariableType.Residual,
                    },
                ];
                return
                [
                    .. all.Take(
                        !_isSetUp ? 0
                        : IsImplicit && ListsResiduals ? 3
                        : 2
                    ),
                ];
            case "GetPartialDefinitions":
                string[] inputs =
                    !HasPartials ? []
                    : IsImplicit ? ["v", "f"]
                    : ["v"];
                return [.. inputs.Select(input => new PartialsMetaData { Name = "f", Subname = input })];
            default:
                throw new NotSupportedException();
        }
    }

    private async Task<IMessage[]> ComputeAsync(string method, byte[][] requests)
    {
        var v = new double[Size];
        foreach (
            var chunk in requests.Select(Parse).TakeWhile(chunk => chunk is not null).Where(chunk => chunk!.Name != "f")
        )
            chunk!.Data.CopyTo(
                chunk.Name == "v" ? v : throw new InvalidDataException($"no variable {chunk.Name}"),
                (int)chunk.Start
            );
        Points.Enqueue(v);
        if (Failures-- > 0)
            throw new InvalidDataException("it has diverged");

        // Another client's options may arrive meanwhile.
        await Task.Delay(Options.Fields.Count);
        var shift = Options.Fields.GetValueOrDefault("shift")?.NumberValue ?? 0;
        var slopes = v.Select((value, k) => 2 * (k + 1) * (value - shift));
        var chunks = method switch
        {
            "ComputeGradient" => Chunks("v", slopes),
            "ComputeResidualGradients" => Chunks("v", slopes.Select(slope => -3 * slope)).Concat(Chunks("f", [3])),
            _ => Chunks("", [v.Select((value, k) => (k + 1) * (value - shift) * (value - shift)).Sum()]),
        };
        return Wraps ? [.. chunks.Select(chunk => new VariableMessage { Continuous = chunk })] : [.. chunks];
    }

    private Chunk? Parse(byte[] message)
    {
        try
        {
            var chunk = Wraps ? VariableMessage.Parser.ParseFrom(message).Continuous : Chunk.Parser.ParseFrom(message);
            return chunk.Name.Contains('\uFFFD') ? null : chunk;
        }
        catch (InvalidProtocolBufferException)
        {
            return null;
        }
    }

    /// <summary>Their ends are exclusive, and a last one that is not full is left out.</summary>
    private IEnumerable<Chunk> Chunks(string subname, IEnumerable<double> values) =>
        values
            .Chunk(_chunkLength)
            .Where((data, k) => k == 0 || data.Length == _chunkLength)
            .Select(
                (data, k) =>
                    new Chunk
                    {
                        Name = "f",
                        Subname = subname,
                        Start = k * _chunkLength,
                        End = (k * _chunkLength) + data.Length,
                        Data = { data },
                    }
            );
}
