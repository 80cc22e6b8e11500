using System.Collections.Concurrent;
using Microsoft.Extensions.Logging;
using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;
using Parley.Shared.Storage;

namespace Parley.Coordinator.Studies;

/// <summary>Runs a stored study to its end, and stores its rounds and its result.</summary>
internal sealed partial class StudyRunner(
    StudyStore store,
    WorkerDirectory workers,
    StateFolder results,
    ILogger logger
)
{
    private readonly ConcurrentDictionary<StudyFeed, IDiscipline[]> _dialled = new();
    private volatile bool _isAbandoned;

    /// <summary>Checks all that can be checked without a worker.</summary>
    public (Problem Problem, StudyOptions Options, WorkerAddress[] Workers) Read(
        V1.SubmitRequest request,
        V1.StudyOptions? given
    )
    {
        var options = given.FromWire();
        options.Validate();
        MethodRegistry.Find(options.Method);
        if (request.Set.Values.Any(double.IsNaN))
            throw new InputException("'set' takes numbers, and NaN is none");
        var problem = ProblemReader.Read(
            new SourceText(request.FileName == "" ? "problem" : request.FileName, request.Problem),
            request.Set,
            TeamFiles.Refused
        );
        return (problem, options, workers.Resolve(problem));
    }

    /// <summary>Returns whether the ending is on disk.</summary>
    public async Task<bool> RunAsync(StudyFeed feed)
    {
        var result = await SolveAsync(feed);
        if (_isAbandoned)
            return false;
        var (summary, isStored) = (feed.Summary, true);
        (summary.State, summary.Status, summary.Method) = (
            V1.StudyState.Ended,
            (V1.StudyStatus)result.Status,
            result.Method
        );
        (summary.Rounds, summary.Objective) = (result.Rounds, result.Objective);
        StudyProgress.Of(result).WriteTo(summary);
        try
        {
            if (results.Save(feed.Id, ResultJson.Of(result)) is { } fault)
                result = result with { Warnings = [.. result.Warnings, fault] };
            store.End(summary, result.ToWire(), result.CanResume);
        }
        catch (StorageException error)
        {
            (result, isStored) = (
                result with
                {
                    Warnings =
                    [
                        .. result.Warnings,
                        $"this ending is not stored, so the study goes on at the next start: {error.Message}",
                    ],
                },
                false
            );
        }

        Ended(feed.Id, result.Status, result.Rounds, result.Message);
        Telemetry.Metrics.Studies.Add(1, KeyValuePair.Create("parley.status", (object?)result.Status.Word()));
        feed.End(result);
        return isStored;
    }

    /// <summary>Hangs up on every worker, without telling it that its study has ended.</summary>
    public void Abandon()
    {
        _isAbandoned = true;
        foreach (var feed in _dialled.Keys)
            HangUp(feed);
    }

    private async Task<StudyResult> SolveAsync(StudyFeed feed)
    {
        var failed = feed.View() with { Status = StudyStatus.Failed };
        try
        {
            var (problem, options, addresses) = Read(store.Request(feed.Id), store.Options(feed.Id));
            var disciplines = _dialled[feed] = WorkerConnection.Dial(
                feed.Id,
                problem.Disciplines.Select(entry => entry.Name).Zip(addresses),
                workers.Wait(hasAnswered: feed.Latest is not null),
                store.JournalOf(feed.Id)
            );
            Array.ForEach(disciplines, discipline => discipline.Account.Wait = workers.ProgramWait);
            Started(feed.Id, Commands.Printable(problem.Name), options.Method);
            feed.Study = new Study(feed.Id, problem, disciplines, options, MethodRegistry.Find(options.Method))
            {
                Notice = notice => Noticed(feed.Id, notice),
            };
            var result = await feed.Study.RunAsync(
                round => feed.Add(round, position => Keep(feed.Id, position, round)),
                feed.Cancellation.Token
            );

            // One that was cancelled before it could pass its old rounds again still has them to show.
            return result.History.Length == 0 && failed.History.Length > 0
                ? result with
                {
                    History = failed.History,
                    Rounds = failed.Rounds,
                }
                : result;
        }
        catch (Exception error) when (error is InputException or StorageException)
        {
            return feed.View() with
            {
                Status = StudyStatus.Failed,
                Message = error.Message,
                IsBadInput = error is InputException,
            };
        }
        catch (Exception error)
        {
            if (!_isAbandoned)
                Crashed(feed.Id, error);
            return failed with { Message = "the coordinator met an internal error; its log has the cause" };
        }
        finally
        {
            HangUp(feed);
        }
    }

    private void HangUp(StudyFeed feed)
    {
        if (_dialled.TryRemove(feed, out var disciplines))
            Array.ForEach(disciplines, discipline => ((IDisposable)discipline).Dispose());
    }

    private void Keep(string id, int position, Round round)
    {
        store.AddRound(id, position, round.ToWire());
        Passed(id, round.Number, round.Objective, round.Disagreement);
        Telemetry.Metrics.Rounds.Add(1);
    }

    [LoggerMessage(LogLevel.Information, "Study {Study} started: {Problem} by {Method}")]
    private partial void Started(string study, string problem, string method);

    [LoggerMessage(
        LogLevel.Information,
        "Study {Study}, round {Round}: objective {Objective}, disagreement {Disagreement}"
    )]
    private partial void Passed(string study, int round, double objective, double disagreement);

    [LoggerMessage(LogLevel.Warning, "Study {Study}: {Notice}")]
    private partial void Noticed(string study, string notice);

    [LoggerMessage(LogLevel.Information, "Study {Study} ended {Status} in round {Round}: {Reason}")]
    private partial void Ended(string study, StudyStatus status, int round, string reason);

    [LoggerMessage(LogLevel.Error, "Study {Study} met an internal error")]
    private partial void Crashed(string study, Exception error);
}
