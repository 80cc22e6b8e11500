using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Coordinator.Methods;

/// <summary>Words the ways in which a problem can have no answer, naming who and what is to blame. Every method uses them.</summary>
internal static class Faults
{
    /// <summary>A variable this many times larger than its first size, and than one, has run away.</summary>
    private const double RunawaySizes = 1e15;

    /// <summary>Where one variable has run away, those that are this many times their first size are named with it.</summary>
    private const double RemoteSizes = 1e6;

    // Relative errors up to these count as none in a design that has run away, since no method settles out there.
    private const double RemoteViolation = 0.3;
    private const double RemoteDisagreement = 0.1;

    private const int MaxNamed = 6;

    public static Outcome MasterStalled { get; } =
        new(StudyStatus.Stalled, "the master problem could not be solved") { IsDeadEnd = true };

    public static Outcome Budget { get; } =
        new(
            StudyStatus.Limit,
            "stopped at the budget of runs; raise it with --max-runs, and the runs so far will not be repeated"
        );

    public static Outcome Limit(StudyOptions options) =>
        new(StudyStatus.Limit, $"stopped at the limit of {options.MaxRounds} rounds; raise it with --max-rounds");

    public static Outcome? AtStart(Attempt attempt, bool isSystemUndefined, Opening[] openings)
    {
        if (isSystemUndefined)
            return Undefined("the system", StartingPoint.Fault(attempt.System));
        if (attempt.System.Contradiction() is { } constraint)
            return new Outcome(
                StudyStatus.Infeasible,
                $"the system's constraint '{constraint.Name}' cannot hold, since nothing in it can move"
            );
        var index = Array.FindIndex(openings, opening => opening.Status != ResponseStatus.Solved);
        if (index >= 0 && openings[index].Status == ResponseStatus.RunFailed)
        {
            return new Outcome(
                StudyStatus.Failed,
                $"a simulation of the discipline '{attempt.Names[index]}' failed at the start{(openings[index].Message is "" ? "" : $" ({openings[index].Message})")}; its team's log has the cause"
            );
        }

        return index < 0
            ? null
            : OfDiscipline(attempt.Names[index], openings[index].Status, openings[index].Message) with
            {
                IsDeadEnd = false,
            };
    }

    /// <summary>Blames the first discipline that could not solve its subproblem.</summary>
    /// <param name="wasFeasible">Whether all have solved it before. Targets do not change its feasible set, so none is infeasible.</param>
    public static Outcome Unsolved(Attempt attempt, Trial trial, bool wasFeasible)
    {
        var index = Array.FindIndex(trial.Responses, response => response.Status == ResponseStatus.Infeasible);
        index =
            index >= 0 ? index : Array.FindIndex(trial.Responses, response => response.Status != ResponseStatus.Solved);
        var (status, detail) = (trial.Responses[index].Status, trial.Responses[index].Message);
        return OfDiscipline(
            attempt.Names[index],
            wasFeasible && status != ResponseStatus.Unbounded ? ResponseStatus.Stalled : status,
            detail
        );
    }

    public static Outcome SystemInfeasible(Attempt attempt, double[] point)
    {
        var name = new Certificate(
            attempt.System,
            point,
            point,
            new double[attempt.System.RowCount],
            point.Length,
            []
        ).MostViolated;
        return new Outcome(
            StudyStatus.Infeasible,
            $"no design was found that meets the system's own constraints{Detail($"'{name}'", "is violated most")}"
        );
    }

    /// <summary>Names the disciplines and shared variables whose prices hold a lasting disagreement in place.</summary>
    public static Outcome Conflict(Attempt attempt, double[][] prices, double[] sizes)
    {
        var pulls = attempt
            .Targets.SelectMany(
                (targets, i) =>
                    targets.Select(
                        (target, k) => (Discipline: i, Target: target, Pull: Math.Abs(prices[i][k]) * sizes[target])
                    )
            )
            .OrderByDescending(entry => (float)entry.Pull)
            .ToArray();
        var strong = Array.FindAll(pulls, entry => entry.Pull >= 0.05 * pulls[0].Pull);
        var teams = strong.Select(entry => attempt.Names[entry.Discipline]).Distinct().ToArray();
        var variables = List(strong.Select(entry => TargetName(attempt, entry.Target)).Distinct().ToArray());
        var conflict =
            teams.Length > 1
                ? $"the disciplines {List(teams)} cannot agree on {variables}"
                : $"the discipline {List(teams)} cannot agree with the system's constraints on {variables}";
        return new Outcome(StudyStatus.Infeasible, $"no feasible design was found: {conflict}")
        {
            IsDeadEnd = true,
            Conflicts = Array.ConvertAll(strong, entry => new Conflict(
                attempt.Names[entry.Discipline],
                TargetName(attempt, entry.Target)
            )),
        };
    }

    public static bool RunsAway(Attempt attempt, double[] point) =>
        Enumerable.Range(0, attempt.System.SharedCount).Any(j => Reach(attempt, j, point[j]) > RunawaySizes);

    /// <summary>A design that has run away shows the problem unbounded only if it is about feasible, and far better than the start.</summary>
    /// <param name="suspect">The discipline that holds the most remote variable, if that is known.</param>
    public static Outcome Runaway(Attempt attempt, Design design, int? suspect = null)
    {
        var names = Remote(attempt, design, suspect);
        var isAboutFeasible = design.Violation <= RemoteViolation && design.Disagreement <= RemoteDisagreement;
        if (isAboutFeasible && attempt.Gauge.IsFarBelowStart(design.Cost))
            return Unbounded(names) with { Design = design };
        var message = $"{names} ran away without reaching a better feasible design; add a bound";
        return new Outcome(StudyStatus.Stalled, message, design) { IsDeadEnd = true };
    }

    public static Outcome Divergence(Attempt attempt, Design design, int? suspect) =>
        new(
            StudyStatus.Stalled,
            $"{Remote(attempt, design, suspect)} ran away while the objective stopped improving; add a bound",
            design
        )
        {
            IsDeadEnd = true,
        };

    /// <summary>Takes back a verdict of infeasibility that another method did not bear out.</summary>
    public static Outcome Unconfirmed(Outcome infeasible) =>
        infeasible with
        {
            Status = StudyStatus.Stalled,
            Message =
                $"{infeasible.Message}; the steps broke down before that was confirmed, so the problem may be feasible",
            IsDeadEnd = true,
        };

    public static Outcome Plateau(Design design) =>
        new(
            StudyStatus.Stalled,
            "the objective is flat around this design, so nothing shows whether it is a minimum or a plateau; choose other starts",
            design
        )
        {
            IsDeadEnd = true,
        };

    public static Outcome Unbounded(string variables) =>
        new(
            StudyStatus.Unbounded,
            $"the objective improves without limit, with no end to {variables}; add a bound or a constraint"
        );

    public static Outcome OfDiscipline(string name, ResponseStatus status, string detail) =>
        status switch
        {
            ResponseStatus.Infeasible => new Outcome(
                StudyStatus.Infeasible,
                $"the discipline '{name}' finds no design that meets its own constraints, whatever the targets{Detail(detail, "is violated most")}"
            )
            {
                Conflicts = [new(name, "")],
            },
            ResponseStatus.Unbounded => Unbounded(
                $"{(detail == "" ? "a variable" : detail)} in the discipline '{name}'"
            ),
            ResponseStatus.Undefined => Undefined($"the discipline '{name}'", detail),
            _ => new Outcome(StudyStatus.Stalled, $"the discipline '{name}' could not solve its subproblem")
            {
                IsDeadEnd = true,
            },
        };

    /// <summary>Names the variables that have run away, as far as their teams reveal them.</summary>
    private static string Remote(Attempt attempt, Design design, int? suspect)
    {
        var system = attempt.System;
        var shared = Enumerable
            .Range(0, system.SharedCount)
            .Select(j => new NamedValue(TargetName(attempt, j), Reach(attempt, j, design.Shared[system.Free[j]])))
            .Where(own => own.Value >= RemoteSizes)
            .OrderByDescending(own => own.Value)
            .Select(own => own.Name)
            .ToArray();
        if (shared.Length > 0)
            return List(shared);
        var locals =
            from pair in design.Verdicts.Zip(attempt.Names)
            from variable in pair.First.Local?.Variables ?? []
            where Math.Abs(variable.Value) >= RemoteSizes
            orderby Math.Abs(variable.Value) descending
            select $"'{variable.Name}' in the discipline '{pair.Second}'";
        return locals.FirstOrDefault()
            ?? (suspect is { } index ? $"a variable in the discipline '{attempt.Names[index]}'" : "a variable");
    }

    private static double Reach(Attempt attempt, int target, double value) =>
        double.IsFinite(attempt.System.Upper[target] - attempt.System.Lower[target])
            ? 0
            : Math.Abs(value) / Math.Max(1, attempt.System.Size[target]);

    private static Outcome Undefined(string who, string detail) =>
        new(
            StudyStatus.Failed,
            $"{who} is undefined at the start{Detail(detail, "is not a finite number")}; choose other starts, or add bounds"
        );

    private static string Detail(string subject, string predicate) =>
        subject is "" or "''" ? "" : $" ({subject} {predicate})";

    private static string TargetName(Attempt attempt, int target) =>
        attempt.System.Variables[attempt.System.Free[target]].Name;

    public static string List(string[] names) =>
        names.Length switch
        {
            1 => $"'{names[0]}'",
            > MaxNamed => $"'{string.Join("', '", names[..MaxNamed])}' and {names.Length - MaxNamed} more",
            _ => $"'{string.Join("', '", names[..^1])}' and '{names[^1]}'",
        };
}
