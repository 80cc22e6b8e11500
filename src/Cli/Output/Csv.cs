using System.Globalization;
using System.Text;
using Parley.DisciplineWorker.Simulation;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Models.Prices;

namespace Parley.Cli.Output;

/// <summary>Results as CSV (RFC 4180), with every digit of a number, and with text that no spreadsheet takes for a formula.</summary>
internal static class Csv
{
    public static byte[] History(StudyResult result)
    {
        var names = result.History.SelectMany(round => round.Tracks).Select(track => track.Name).Distinct().ToArray();
        return Of(
            [
                "start",
                "round",
                "objective",
                "disagreement",
                "optimality",
                "barrier",
                "penalty",
                "lowerBound",
                "upperBound",
                .. names,
            ],
            result.History.Select(round =>
                (object?[])
                    [
                        round.Start,
                        round.Number,
                        round.Objective,
                        round.Disagreement,
                        round.Optimality,
                        round.Barrier,
                        round.Penalty,
                        round.Bounds.Lower,
                        round.Bounds.Upper,
                        .. names.Select(name => Array.Find(round.Tracks, track => track.Name == name)?.Target),
                    ]
            )
        );
    }

    public static byte[] Design(StudyResult result)
    {
        var shared = DesignRows("", result.Shared, new RangeTable(result.Ranges, []));
        var local = result.Disciplines.SelectMany(own =>
            own.Local is { } design ? DesignRows(own.Name, design.Variables, design.RangeTable()) : []
        );
        return Of(["discipline", "variable", "value", "lower", "upper", "unit"], shared.Concat(local));
    }

    /// <summary>Every value of a result that belongs to its design but is no variable.</summary>
    public static byte[] Values(StudyResult result) =>
        Of(
            ["discipline", "kind", "name", "value"],
            BindingRows("", result.Binding).Concat(result.Disciplines.SelectMany(ValueRows))
        );

    public static byte[] Derivatives(AnalysisTrial[] trials) =>
        Of(
            ["analysis", "output", "input", "supplied", "difference", "agrees"],
            trials.SelectMany(trial =>
                trial.Derivatives.Select(own =>
                    (object?[])
                        [trial.Name, own.Output, own.Input, own.Supplied, own.Difference, own.Agrees ? "yes" : "no"]
                )
            )
        );

    public static byte[] Of(string[] titles, IEnumerable<object?[]> rows)
    {
        var text = string.Concat(rows.Prepend([.. titles]).Select(row => $"{string.Join(',', row.Select(Cell))}\r\n"));

        // Without a byte-order mark, Excel reads other letters in the local code page.
        return Encoding.UTF8.GetBytes(Ascii.IsValid(text) ? text : $"\uFEFF{text}");
    }

    private static IEnumerable<object?[]> DesignRows(string discipline, NamedValue[] variables, RangeTable ranges)
    {
        foreach (var variable in variables)
        {
            var range = ranges.Of(variable.Name);
            yield return [discipline, variable.Name, variable.Value, range.Lower, range.Upper, range.Unit];
        }
    }

    private static IEnumerable<object?[]> ValueRows(DisciplineResult own) =>
        [
            .. ValueRows(own.Name, "output", own.Local?.Outputs ?? []),
            .. ValueRows(own.Name, "margin", own.Local?.Margins.Reported ?? []),
            .. BindingRows(own.Name, own.Local?.Binding ?? []),
            .. ValueRows(own.Name, "price", own.Prices),
        ];

    private static IEnumerable<object?[]> BindingRows(string discipline, NamedValue[] binding) =>
        ValueRows(discipline, "binding", binding)
            .Concat(ValueRows(discipline, "shadow price", EqualityPrice.ShadowPrices(binding)));

    private static IEnumerable<object?[]> ValueRows(string discipline, string kind, NamedValue[] values) =>
        values.Select(named => (object?[])[discipline, kind, named.Name, named.Value]);

    /// <summary>Whether a character could command the terminal on which the file is shown.</summary>
    private static bool IsCommand(char c) => char.IsControl(c) && c is not ('\n' or '\t');

    private static string Cell(object? value) =>
        value switch
        {
            double number => double.IsFinite(number) ? (number + 0.0).ToString("R", CultureInfo.InvariantCulture) : "",
            string text when text.Any(IsCommand) => Cell(string.Concat(text.Select(c => IsCommand(c) ? ' ' : c))),
            string text when text.TrimStart() is ['=' or '+' or '-' or '@', ..] => Cell($"'{text}"),
            string text when text.Any(",;\"\r\n\t".Contains) => $"\"{text.Replace("\"", "\"\"")}\"",
            _ => $"{value}",
        };
}
