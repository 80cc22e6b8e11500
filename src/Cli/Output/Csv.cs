using System.Globalization;
using System.Text;
using Parley.Shared.Contract;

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

    public static byte[] Design(StudyResult result) =>
        Of(
            ["discipline", "variable", "value", "lower", "upper", "unit"],
            result
                .Disciplines.Where(own => own.Local is not null)
                .Select(own => (own.Name, own.Local!.Variables, own.Local.Ranges))
                .Prepend((Name: "", Variables: result.Shared, result.Ranges))
                .SelectMany(own =>
                    own.Variables.LeftJoin(
                        own.Ranges,
                        named => named.Name,
                        range => range.Name,
                        (named, range) =>
                            (object?[])[own.Name, named.Name, named.Value, range?.Lower, range?.Upper, range?.Unit]
                    )
                )
        );

    public static byte[] Of(string[] titles, IEnumerable<object?[]> rows)
    {
        var text = string.Concat(rows.Prepend([.. titles]).Select(row => $"{string.Join(',', row.Select(Cell))}\r\n"));

        // Without a byte-order mark, Excel reads other letters in the local code page.
        return Encoding.UTF8.GetBytes(Ascii.IsValid(text) ? text : $"\uFEFF{text}");
    }

    private static string Cell(object? value) =>
        value switch
        {
            double number => double.IsFinite(number) ? (number + 0.0).ToString("R", CultureInfo.InvariantCulture) : "",
            string text when text.TrimStart() is ['=' or '+' or '-' or '@', ..] => Cell($"'{text}"),
            string text when text.Any(",;\"\r\n\t".Contains) => $"\"{text.Replace("\"", "\"\"")}\"",
            _ => $"{value}",
        };
}
