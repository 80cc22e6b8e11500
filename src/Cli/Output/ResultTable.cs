using System.Text;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Models;
using static Parley.Cli.Output.Terminal;

namespace Parley.Cli.Output;

/// <summary>The closing table of a solve.</summary>
internal static class ResultTable
{
    /// <summary>Prints a result and its warnings, and returns the exit status that goes with it.</summary>
    /// <param name="json">The result as JSON, to print that instead of the table.</param>
    public static int Show(StudyResult result, byte[]? json)
    {
        Commands.Warn(result.Warnings);
        if (json is not null)
            Print(json);
        else
            Print(Of(result));

        // Whoever sent the result to a program or a file must still see that it is no solution.
        return result.IsSolved ? Commands.Success
            : json is not null || Console.IsOutputRedirected
                ? Commands.Fail(Commands.Failure, $"{result.Status.Word()}: {result.Message}")
            : Commands.Failure;
    }

    private static string Of(StudyResult result)
    {
        var text = new StringBuilder(
            $"{result.Name}: {result.Status.Word()} after {result.Rounds} rounds of {result.Method}, in {result.Seconds:0.00} s\n"
        );
        text.Append(result.Message).Append('\n');
        if (double.IsFinite(result.Objective))
            text.Append("\nObjective  ").Append(Number(result.Objective)).Append('\n');
        if (result.Bounds != default)
            text.Append("Bounds     ")
                .Append(Number(result.Bounds.Lower ?? double.NaN))
                .Append(" to ")
                .Append(Number(result.Bounds.Upper ?? double.NaN))
                .Append('\n');
        return text.AppendTable([">Minimum", ">Starts", "At"], result.Minima.Select(Row))
            .AppendTable(
                ["Variable", "Of", ">Value"],
                Rows(result, "shared", result.Shared, own => own.Local?.Variables)
            )
            .AppendTable(["Binding", "Of", ">Price"], Rows(result, "system", result.Binding, own => own.Local?.Binding))
            .AppendTable(["Price of", "To", ">Per unit"], Rows(result, "", [], own => own.Prices))
            .ToString();
    }

    private static IEnumerable<string[]> Rows(
        StudyResult result,
        string owner,
        NamedValue[] first,
        Func<DisciplineResult, NamedValue[]?> select
    ) =>
        first
            .Select(named => Row(named, owner))
            .Concat(result.Disciplines.SelectMany(own => (select(own) ?? []).Select(named => Row(named, own.Name))));

    private static string[] Row(Minimum minimum) =>
        [
            Number(minimum.Objective),
            $"{minimum.Starts.Length}",
            string.Join(", ", minimum.Shared.Take(4).Select(named => $"{named.Name} = {Number(named.Value)}"))
                + (minimum.Shared.Length > 4 ? ", ..." : ""),
        ];

    private static string[] Row(NamedValue named, string owner) => [named.Name, owner, Number(named.Value)];
}
