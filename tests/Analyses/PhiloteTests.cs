using System.Buffers.Binary;
using Google.Protobuf;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.Logging.Abstractions;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;

namespace Parley.Tests.Analyses;

public sealed class PhiloteTests
{
    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public async Task Both_versions_serve_explicit_and_implicit_analyses_with_their_derivatives(
        bool wraps,
        bool isImplicit
    )
    {
        var mock = new Mock(wraps, isImplicit);
        await using var server = await mock.StartAsync();
        var result = await Solving.Parse(Problem(server.Address, "[v]")).SolveAsync();
        Solving.Near(1, result.Is(StudyStatus.Optimal).Objective, 1e-6);
        Assert.Equal(1, mock.Calls.Count(call => call == "Setup"));
        Assert.InRange(result.Discipline("a").Runs, 2, 2 * result.Discipline("a").Evaluations);
        Assert.Contains(isImplicit ? "ComputeResidualGradients" : "ComputeGradient", mock.Calls);
    }

    [Theory]
    [InlineData("{v: 'v[1]'}", "no input 'v' of size 1, only v (2)")]
    [InlineData("[]", "its input 'v' is not among 'inputs'")]
    public async Task Inputs_that_do_not_fit_the_server_are_named(string inputs, string expected)
    {
        await using var server = await new Mock(false, false).StartAsync();
        using var lab = new Lab();
        (await lab.SolveAsync(Solving.Parse(Problem(server.Address, inputs)))).Is(StudyStatus.Failed);
        Assert.Contains(expected, lab.Told[0]);
    }

    private static string Problem(Uri address, string inputs) =>
        $"disciplines:\n a:\n  local: {{v: {{size: 2, start: 3}}}}\n  analyses: {{far: {{philote: '{address}', inputs: {inputs}, outputs: [f]}}}}\n  minimize: f - 2*v[1] + 2";

    /// <summary>Computes f = v₁² + 2v₂², or solves 3(f − v₁² − 2v₂²) = 0. It sends one number to a chunk, with an exclusive end.</summary>
    private sealed class Mock(bool wraps, bool isImplicit) : V1.DisciplineService.DisciplineServiceBase
    {
        public List<string> Calls { get; } = [];

        public Task<GrpcServer> StartAsync() =>
            GrpcServer.StartAsync(Listener.Local(), this, "mock", NullLoggerFactory.Instance, pages =>
                pages.MapPost("/philote.{service}/{method}", AnswerAsync)
            );

        private static IEnumerable<Chunk> Chunks(string subname, params double[] values) =>
            values.Select(
                (value, k) =>
                    new Chunk
                    {
                        Name = "f",
                        Subname = subname,
                        Start = k,
                        End = k + 1,
                        Data = { value },
                    }
            );

        private async Task AnswerAsync(HttpContext context, string method)
        {
            using var body = new MemoryStream();
            await context.Request.Body.CopyToAsync(body);
            Calls.Add(method);
            context.Response.ContentType = "application/grpc";
            try
            {
                foreach (var bytes in Replies(method, body.ToArray()).Select(reply => reply.ToByteArray()).ToArray())
                    await context.Response.Body.WriteAsync(
                        (byte[])[0, .. BitConverter.GetBytes(bytes.Length).Reverse(), .. bytes]
                    );
                context.Response.AppendTrailer("grpc-status", "0");
            }
            catch (Exception error) when (error is InvalidProtocolBufferException or InvalidDataException)
            {
                context.Response.Headers.GrpcStatus = "2";
            }
        }

        private IEnumerable<IMessage> Replies(string method, byte[] body)
        {
            if (!method.StartsWith("Compute", StringComparison.Ordinal) && method != "SolveResiduals")
            {
                return method switch
                {
                    "GetVariableDefinitions" when Calls.Contains("Setup") => (
                        (VariableType[])[VariableType.Input, VariableType.Output, VariableType.Residual]
                    )
                        .Take(isImplicit ? 3 : 2)
                        .Select(
                            (type, k) =>
                                new VariableMetaData
                                {
                                    Type = type,
                                    Name = k == 0 ? "v" : "f",
                                    Shape = { k == 0 ? 2 : 1 },
                                }
                        ),
                    "GetVariableDefinitions" => [],
                    "GetPartialDefinitions" => [new PartialsMetaData { Name = "f", Subname = "v" }],
                    _ => [new DisciplineProperties()],
                };
            }

            var first = body.AsSpan(5, BinaryPrimitives.ReadInt32BigEndian(body.AsSpan(1)));
            var v = (wraps ? VariableMessage.Parser.ParseFrom(first).Continuous : Chunk.Parser.ParseFrom(first))
                is { Name: "v" } given
                ? given.Data
                : throw new InvalidDataException();
            var chunks = (method, isImplicit) switch
            {
                ("ComputeFunction", false) or ("SolveResiduals", true) => Chunks("", (v[0] * v[0]) + (2 * v[1] * v[1])),
                ("ComputeGradient", false) => Chunks("v", 2 * v[0], 4 * v[1]),
                ("ComputeResidualGradients", true) => Chunks("v", -6 * v[0], -12 * v[1]).Concat(Chunks("f", 3)),
                _ => throw new InvalidDataException(),
            };
            return wraps ? chunks.Select(chunk => new VariableMessage { Continuous = chunk }) : chunks;
        }
    }
}
