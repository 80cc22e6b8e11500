using System.Diagnostics;
using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Studies;

/// <summary>One problem solved once: meets the disciplines, runs a method from one start or more, and reports the best design.</summary>
/// <param name="disciplines">One for each of the problem's, in its order.</param>
internal sealed class Study(string id, Problem problem, IDiscipline[] disciplines, StudyOptions options, NamedMethod method)
{
    /// <summary>How many other starts are tried before a dead end is taken for the answer.</summary>
    private const int Restarts = 3;

    private readonly Panel _panel = new(Array.ConvertAll(problem.Disciplines, entry => entry.Name), disciplines);
    private readonly List<Attempt> _attempts = [];

    /// <summary>Whether the teams are asked to keep the final design.</summary>
    public bool KeepsDesign { get; init; } = true;

    public static string NewId() => $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Random.Shared.NextInt64(1L << 40):x10}";

    /// <summary>Ends with a result whatever the disciplines do. Only input that the user must correct throws.</summary>
    public async Task<StudyResult> RunAsync(Action<Round>? progress, CancellationToken cancellation)
    {
        var clock = Stopwatch.StartNew();
        var result = new StudyResult(problem.Name, method.Name, StudyStatus.Cancelled, "cancelled before the first design");
        Attempt? best = null;
        try
        {
            var coupling = await Coupling.MeetAsync(problem, _panel, options.MaxRounds, cancellation);
            best = await SearchAsync(coupling, progress, cancellation);
            var isCutShort = cancellation.IsCancellationRequested && _attempts.Exists(attempt => attempt.Outcome.Status == StudyStatus.Cancelled);
            result = result.With(best, isCutShort ? Outcome.Cancelled with { Design = best.Outcome.Design } : best.Outcome);
        }
        catch (Exception error) when (error is DisciplineException || cancellation.IsCancellationRequested && error is OperationCanceledException)
        {
            result = result with { Shared = Array.ConvertAll(problem.Shared, variable => new NamedValue(variable.Name, variable.Start)) };
            result = error is DisciplineException ? result with { Status = StudyStatus.Failed, Message = error.Message } : result;
        }
        catch (GraphTooLargeException error)
        {
            throw new InputException(error.Message);
        }
        finally
        {
            await Task.WhenAll(_attempts.Select(attempt => attempt.CloseAsync(isFinal: KeepsDesign && attempt == best)));
        }

        return result with
        {
            Warnings = [.. problem.Warnings, .. result.Warnings, .. best?.CloseWarnings ?? []],
            Disciplines = [.. result.Disciplines.Select((own, i) => own with { Evaluations = _attempts.Sum(attempt => attempt.Evaluations[i]) })],
            Rounds = Rounds,
            History = [.. _attempts.SelectMany(attempt => attempt.History)],
            Seconds = clock.Elapsed.TotalSeconds,
        };
    }

    private int Rounds => _panel.Rounds + _attempts.Sum(attempt => attempt.OwnRounds);

    private async Task<Attempt> SearchAsync(Coupling coupling, Action<Round>? progress, CancellationToken cancellation)
    {
        var best = await TryAsync(null);
        for (var restart = 0; restart < Restarts && best.Outcome.IsDeadEnd && Rounds + 20 < options.MaxRounds; restart++)
        {
            var next = await TryAsync(new Draw(options.Seed, restart, Restarts));
            if (next.Outcome.IsBetterThan(best.Outcome))
                best = next;
            if (next.Outcome.Status == StudyStatus.Cancelled)
                break;
        }

        return best;

        async Task<Attempt> TryAsync(Draw? draw)
        {
            var attempt = new Attempt($"{id}-{_attempts.Count}", coupling, _panel.Fork(), options, draw) { EarlierRounds = Rounds, Progress = progress };
            _attempts.Add(attempt);
            await attempt.RunAsync(method.Solve, cancellation);
            return attempt;
        }
    }
}
