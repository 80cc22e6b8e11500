using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Studies;

/// <summary>Puts an attempt's design into the user's names and the user's sense of the objective.</summary>
internal static class Results
{
    /// <param name="settled">Null for the prices that each party finds alone.</param>
    public static StudyResult With(
        this StudyResult blank,
        Attempt attempt,
        Outcome outcome,
        BindingPrices? settled = null
    )
    {
        var (coupling, names) = (attempt.Coupling, Names(attempt.Coupling));
        var result = blank with
        {
            Status = outcome.Status,
            Message = outcome.Message,
            Warnings = [.. coupling.Warnings, .. attempt.Warnings.ToArray()],
            Conflicts = outcome.Conflicts,
            Maximizes = coupling.Problem.Maximizes,
            Ranges =
            [
                .. coupling.Shared.Take(coupling.ReportedCount).Select(own => VariableRange.Of(own.Declared ?? own)),
            ],
        };
        if (outcome.Design is not { } design)
        {
            return result with
            {
                Shared = NamedValue.Zip(
                    names,
                    attempt.System.Design(attempt.HeldPoint ?? StartingPoint.Declared(attempt.System))
                ),
                Disciplines = [.. attempt.Names.Select((_, i) => Of(attempt, i, null, null))],
            };
        }

        var binding = settled ?? BindingPrices.Of(design);
        DisciplineResult[] disciplines =
        [
            .. design.Verdicts.Select((verdict, i) => Of(attempt, i, verdict, binding.Disciplines[i])),
        ];
        return result with
        {
            Warnings = [.. result.Warnings, .. UnreadWarnings(disciplines)],
            Objective = coupling.Problem.Objective(design.Cost),
            Shared = NamedValue.Zip(names, design.Shared),
            Binding = InUsersSense(binding.System, coupling),
            Disciplines = disciplines,
            Disagreement = design.Disagreement,
            Violation = design.Violation,
            Optimality = design.Optimality,
            Bounds = attempt.History.LastOrDefault()?.Bounds ?? default,
        };
    }

    /// <summary>A problem that starts at the targets that an attempt holds.</summary>
    public static Problem StartingAt(Problem problem, Attempt attempt) =>
        problem with
        {
            Shared =
            [
                .. attempt
                    .Coupling.Shared.Take(attempt.Coupling.ReportedCount)
                    .Zip(attempt.System.Design(attempt.HeldPoint), (variable, value) =>
                        (
                            Array.Find(problem.Shared, own => own.Name == variable.Name) ?? new Variable(variable.Name)
                        ) with
                        {
                            GivenStart = value,
                            Scale = variable.Size,
                        }
                    ),
            ],
        };

    /// <summary>Groups the starts that ended in a solution by where they ended, best first.</summary>
    public static Minimum[] Minima(IEnumerable<Attempt> attempts)
    {
        var groups = new List<List<Attempt>>();
        foreach (
            var attempt in attempts
                .Where(attempt => attempt.Outcome.IsSolved)
                .OrderBy(attempt => attempt.Outcome.Design!.Cost)
        )
        {
            if (groups.Find(group => AreTogether(group[0], attempt)) is { } known)
                known.Add(attempt);
            else
                groups.Add([attempt]);
        }

        return
        [
            .. groups.Select(group => new Minimum(
                group[0].Coupling.Problem.Objective(group[0].Outcome.Design!.Cost),
                NamedValue.Zip(Names(group[0].Coupling), group[0].Outcome.Design!.Shared),
                [.. group.Select(attempt => attempt.Index).Order()]
            )),
        ];
    }

    private static bool AreTogether(Attempt first, Attempt second)
    {
        var (a, b) = (first.Outcome.Design!, second.Outcome.Design!);
        var closeness = Math.Max(1e-3, 10 * first.Options.Tolerance);
        return Math.Abs(a.Cost - b.Cost) <= closeness * first.Gauge.Unit(a.Cost, 0)
            && Enumerable
                .Range(0, a.Shared.Length)
                .All(k =>
                    Math.Abs(a.Shared[k] - b.Shared[k])
                    <= Math.Sqrt(closeness) * Math.Max(first.Coupling.Shared[k].Size, Math.Abs(a.Shared[k]))
                );
    }

    private static IEnumerable<string> Names(Coupling coupling) =>
        coupling.Shared.Take(coupling.ReportedCount).Select(variable => variable.Name);

    private static DisciplineResult Of(Attempt attempt, int i, Verdict? verdict, NamedValue[]? binding)
    {
        var local = binding is null ? null : verdict!.Local! with { Binding = InUsersSense(binding, attempt.Coupling) };
        return new DisciplineResult(attempt.Names[i], local, Prices(attempt.Coupling, i, verdict), 0)
        {
            Outputs = attempt.Coupling.Descriptions[i].Outputs,
        };
    }

    private static NamedValue[] InUsersSense(NamedValue[] binding, Coupling coupling) =>
        coupling.Problem.Maximizes ? EqualityPrice.Maximizing(binding) : binding;

    /// <summary>The copies of a discipline that leave the same variables unread give one warning between them.</summary>
    private static IEnumerable<string> UnreadWarnings(DisciplineResult[] disciplines) =>
        disciplines
            .Where(own => own.Local?.Unread.Length > 0)
            .GroupBy(own => Faults.List(ValueGroup.Names(own.Local!.Unread)))
            .Select(group =>
                $"nothing reads {group.Key} in {Faults.List(ValueGroup.Names(group.Select(own => own.Name)))}, "
                + (
                    group.First().Local!.Unread.Length == 1
                        ? "so it stays at its start"
                        : "so they stay at their starts"
                )
            );

    private static NamedValue[] Prices(Coupling coupling, int discipline, Verdict? verdict) =>
        [
            .. coupling
                .Reads[discipline]
                .Zip(verdict?.Prices ?? Enumerable.Repeat(double.NaN, int.MaxValue))
                .Where(pair => pair.First < coupling.ReportedCount)
                .Select(pair => new NamedValue(
                    coupling.Shared[pair.First].Name,
                    coupling.Problem.Objective(pair.Second)
                )),
        ];
}
