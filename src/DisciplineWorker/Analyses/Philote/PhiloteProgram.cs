using Google.Protobuf;
using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Parley.DisciplineWorker.Analyses.Philote.Wire;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Numerics;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Philote;

/// <summary>
/// A Philote server as an analysis. An implicit one solves its own residuals R, and its derivatives are −(∂R/∂y)⁻¹ ∂R/∂x. A server's
/// options and setup belong to all its clients and end with its process, so every run makes sure of them.
/// </summary>
internal sealed class PhiloteProgram(AnalysisSpec spec, RunHost host) : IProgram, IDisposable
{
    /// <summary>A chunk of so many numbers is half of the longest message.</summary>
    private const int LongestChunk = Channels.MaxMessageBytes / 2 / sizeof(double);

    /// <summary>How often a run is begun again because its connection was replaced.</summary>
    private const int MostReconnections = 3;

    private readonly PhiloteClient _client = new(spec.Philote!, host.Credentials());
    private readonly ServerTurn _turn = ServerTurn.Of(spec.Philote!);
    private readonly SemaphoreSlim _meeting = new(1);
    private readonly HashSet<string> _told = [];
    private ServerOptions? _options;
    private Server? _server;
    private bool _isImplicit;

    /// <summary>The number of the connection on which the server was last given this analysis's options.</summary>
    private int _setUpOn;

    public bool HasSeparateSlopes { get; private set; }

    /// <summary>The server's own. They are known once it has been identified.</summary>
    public PortUnits Units { get; private set; } = new([], []);

    public async Task<string> IdentifyAsync(CancellationToken cancellation) =>
        (_server ?? await InTurnAsync(MeetAsync, cancellation)).Identity;

    public Task<Run> RunAsync(RunRequest request, CancellationToken cancellation)
    {
        var identity = _server?.Identity;
        return InTurnAsync(
            async options =>
            {
                for (var tries = 0; tries <= MostReconnections; tries++)
                {
                    var server = await MeetAgainAsync(options);
                    if (server.Identity != (identity ?? server.Identity))
                        throw new RunException("it is no longer the same discipline");
                    await AskForWholeArraysAsync(server.Layout, options);
                    var run = await ComputeAsync(server.Layout, request, options);

                    // A server that was restarted in between has computed without its options.
                    if (_client.Connections == server.Connection || spec.Options.Length == 0)
                        return run;
                }

                throw new RunException(
                    "it does not keep a connection for the length of a run, so its options may be lost"
                );
            },
            cancellation
        );
    }

    public void Dispose()
    {
        _client.Dispose();
        _meeting.Dispose();
    }

    private async Task<T> InTurnAsync<T>(Func<CallOptions, Task<T>> work, CancellationToken cancellation)
    {
        try
        {
            return spec.Options.Length == 0
                ? await work(Options())
                : await _turn.TakeAsync(
                    string.Join('\0', spec.Options.AsEnumerable()),
                    () => SetUpAsync(Options()),
                    () => work(Options()),
                    cancellation
                );
        }
        catch (Exception error) when (error is RpcException or InvalidProtocolBufferException or RunException)
        {
            cancellation.ThrowIfCancellationRequested();
            _server = null;
            _options = null;
            var cause = error is RpcException fault
                ? $" {Channels.Explain(fault, "Philote server")}"
                : $": {error.Message}";
            throw new RunException($"the Philote server at {spec.Philote!.Shown()}{cause}")
            {
                IsBeforeStart = error is RunException { IsBeforeStart: true },
            };
        }

        // The wait for a turn is no part of a time-out.
        CallOptions Options() =>
            new(
                deadline: spec.Timeout > TimeSpan.Zero ? DateTime.UtcNow + spec.Timeout : null,
                cancellationToken: cancellation
            );
    }

    private async Task SetUpAsync(CallOptions options)
    {
        if (spec.Options.Length > 0)
        {
            var own = _options ??= new ServerOptions(
                spec.Options,
                (await _client.TryAskAsync("GetAvailableOptions", OptionsList.Parser, options)).FirstOrDefault()
            );
            Array.ForEach(own.Unknown, name => Tell($"does not list the option '{name}', and may ignore it"));
            await _client.AskAsync("SetOptions", Empty.Parser, options, own.Message);
        }

        await _client.AskAsync("Setup", Empty.Parser, options);
        _setUpOn = _client.Connections;
    }

    /// <summary>Makes sure that the server is set up, and learns what it is if it may be another than before.</summary>
    private async Task<Server> MeetAsync(CallOptions options)
    {
        await _meeting.WaitAsync(options.CancellationToken);
        try
        {
            // Setup resets state that the server's other clients share, so without options it is called only where it is needed.
            var variables = await _client.AskAsync("GetVariableDefinitions", VariableMetaData.Parser, options);
            if (
                variables.Length == 0
                || (spec.Options.Length > 0 && (_options is null || _setUpOn != _client.Connections))
            )
            {
                await SetUpAsync(options);
                variables = await _client.AskAsync("GetVariableDefinitions", VariableMetaData.Parser, options);
            }

            var connection = spec.Options.Length > 0 ? _setUpOn : _client.Connections;
            if (
                _server is { } known
                && known.Connection == connection
                && known.Layout.Variables.SequenceEqual(variables)
            )
                return known;
            var layout = new ServerLayout(
                spec,
                variables,
                await _client.AskAsync("GetPartialDefinitions", PartialsMetaData.Parser, options)
            );

            // The Python server of version 0.7 cannot answer this call.
            var properties = await _client.TryAskAsync("GetInfo", DisciplineProperties.Parser, options);
            var version = string.Concat(properties.Select(info => $"{info.Name}/{info.Version}"));
            HasSeparateSlopes = spec.Derivatives != DerivativeUse.Never && layout.HasSlopes;
            Units = layout.Units;
            _isImplicit = layout.SeemsImplicit;
            return _server = new Server(layout, layout.Identity + version + _options?.Identity, connection);
        }
        finally
        {
            _meeting.Release();
        }
    }

    /// <summary>A server that has stopped fitting the analysis is not the design's fault, so it counts as down.</summary>
    private async Task<Server> MeetAgainAsync(CallOptions options)
    {
        try
        {
            return await MeetAsync(options);
        }
        catch (RunException error)
        {
            throw new RunException(error.Message);
        }
    }

    /// <summary>Philote-Cpp 0.5 leaves out the last chunk of an array unless it is full, or the only one.</summary>
    private async Task AskForWholeArraysAsync(ServerLayout layout, CallOptions options)
    {
        if (layout.LongestArray > Chunks.DefaultLength)
            await _client.TryAskAsync(
                "SetStreamOptions",
                Empty.Parser,
                options,
                new StreamOptions { NumDouble = Math.Min(layout.LongestArray, LongestChunk) }
            );
    }

    private async Task<Run> ComputeAsync(ServerLayout layout, RunRequest request, CallOptions options)
    {
        Chunk[] inputs = [.. Chunks.Of(spec.Inputs, VariableType.Input, request.Inputs)];
        if (!_isImplicit)
        {
            try
            {
                return await ComputeExplicitAsync(layout, inputs, request.Values, options);
            }
            catch (RpcException error) when (error.StatusCode == StatusCode.Unimplemented)
            {
                // An implicit server of Philote-Cpp that declares no partials shows what it is in no other way.
            }
        }

        var solved = await _client.ComputeAsync("ImplicitService/SolveResiduals", inputs, options);
        _isImplicit = true;
        return request.Values is { } values
            ? WithSlopes(
                values,
                await TotalDerivativesAsync(layout, inputs, Chunks.Outputs(solved, layout.Outputs), options)
            )
            : new Run(Chunks.Outputs(solved, spec.Outputs), null);
    }

    private async Task<Run> ComputeExplicitAsync(
        ServerLayout layout,
        Chunk[] inputs,
        double[]? values,
        CallOptions options
    )
    {
        if (values is null)
            return new Run(
                Chunks.Outputs(
                    await _client.ComputeAsync("ExplicitService/ComputeFunction", inputs, options),
                    spec.Outputs
                ),
                null
            );
        var partials = await _client.ComputeAsync("ExplicitService/ComputeGradient", inputs, options);
        return WithSlopes(
            values,
            Chunks.Partials(partials, spec.Outputs, spec.Inputs, layout.Partials).ToRowMajorArray()
        );
    }

    private async Task<double[]> TotalDerivativesAsync(
        ServerLayout layout,
        Chunk[] inputs,
        double[] states,
        CallOptions options
    )
    {
        Chunk[] sent = [.. inputs, .. Chunks.Of(layout.Outputs, VariableType.Output, states)];
        var partials = await _client.ComputeAsync("ImplicitService/ComputeResidualGradients", sent, options);
        var byStates = Chunks.Partials(partials, layout.Outputs, layout.Outputs, layout.Partials);
        var byInputs = Chunks.Partials(partials, layout.Outputs, spec.Inputs, layout.Partials);
        if (!byStates.ForAll(double.IsFinite) || !byInputs.ForAll(double.IsFinite))
            return Vectors.Filled(spec.OutputCount * spec.InputCount, double.NaN);
        var total = byStates.LU().Solve(-byInputs);
        var rows = layout.Outputs.SelectMany(port => port.Elements.Select((_, k) => (port.Name, k))).ToList();
        return
        [
            .. spec.Outputs.SelectMany(port =>
                port.Elements.SelectMany((_, k) => total.Row(rows.IndexOf((port.Name, k))))
            ),
        ];
    }

    private Run WithSlopes(double[] values, double[] slopes)
    {
        if (!Vectors.AllFinite(slopes))
            Tell("has sent partials that are incomplete or not finite, so their outputs are differenced");
        return new Run(values, slopes);
    }

    private void Tell(string news)
    {
        lock (_told)
        {
            if (_told.Add(news))
                host.Tell($"the Philote server of the analysis '{spec.Name}' {news}");
        }
    }

    /// <param name="Connection">The number of the connection on which it was set up.</param>
    private sealed record Server(ServerLayout Layout, string Identity, int Connection);
}
