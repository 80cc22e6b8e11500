using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Coordinator.Studies;

/// <summary>Puts an attempt's design into the user's names and the user's sense of the objective.</summary>
internal static class Results
{
    public static StudyResult With(this StudyResult blank, Attempt attempt, Outcome outcome)
    {
        var coupling = attempt.Coupling;
        var names = coupling.Shared.Take(coupling.ReportedCount).Select(variable => variable.Name);
        var result = blank with { Status = outcome.Status, Message = outcome.Message, Warnings = [.. coupling.Warnings, .. attempt.Warnings] };
        if (outcome.Design is not { } design)
            return result with { Shared = NamedValue.Zip(names, attempt.System.Design(StartingPoint.Declared(attempt.System))) };
        return result with
        {
            Objective = coupling.Problem.Objective(design.Cost),
            Shared = NamedValue.Zip(names, design.Shared),
            Binding = design.Binding,
            Disciplines = [.. design.Verdicts.Select((verdict, i) => new DisciplineResult(attempt.Names[i], verdict.Local, Prices(coupling, i, verdict), 0))],
            Disagreement = design.Disagreement,
            Violation = design.Violation,
            Optimality = design.Optimality,
        };
    }

    private static NamedValue[] Prices(Coupling coupling, int discipline, Verdict verdict) =>
    [
        .. coupling.Reads[discipline].Zip(verdict.Prices).Where(pair => pair.First < coupling.ReportedCount)
            .Select(pair => new NamedValue(coupling.Shared[pair.First].Name, coupling.Problem.Objective(pair.Second))),
    ];
}
