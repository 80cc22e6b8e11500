using System.Collections.Concurrent;
using System.ComponentModel;
using Parley.DisciplineWorker.Analyses.Json;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Resident;

/// <summary>A command that stays running, and answers one line for each run. A process serves again only while it is surely in step.</summary>
internal sealed class ResidentProgram(AnalysisSpec spec, RunHost host) : IProgram
{
    /// <summary>Standard error has a pipe of its own, so a traceback may arrive just after the error that it explains.</summary>
    private static readonly TimeSpan ErrorLag = TimeSpan.FromMilliseconds(10);

    private readonly JsonExchange _exchange = new(spec);
    private readonly ConcurrentDictionary<string, bool> _told = new();
    private readonly Lock _lock = new();
    private TimeSpan _longestRun;

    public bool HasSeparateSlopes => spec.Derivatives == DerivativeUse.OnRequest;

    public Task<string> IdentifyAsync(CancellationToken cancellation) => Task.FromResult(CommandLine.Identify(spec));

    public async Task<Run> RunAsync(RunRequest request, CancellationToken cancellation)
    {
        var pool = request.Slots.Residents;
        using var stop = CancellationTokenSource.CreateLinkedTokenSource(cancellation, pool.Closing);
        var line = _exchange.WriteRequest(request.Inputs, request.AsksForSlopes(spec));
        while (true)
        {
            stop.Token.ThrowIfCancellationRequested();
            var process = await TakeIdleAsync(pool, request.Code) ?? Start(request.Code);
            if (await AskAsync(process, request, line, stop.Token) is not { } reply)
                continue;
            try
            {
                var run = reply.Run ?? throw new RunException($"it reported an error: {reply.Error}");
                run.Check(spec);
                return run;
            }
            catch (RunException error)
            {
                // The point is at fault and not the program, which stays.
                await Task.Delay(ErrorLag, CancellationToken.None);
                throw new RunException(error.Message + process.ShowTails());
            }
            finally
            {
                await pool.ReturnAsync(process);
            }
        }
    }

    private static Reply ReplyOf(PrintedObject answer, double[] inputs)
    {
        if (!answer.FitsInputs(inputs))
            throw new RunException("its answer repeats other 'inputs' than those that it was sent");

        // A program may print every key each time, with an empty error if all went well.
        var isError = answer.Error is { Length: > 0 } || answer.OutputFault is not null;
        return isError ? new Reply(null, answer.Error) : new Reply(answer.ToRun(), null);
    }

    /// <summary>Null if there is none, or none that is fit to serve.</summary>
    private async Task<ResidentProcess?> TakeIdleAsync(ResidentPool pool, string code)
    {
        while (pool.Take() is { } process)
        {
            var idleOutput = process.NewFilter(_exchange);
            process.Drain(idleOutput, TimeSpan.Zero);
            idleOutput.EndLine();
            if (idleOutput.Answer is not null)
                Tell("printed an answer between runs, and is started again; it must print one for each request");
            else if (process.Code == code && !process.HasEnded)
                return process;
            await process.RetireAsync();
        }

        return null;
    }

    private ResidentProcess Start(string code)
    {
        var folder = new RunFolder(spec, host.Scratch);
        try
        {
            folder.PlaceCopies();
            return new ResidentProcess(folder, code);
        }
        catch (Exception error) when (error is Win32Exception or IOException or UnauthorizedAccessException)
        {
            folder.Dispose();
            throw new RunException(error.Message);
        }
    }

    /// <summary>Ends the process unless it replies. Null if it had died while idle, and so never saw the request.</summary>
    private async Task<Reply?> AskAsync(
        ResidentProcess process,
        RunRequest request,
        byte[] line,
        CancellationToken cancellation
    )
    {
        var wasIdle = !process.IsNew;
        var conversation = new Conversation(process, _exchange, spec.Timeout, _longestRun, Tell, cancellation);
        try
        {
            var answer = await Task.Factory.StartNew(
                () => conversation.Ask(line),
                cancellation,
                TaskCreationOptions.LongRunning,
                TaskScheduler.Default
            );
            lock (_lock)
                _longestRun = conversation.Needed > _longestRun ? conversation.Needed : _longestRun;
            return ReplyOf(answer, request.Inputs);
        }
        catch (RunException) when (wasIdle && process.HasEnded && process.HasUnreadRequest)
        {
            await process.KillAsync();
            return null;
        }
        catch (RunException error) when (!cancellation.IsCancellationRequested && !request.IsTest)
        {
            throw await process.FailAsync(error.Message, line);
        }
        catch
        {
            // Ctrl-C reaches the program too, and that is no failure of its own.
            await process.KillAsync();
            cancellation.ThrowIfCancellationRequested();
            throw;
        }
    }

    /// <summary>A fault of the program shows at every run, and is told once.</summary>
    private void Tell(string message)
    {
        if (_told.TryAdd(message, true))
            host.Tell($"the resident program of the analysis '{spec.Name}' {message}");
    }

    /// <summary>An answer that leaves the program in step: a run, or else its own report of an error.</summary>
    private sealed record Reply(Run? Run, string? Error);
}
