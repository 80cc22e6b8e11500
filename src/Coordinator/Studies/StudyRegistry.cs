using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Coordinator.Studies;

/// <summary>The studies that clients have submitted to a coordinator.</summary>
internal sealed partial class StudyRegistry(WorkerDirectory workers, StateFolder results, ILogger logger)
{
    /// <summary>How many ended studies stay in memory for clients. Every result also stays on disk.</summary>
    private const int Remembered = 1000;

    private readonly ConcurrentDictionary<string, StudyFeed> _studies = new();
    private readonly ConcurrentQueue<string> _ended = new();

    public string Submit(SourceText source, IReadOnlyDictionary<string, double> settings, StudyOptions options)
    {
        options.Validate();
        if (settings.Values.Any(double.IsNaN))
            throw new InputException("'set' takes numbers, and NaN is none");
        var (method, problem) = (MethodRegistry.Find(options.Method), ProblemReader.Read(source, settings, TeamFiles.Refused));
        var (addresses, id, feed) = (workers.Resolve(problem), Study.NewId(), new StudyFeed());
        _studies[id] = feed;
        Started(id, Commands.Printable(problem.Name), method.Name);
        _ = Task.Run(() => RunAsync(id, problem, addresses, options, method, feed));
        return id;
    }

    public StudyFeed Find(string id) =>
        _studies.GetValueOrDefault(id) ?? throw new RequestException($"the coordinator holds no study '{id}'", isNotFound: true);

    /// <summary>Cancels every study, and waits for its result.</summary>
    public Task StopAsync() => Task.WhenAll(_studies.Values.Select(async feed =>
    {
        await feed.Cancellation.CancelAsync();
        await feed.WatchAsync(int.MaxValue, CancellationToken.None).CountAsync();
    }));

    [LoggerMessage(LogLevel.Information, "Serving studies at {Address}, with {Workers} workers")]
    public partial void Serving(Uri address, int workers);

    private async Task RunAsync(string id, Problem problem, Uri[] addresses, StudyOptions options, NamedMethod method, StudyFeed feed)
    {
        var disciplines = WorkerConnection.Dial(id, problem.Disciplines.Select(entry => entry.Name).Zip(addresses.Select(address => new WorkerAddress(address, Shared.Security.Credentials.None))), WaitLimit.None, null);
        var result = new StudyResult(problem.Name, method.Name, StudyStatus.Failed, "the coordinator met an internal error; its log has the cause");
        try
        {
            result = await new Study(id, problem, disciplines, options, method).RunAsync(feed.Add, feed.Cancellation.Token);
        }
        catch (InputException error)
        {
            result = result with { Message = error.Message, IsBadInput = true };
        }
        catch (Exception error)
        {
            Crashed(id, error);
        }

        Array.ForEach(disciplines, discipline => ((IDisposable)discipline).Dispose());
        if (results.Save(id, ResultJson.Of(result)) is { } fault)
            result = result with { Warnings = [.. result.Warnings, fault] };
        Ended(id, result.Status, result.Rounds, result.Message);
        feed.End(result);
        _ended.Enqueue(id);
        while (_ended.Count > Remembered && _ended.TryDequeue(out var oldest))
            _studies.TryRemove(oldest, out _);
    }

    [LoggerMessage(LogLevel.Information, "Study {Study} started: {Problem} by {Method}")]
    private partial void Started(string study, string problem, string method);

    [LoggerMessage(LogLevel.Information, "Study {Study} ended {Status} after {Rounds} rounds: {Reason}")]
    private partial void Ended(string study, StudyStatus status, int rounds, string reason);

    [LoggerMessage(LogLevel.Error, "Study {Study} met an internal error")]
    private partial void Crashed(string study, Exception error);
}
