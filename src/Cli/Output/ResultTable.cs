using System.Text;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems.Text;
using static Parley.Cli.Output.Terminal;

namespace Parley.Cli.Output;

/// <summary>The closing table of a solve.</summary>
internal static class ResultTable
{
    /// <summary>The shared variables that tell one minimum from another, on one line.</summary>
    private const int ShownOfMinimum = 4;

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

    public static string Of(StudyResult result)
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
        var rows = new ResultRows(result, LongestListed);
        return text.AppendTable([">Minimum", ">Starts", "At"], result.Minima.Select(Row))
            .AppendTable(["Variable", "Of", ">Value", "Unit", ""], rows.Variables.Select(row => Row(row, "shared")))
            .AppendTable(["Output", "Of", ">Value", "Unit", ""], rows.AnalysisOutputs.Select(row => Row(row, "")))
            .AppendTable(["Constraint", "Of", ">Margin", "Unit", ""], rows.Margins.Select(row => Row(row, "")))
            .AppendTable(["Binding", "Of", ">Price", ">Shadow price", ""], rows.Binding.Select(BindingRow))
            .AppendTable(["Price of", "To", ">Per unit", "Unit", ""], rows.Prices.Select(row => Row(row, "")))
            .AppendTable(
                ["Discipline", ">Runs", ">For derivatives", ">From the record"],
                result.Disciplines.Where(own => own.Runs + own.ReusedRuns > 0).Select(Row)
            )
            .ToString();
    }

    /// <param name="owner">Whose the row is if it is no discipline's.</param>
    private static string[] Row(ResultRow row, string owner) =>
        [row.Group.Name, row.Discipline?.Name ?? owner, Span(row.Group), row.Unit, Tally(row)];

    private static string[] BindingRow(ResultRow row) =>
        [
            row.Group.Name,
            row.Discipline?.Name ?? "system",
            Span(row.Group),
            row.ShadowPrices is { } signed ? Span(signed) : "",
            Tally(row),
        ];

    private static string Tally(ResultRow row) =>
        row.AtBoundCount > 0 && !row.Group.IsSingle
            ? $"{Count(row.Group)}, {row.AtBoundCount} at a bound"
            : Count(row.Group);

    private static string[] Row(DisciplineResult own) =>
        [
            own.Name,
            $"{own.Runs}",
            own.DerivativeRuns > 0 ? $"{own.DerivativeRuns}" : "",
            own.ReusedRuns > 0 ? $"{own.ReusedRuns}" : "",
        ];

    private static string[] Row(Minimum minimum)
    {
        var groups = ValueGroup.Of(minimum.Shared, LongestListed);
        var shown = groups.Select(group => $"{group.Name} = {Span(group)}");
        return [Number(minimum.Objective), $"{minimum.Starts.Length}", ShortList.Of(shown, ShownOfMinimum)];
    }
}
