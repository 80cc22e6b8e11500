using System.Text;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using static Parley.Cli.Output.Terminal;

namespace Parley.Cli.Output;

/// <summary>The closing table of a solve.</summary>
internal static class ResultTable
{
    public static string Of(StudyResult result)
    {
        var text = new StringBuilder($"{result.Name}: {result.Status.Word()} after {result.Rounds} rounds of {result.Method}, in {result.Seconds:0.00} s\n");
        text.Append(result.Message).Append('\n');
        if (double.IsFinite(result.Objective))
            text.Append("\nObjective  ").Append(Number(result.Objective)).Append('\n');
        return text
            .AppendTable(["Variable", "Of", ">Value"], Rows(result, "shared", result.Shared, own => own.Local?.Variables))
            .AppendTable(["Binding", "Of", ">Price"], Rows(result, "system", result.Binding, own => own.Local?.Binding))
            .AppendTable(["Price of", "To", ">Per unit"], Rows(result, "", [], own => own.Prices))
            .ToString();
    }

    private static IEnumerable<string[]> Rows(StudyResult result, string owner, NamedValue[] first, Func<DisciplineResult, NamedValue[]?> select) =>
        first.Select(named => Row(named, owner)).Concat(result.Disciplines.SelectMany(own => (select(own) ?? []).Select(named => Row(named, own.Name))));

    private static string[] Row(NamedValue named, string owner) => [named.Name, owner, Number(named.Value)];
}
