using System.Text;
using Parley.Coordinator.Methods;
using Parley.Shared.Contract;
using Parley.Shared.Models;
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
        var starts = coupling.Shared.Take(coupling.ReportedCount).Select(own => new NamedValue(own.Name, own.Start));
        return new StringBuilder()
            .AppendTable(
                ["Discipline", "Runs", ">Shared", ">Local", ">Constraints"],
                problem.Disciplines.Zip(descriptions, (entry, own) => Row(entry, own.Shared.Length))
            )
            .AppendTable(
                ["Shared", ">Start", "Unit", "Computed by", "Read by"],
                ValueGroup.Of(starts, Terminal.LongestListed).Select(SharedRow)
            )
            .ToString()
            .TrimStart('\n');

        string[] SharedRow(ValueGroup group)
        {
            var names = Array.ConvertAll(group.Elements, element => element.Name);
            return
            [
                group.Name,
                Terminal.Span(group),
                coupling.Shared[coupling.IndexOf(names[0])].Unit ?? "",
                Names(names.Where(owners.ContainsKey).Select(name => owners[name])),
                Names(names.SelectMany(name => readers[name])),
            ];
        }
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

    /// <summary>The copies of a repeated discipline are named as one.</summary>
    private static string Names(IEnumerable<string> disciplines)
    {
        var names = ValueGroup.Names(disciplines.Distinct());
        return string.Join(", ", names.Take(MaxNames))
            + (names.Length > MaxNames ? $" and {names.Length - MaxNames} more" : "");
    }
}
