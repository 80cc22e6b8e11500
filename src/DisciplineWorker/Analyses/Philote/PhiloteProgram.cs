using System.Globalization;
using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using MathNet.Numerics.LinearAlgebra;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>A Philote server as an analysis. An implicit one solves its own residuals R, and its derivatives are −(∂R/∂y)⁻¹ ∂R/∂x.</summary>
internal sealed class PhiloteProgram(AnalysisSpec spec) : IProgram, IDisposable
{
    private readonly PhiloteClient _client = new(spec.Philote!);
    private readonly SemaphoreSlim _meeting = new(1);
    private Server? _server;

    public bool HasSeparateSlopes { get; private set; }

    public async Task<string> IdentifyAsync(CancellationToken cancellation) =>
        (await GuardAsync(MeetAsync, cancellation)).Identity;

    public Task<Run> RunAsync(RunRequest request, CancellationToken cancellation) =>
        GuardAsync(
            async options =>
            {
                var server = await MeetAsync(options);
                var sent = Split(spec.Inputs, VariableType.Input, request.Inputs);
                var values = request.Values;
                if (values is not null && !server.IsImplicit)
                    return new Run(
                        values,
                        Matrix(
                                await _client.ComputeAsync("ExplicitService/ComputeGradient", sent, options),
                                spec.Outputs,
                                spec.Inputs
                            )
                            .ToRowMajorArray()
                    );
                var chunks = await _client.ComputeAsync(
                    server.IsImplicit ? "ImplicitService/SolveResiduals" : "ExplicitService/ComputeFunction",
                    sent,
                    options
                );
                if (values is null)
                    return new Run(Outputs(chunks, spec.Outputs), null);

                var partials = await _client.ComputeAsync(
                    "ImplicitService/ComputeResidualGradients",
                    [.. sent, .. Split(server.Outputs, VariableType.Output, Outputs(chunks, server.Outputs))],
                    options
                );
                var total = Matrix(partials, server.Outputs, server.Outputs)
                    .LU()
                    .Solve(-Matrix(partials, server.Outputs, spec.Inputs));
                var rows = server.Outputs.SelectMany(port => port.Elements.Select((_, k) => (port.Name, k))).ToList();
                return new Run(
                    values,
                    [
                        .. spec.Outputs.SelectMany(port =>
                            port.Elements.SelectMany((_, k) => total.Row(rows.IndexOf((port.Name, k))))
                        ),
                    ]
                );
            },
            cancellation
        );

    public void Dispose()
    {
        _client.Dispose();
        _meeting.Dispose();
    }

    private static (string, VariableType, double[])[] Split(Port[] ports, VariableType type, double[] values)
    {
        var next = 0;
        return Array.ConvertAll(ports, port => (port.Name, type, values[next..(next += port.Count)]));
    }

    /// <summary>Servers disagree on whether a chunk's end is inclusive, so only its start and its length count.</summary>
    private static double[] Join(Chunk[] chunks, string name, string subname, int count, double missing)
    {
        var values = Vectors.Filled(count, missing);
        foreach (var chunk in chunks.Where(chunk => chunk.Name == name && chunk.Subname == subname))
            chunk.Data.CopyTo(
                values,
                chunk.Start >= 0 && chunk.Start + chunk.Data.Count <= count
                    ? (int)chunk.Start
                    : throw new RunException($"it sent too many numbers for '{name}'")
            );
        return values;
    }

    private static double[] Outputs(Chunk[] chunks, Port[] ports) =>
        [
            .. ports.SelectMany(port =>
                Join(chunks, port.Name, "", port.Count, double.NaN) is var values && Vectors.AllFinite(values)
                    ? values
                    : throw new RunException($"its output '{port.Name}' is missing or not finite")
            ),
        ];

    private static Matrix<double> Matrix(Chunk[] chunks, Port[] rows, Port[] columns)
    {
        var blocks = new Matrix<double>[rows.Length, columns.Length];
        foreach (var (i, row) in rows.Index())
        {
            foreach (var (j, column) in columns.Index())
                blocks[i, j] = Matrix<double>.Build.DenseOfRowMajor(
                    row.Count,
                    column.Count,
                    Join(chunks, row.Name, column.Name, row.Count * column.Count, 0)
                );
        }

        return Matrix<double>.Build.DenseOfMatrixArray(blocks);
    }

    private static Value Option(string text) =>
        bool.TryParse(text, out var flag) ? Value.ForBool(flag)
        : double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var number)
            ? Value.ForNumber(number)
        : Value.ForString(text);

    private static void Match(Port[] own, Port[] offered, string kind)
    {
        if (
            Array.Find(own, port =>
                !Array.Exists(offered, other => (other.Name, other.Count) == (port.Name, port.Count))
            ) is
            { } stray
        )
            throw new RunException(
                $"it has no {kind} '{stray.Name}' of size {stray.Count}, only {string.Join(", ", offered.Select(port => $"{port.Name} ({port.Count})"))}"
            );
    }

    private async Task<T> GuardAsync<T>(Func<CallOptions, Task<T>> call, CancellationToken cancellation)
    {
        try
        {
            return await call(
                new CallOptions(
                    deadline: spec.Timeout > TimeSpan.Zero ? DateTime.UtcNow + spec.Timeout : null,
                    cancellationToken: cancellation
                )
            );
        }
        catch (Exception error) when (error is RpcException or InvalidProtocolBufferException or RunException)
        {
            // A server that has restarted needs its setup again.
            cancellation.ThrowIfCancellationRequested();
            _server = null;
            throw new RunException(
                $"the Philote server at {spec.Philote!.Shown()}{(error is RpcException fault ? $" {Channels.Explain(fault, "Philote server")}" : $": {error.Message}")}"
            );
        }
    }

    private async Task<Server> MeetAsync(CallOptions options)
    {
        await _meeting.WaitAsync(options.CancellationToken);
        try
        {
            return _server ??= await SetUpAsync(options);
        }
        finally
        {
            _meeting.Release();
        }
    }

    private async Task<Server> SetUpAsync(CallOptions options)
    {
        // Setup resets state that the server's other clients share, so it is called only where it is needed.
        if (spec.Options.Length > 0)
            await Ask(
                "SetOptions",
                Empty.Parser,
                new DisciplineOptions
                {
                    Options = new()
                    {
                        Fields = { spec.Options.ToDictionary(pair => pair.Name, pair => Option(pair.Value)) },
                    },
                }
            );
        if (spec.Options.Length > 0 || (await Ask("GetVariableDefinitions", VariableMetaData.Parser)).Length == 0)
            await Ask("Setup", Empty.Parser);
        var variables = await Ask("GetVariableDefinitions", VariableMetaData.Parser);
        var (inputs, outputs) = (Ports(VariableType.Input), Ports(VariableType.Output));
        Match(spec.Inputs, inputs, "input");
        Match(spec.Outputs, outputs, "output");
        if (
            inputs.Select(port => port.Name).Except(spec.Inputs.Select(port => port.Name)).FirstOrDefault() is
            { } missing
        )
            throw new RunException($"its input '{missing}' is not among 'inputs', and would be taken as zero");

        var partials = await Ask("GetPartialDefinitions", PartialsMetaData.Parser);
        HasSeparateSlopes =
            spec.Derivatives != DerivativeUse.Never
            && spec.Outputs.All(port => Array.Exists(partials, partial => partial.Name == port.Name));
        var identity = string.Join(';', variables.Select(own => $"{own.Type}/{own.Name}/{own.Shape}/{own.Units}"));
        return new Server(identity + await VersionAsync(), outputs, Ports(VariableType.Residual).Length > 0);

        Task<T[]> Ask<T>(string method, MessageParser<T> parser, IMessage? request = null)
            where T : IMessage<T> =>
            _client.CallAsync($"DisciplineService/{method}", [request ?? new Empty()], parser, options);

        Port[] Ports(VariableType type) =>
            [
                .. variables
                    .Where(own => own.Type == type)
                    .DistinctBy(own => own.Name)
                    .Select(own => new Port(own.Name, (int)own.Shape.Aggregate(1L, (a, b) => a * b))),
            ];

        async Task<string> VersionAsync()
        {
            try
            {
                return string.Concat(
                    (await Ask("GetInfo", DisciplineProperties.Parser)).Select(info => $"{info.Name}/{info.Version}")
                );
            }
            catch (RpcException error)
                when (error.StatusCode is StatusCode.Internal or StatusCode.Unknown or StatusCode.Unimplemented)
            {
                // The Python server of version 0.7 cannot answer this call.
                return "";
            }
        }
    }

    private sealed record Server(string Identity, Port[] Outputs, bool IsImplicit);
}
