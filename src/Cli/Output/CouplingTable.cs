using System.Text;
using Parley.Coordinator.Methods;
using Parley.Shared.Problems;

namespace Parley.Cli.Output;

/// <summary>Shows who shares what.</summary>
internal static class CouplingTable
{
    private const int MaxNames = 8;

    public static string Of(Coupling coupling)
    {
        var (problem, descriptions) = (coupling.Problem, coupling.Descriptions);
        var owners = descriptions.SelectMany(own => own.Outputs.Select(output => (output, own.Name))).ToDictionary();
        var readers = problem
            .System.Shared.Select(name => (Name: name, Reader: "system"))
            .Concat(
                descriptions.SelectMany(own =>
                    own.Shared.Except(own.Outputs).Select(name => (Name: name, Reader: own.Name))
                )
            )
            .ToLookup(pair => pair.Name, pair => pair.Reader);
        return new StringBuilder()
            .AppendTable(
                ["Discipline", "Runs", ">Shared", ">Local", ">Constraints"],
                problem.Disciplines.Zip(descriptions, (entry, own) => Row(entry, own.Shared.Length))
            )
            .AppendTable(
                ["Shared", ">Start", "Unit", "Computed by", "Read by"],
                coupling
                    .Shared.Take(coupling.ReportedCount)
                    .Select(variable =>
                        (string[])
                            [
                                variable.Name,
                                Terminal.Number(variable.Start),
                                variable.Unit ?? "",
                                owners.GetValueOrDefault(variable.Name, ""),
                                Names([.. readers[variable.Name]]),
                            ]
                    )
            )
            .ToString()
            .TrimStart('\n');
    }

    private static string[] Row(DisciplineEntry entry, int shared) =>
        entry.Model is { } model
            ?
            [
                entry.Name,
                entry.File ?? "embedded",
                $"{shared}",
                $"{model.Local.Length}",
                $"{model.Constraints.Length - model.Outputs.Length}",
            ]
            : [entry.Name, entry.Worker!, $"{shared}", "private", "private"];

    private static string Names(string[] names) =>
        string.Join(", ", names.Take(MaxNames))
        + (names.Length > MaxNames ? $" and {names.Length - MaxNames} more" : "");
}
