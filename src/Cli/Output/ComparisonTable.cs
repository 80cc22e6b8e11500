using System.Text;
using Parley.Embedded;
using Parley.Shared.Contract;
using static Parley.Cli.Output.Terminal;

namespace Parley.Cli.Output;

/// <summary>The methods side by side.</summary>
internal static class ComparisonTable
{
    public static string Of(List<Entrant> entrants, (string Method, string Reason)[] skipped)
    {
        var text = new StringBuilder()
            .AppendTable(
                [
                    "Method",
                    "Status",
                    ">Objective",
                    ">Disagreement",
                    ">Rounds",
                    ">Evaluations",
                    ">Runs",
                    ">Bytes",
                    ">Seconds",
                ],
                entrants.Select(Row)
            )
            .Append('\n');
        foreach (var result in entrants.Select(entrant => entrant.Result).Where(result => !result.IsSolved))
            text.Append(result.Method).Append(": ").Append(result.Message).Append('\n');
        foreach (var (method, reason) in skipped)
            text.Append(method).Append(" does not apply: ").Append(reason).Append('\n');
        return $"{text.ToString().Trim('\n')}\n";
    }

    public static byte[] Json(string name, List<Entrant> entrants, (string Method, string Reason)[] skipped) =>
        ResultJson.Document(document =>
        {
            document.WriteString("name", name);
            document.Write("results", entrants, (json, entrant) =>
            {
                json.WriteString("method", entrant.Result.Method);
                json.WriteString("status", entrant.Result.Status.Word());
                json.WriteString("message", entrant.Result.Message);
                json.Write("objective", entrant.Result.Objective);
                json.Write("disagreement", entrant.Result.Disagreement);
                json.Write("violation", entrant.Result.Violation);
                json.WriteNumber("rounds", entrant.Result.Rounds);
                json.WriteNumber("evaluations", entrant.Evaluations);
                json.WriteNumber("runs", entrant.Runs);
                json.WriteNumber("derivativeRuns", entrant.Result.Disciplines.Sum(own => own.DerivativeRuns));
                json.WriteNumber("bytes", entrant.Bytes ?? 0);
                json.Write("seconds", entrant.Result.Seconds);
            });
            document.Write("skipped", skipped, (json, entry) =>
            {
                json.WriteString("method", entry.Method);
                json.WriteString("reason", entry.Reason);
            });
        });

    private static string[] Row(Entrant entrant) =>
        [
            entrant.Result.Method,
            entrant.Result.Status.Word(),
            Number(entrant.Result.Objective),
            Rough(entrant.Result.Disagreement),
            $"{entrant.Result.Rounds}",
            $"{entrant.Evaluations}",
            $"{entrant.Runs}",
            entrant.Bytes is { } bytes ? $"{bytes}" : "-",
            $"{entrant.Result.Seconds:0.00}",
        ];
}
