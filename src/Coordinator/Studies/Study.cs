using System.Diagnostics;
using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Expressions;
using Parley.Shared.Hosting;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Studies;

/// <summary>One problem solved once: meets the disciplines, runs a method from one start or more, and reports the best design.</summary>
/// <param name="disciplines">One for each of the problem's, in its order.</param>
internal sealed class Study(
    string id,
    Problem problem,
    IDiscipline[] disciplines,
    StudyOptions options,
    NamedMethod method
)
{
    /// <summary>How many other starts are tried before a dead end is taken for the answer.</summary>
    private const int Restarts = 3;

    private const int StartsAtOnce = 16;

    /// <summary>How often a start goes on from a design whose slopes have proved wrong.</summary>
    private const int Continuations = 3;

    private readonly Panel _panel = new(Array.ConvertAll(problem.Disciplines, entry => entry.Name), disciplines);
    private readonly List<Attempt> _attempts = [];
    private readonly Stopwatch _clock = new();
    private string[] _changes = [];
    private Attempt? _newest;
    private int _firstCurrent;

    /// <summary>The attempt that a change of a model has cut short.</summary>
    private Attempt? _interrupted;

    /// <summary>Is told at once what the result will give as a warning.</summary>
    public Action<string>? Notice { get; init; }

    /// <summary>Whose answers are awaited, and the runs so far. Any thread may ask.</summary>
    public StudyProgress Progress => StudyProgress.Of(_panel.Names, disciplines);

    /// <summary>Null until the disciplines have been met.</summary>
    public Coupling? Coupling => _attempts.FirstOrDefault()?.Coupling;

    /// <summary>Whether the teams are asked to keep the final design.</summary>
    public bool KeepsDesign { get; init; } = true;

    public static string NewId() => $"{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Random.Shared.NextInt64(1L << 40):x10}";

    /// <summary>Opens a study and closes it again. The result is the design at the start, with status limit if a method could go on.</summary>
    public static async Task<(StudyResult Result, Coupling? Coupling)> InspectAsync(
        string id,
        Problem problem,
        IDiscipline[] disciplines,
        CancellationToken cancellation
    )
    {
        var opening = new NamedMethod("", async attempt =>
        {
            await attempt.OpenAsync(SubproblemForm.Inspection);
            return new Outcome(StudyStatus.Limit, "");
        });
        var study = new Study(id, problem, disciplines, new StudyOptions(), opening) { KeepsDesign = false };
        return (await study.RunAsync(null, cancellation), study.Coupling);
    }

    /// <summary>Ends with a result whatever the disciplines do. Only input that the user must correct throws.</summary>
    public async Task<StudyResult> RunAsync(Action<Round>? progress, CancellationToken cancellation)
    {
        using var trace = Telemetry.Traces.StartActivity("study")?.SetTag("parley.study", id);
        _clock.Start();
        var result = new StudyResult(
            problem.Name,
            method.Name,
            StudyStatus.Cancelled,
            "cancelled before the first design"
        );
        Attempt? best = null;
        try
        {
            best = await SolveAsync(progress, cancellation);
            var isCutShort =
                cancellation.IsCancellationRequested
                && Current.Any(attempt => attempt.Outcome.Status == StudyStatus.Cancelled);
            var outcome = isCutShort ? Outcome.Cancelled with { Design = best.Outcome.Design } : best.Outcome;
            if (Current.FirstOrDefault(attempt => attempt.Outcome.IsOutage) is { } down)
                outcome = down.Outcome with { Design = best.Outcome.Design };
            var settled = outcome.IsSolved ? await new PriceSettlement(best, outcome.Design!).SettleAsync() : null;
            result = result.With(best, outcome, settled);
            result = options.Starts == 1 ? result : result with { Minima = Results.Minima(Current) };
        }
        catch (Exception error)
            when (error is DisciplineException or BudgetException
                || cancellation.IsCancellationRequested && error is OperationCanceledException
            )
        {
            result = result with
            {
                Shared = Array.ConvertAll(problem.Shared, variable => new NamedValue(variable.Name, variable.Start)),
            };
            result =
                error is DisciplineException ? result with { Status = StudyStatus.Failed, Message = error.Message }
                : error is BudgetException ? result with { Status = StudyStatus.Limit, Message = Faults.Budget.Message }
                : result;
        }
        catch (GraphTooLargeException error)
        {
            throw new InputException(error.Message);
        }
        finally
        {
            await Task.WhenAll(
                _attempts.Where(attempt => attempt != best).Select(attempt => attempt.CloseAsync(isFinal: false))
            );
        }

        var unconfirmed = best is null ? [] : await best.CloseAsync(KeepsDesign);
        return result with
        {
            Method = method.Name,
            Warnings = [.. problem.Warnings, .. _changes, .. result.Warnings, .. unconfirmed],
            Disciplines = Accounted(result, _attempts),
            Rounds = Rounds,
            History = [.. InOrder().SelectMany(attempt => attempt.History)],
            Seconds = _clock.Elapsed.TotalSeconds,
        };
    }

    /// <summary>Where the study stands, without its history. Any thread may ask.</summary>
    public StudyResult SoFar()
    {
        var result = new StudyResult(problem.Name, method.Name, StudyStatus.Running, "");
        result = _newest is { } attempt ? result.With(attempt, new Outcome(StudyStatus.Running, "")) : result;
        return result with
        {
            Warnings = [.. problem.Warnings, .. _changes],
            Disciplines = Accounted(result, _newest is null ? [] : [_newest]),
            Seconds = _clock.Elapsed.TotalSeconds,
        };
    }

    private DisciplineResult[] Accounted(StudyResult result, List<Attempt> attempts) =>
        [
            .. result.Disciplines.Select(
                (own, i) =>
                    own with
                    {
                        Evaluations = attempts.Sum(attempt => attempt.Evaluations[i]),
                        Runs = disciplines[i].Account.Runs,
                        DerivativeRuns = disciplines[i].Account.DerivativeRuns,
                        ReusedRuns = disciplines[i].Account.ReusedRuns,
                        Seconds = disciplines[i].Account.Seconds,
                    }
            ),
        ];

    /// <summary>The attempts since the last change of a model.</summary>
    private IEnumerable<Attempt> Current => _attempts.Skip(_firstCurrent);

    /// <summary>Starts that run side by side add their continuations in any order.</summary>
    private IEnumerable<Attempt> InOrder() =>
        options.Starts == 1
            ? _attempts
            : _attempts.Take(_firstCurrent).Concat(Current.OrderBy(attempt => attempt.Index));

    private int Rounds => _panel.Rounds + _attempts.Sum(attempt => attempt.OwnRounds);

    /// <summary>Answers from two models are never mixed. If one changes, the study begins again from the design that it held.</summary>
    private async Task<Attempt> SolveAsync(Action<Round>? progress, CancellationToken cancellation)
    {
        for (var current = problem; ; _firstCurrent = _attempts.Count)
        {
            try
            {
                var coupling = await Coupling.MeetAsync(current, _panel, options, cancellation);
                method = method.For(coupling);
                options = options with { MaxRounds = options.GivenMaxRounds ?? method.DefaultMaxRounds };
                return await (
                    options.Starts == 1
                        ? PersistAsync(coupling, progress, cancellation)
                        : SpreadAsync(coupling, progress, cancellation)
                );
            }
            catch (ModelChangedException change)
            {
                _changes =
                [
                    .. _changes,
                    $"{change.Message}, so every answer before round {Rounds} was dropped and the study went on from its design",
                ];
                Notice?.Invoke(_changes[^1]);
                if (Rounds >= options.MaxRounds)
                    throw new DisciplineException(change.Message);
                if (Current.FirstOrDefault(attempt => attempt.HeldPoint is not null) is { } held)
                {
                    current = Results.StartingAt(current, held);
                    _interrupted = held;
                }

                await Task.WhenAll(Current.Select(attempt => attempt.CloseAsync(isFinal: false)));
            }
        }
    }

    /// <summary>Runs the problem's own start, and others in turn for as long as each ends in a dead end.</summary>
    private async Task<Attempt> PersistAsync(Coupling coupling, Action<Round>? progress, CancellationToken cancellation)
    {
        var best = await RunStartAsync(Add(coupling, null, Rounds, progress), cancellation);
        for (
            var restart = 0;
            restart < Restarts && IsWorthAnotherStart(best) && !cancellation.IsCancellationRequested;
            restart++
        )
        {
            var next = await RunStartAsync(
                Add(coupling, new Draw(options.Seed, restart, Restarts), Rounds, progress),
                cancellation
            );
            best = next.Outcome.IsBetterThan(best.Outcome) ? next : best;
        }

        return best;
    }

    /// <summary>Runs one start. Where hidden slopes have misled it, it goes on from its design, with the simulations' noise measured.</summary>
    private async Task<Attempt> RunStartAsync(Attempt first, CancellationToken cancellation)
    {
        var attempt = first;
        await attempt.RunAsync(method.Solve, cancellation);
        for (var count = 1; attempt.Outcome.IsContradicted && count <= Continuations; count++)
        {
            await attempt.CloseAsync(isFinal: false);
            var shared = attempt.Coupling.Shared.Zip(attempt.Outcome.Design!.Shared, (variable, value) =>
                variable.StartingAt(value)
            );
            var panel = _panel.Fork(attempt.EarlierRounds + attempt.OwnRounds);
            attempt = new Attempt($"{first.Id}-{count}", attempt.Coupling, panel, options, null, shared)
            {
                Progress = attempt.Progress,
                Index = first.Index,
                Continues = attempt.Id,
                EarlierChange = attempt.Gauge.LargestChange,
                MeasuresNoise = true,
            };
            lock (_attempts)
                _attempts.Add(attempt);
            _newest = options.Starts == 1 ? attempt : _newest;
            await attempt.RunAsync(method.Solve, cancellation);
        }

        return attempt;
    }

    // A convex problem that is infeasible from one start is infeasible.
    private bool IsWorthAnotherStart(Attempt best) =>
        method.Restarts
        && best.Outcome.IsDeadEnd
        && Rounds + 20 < options.MaxRounds
        && !(best.IsConvex && best.Outcome.Status == StudyStatus.Infeasible);

    /// <summary>Runs all starts side by side. They share nothing, so the result does not depend on their timing.</summary>
    private async Task<Attempt> SpreadAsync(Coupling coupling, Action<Round>? progress, CancellationToken cancellation)
    {
        var earlier = Rounds;
        for (var start = 0; start < options.Starts; start++)
            Add(coupling, start == 0 ? null : new Draw(options.Seed, start - 1, options.Starts - 1), earlier, progress);
        var (gate, best) = (new Lock(), (Attempt?)null);
        var atOnce = new ParallelOptions
        {
            MaxDegreeOfParallelism = Math.Max(StartsAtOnce, Environment.ProcessorCount),
        };
        await Parallel.ForEachAsync(Current.ToArray(), atOnce, async (first, _) =>
        {
            var attempt = await RunStartAsync(first, cancellation);

            // The workers need to remember only the starts that may still win.
            Attempt? beaten;
            lock (gate)
                (best, beaten) =
                    best is null ? (attempt, null)
                    : Outranks(attempt, best) ? (attempt, best)
                    : (best, attempt);
            await (beaten?.CloseAsync(isFinal: false) ?? Task.CompletedTask);
        });
        return best!;

        static bool Outranks(Attempt a, Attempt b) =>
            a.Outcome.IsBetterThan(b.Outcome) || (!b.Outcome.IsBetterThan(a.Outcome) && a.Index < b.Index);
    }

    private Attempt Add(Coupling coupling, Draw? draw, int earlierRounds, Action<Round>? progress)
    {
        _attempts.Add(
            new Attempt($"{id}-{_attempts.Count}", coupling, _panel.Fork(earlierRounds), options, draw)
            {
                Progress = progress,
                Continues = (draw is null ? _interrupted?.Id : null) ?? "",
                EarlierChange = _interrupted?.Gauge.LargestChange ?? 0,
            }
        );
        _newest = options.Starts == 1 || draw is null ? _attempts[^1] : _newest;
        return _attempts[^1];
    }
}
