using System.Text.Json;
using Parley.Shared.Contract;

namespace Parley.Coordinator.Web;

/// <summary>Writes no more of a result than a page can show: its tables with one row for a vector, and its vectors as curves.</summary>
internal static class StudyData
{
    /// <summary>Three values are read faster as numbers than as a curve.</summary>
    public const int LongestListed = 3;

    // These keep the report of 1,000 disciplines near a megabyte.
    private const int MaxLocalRows = 4000;
    private const int MaxRounds = 600;

    // Each discipline's share of the rows stays between these.
    private const int LeastRowsEach = 2;
    private const int MostRowsEach = 500;

    /// <summary>Everything that the page of one study shows.</summary>
    public static void Write(Utf8JsonWriter json, StudyResult result)
    {
        var rows = new ResultRows(result, LongestListed);
        var each = Math.Clamp(MaxLocalRows / Math.Max(1, result.Disciplines.Length), LeastRowsEach, MostRowsEach);
        var effects = new PriceEffects(result);
        WriteOutline(json, result with { Shared = [] });
        json.WriteNumber("sharedCount", result.Shared.Length);
        json.WriteBoolean("hasPrivateTeams", Array.Exists(result.Disciplines, own => own.Local is null));
        Diagram.Write(json, result);

        // The order of the rows decides which of them are kept, and which get a curve.
        WriteTable(json, "variables", rows.Variables.OrderBy(row => row.Group.IsSingle), each, Curves.OfCopies);
        WriteTable(json, "outputs", rows.AnalysisOutputs.OrderBy(row => row.Group.IsSingle), each, Curves.OfCopies);
        WriteTable(json, "margins", rows.Margins.OrderBy(row => row.Group.Least), each, Curves.OfCopies);
        var limits = rows.Binding.OrderBy(row => row.HasShadowPrices).ThenByDescending(row => row.Group.Greatest);
        WriteTable(json, "limits", limits, each, chartOf: null, WriteShadowPrices);
        WriteTable(
            json,
            "prices",
            rows.Prices.Where(row => double.IsFinite(row.Group.Least))
                .OrderByDescending(row => Math.Abs(effects.Of(row))),
            int.MaxValue,
            Curves.OfTeams,
            effects.Write
        );
    }

    /// <summary>A result with its shared variables, counts and some of its rounds, but with nothing else that grows with a design.</summary>
    public static void WriteOutline(Utf8JsonWriter json, StudyResult result)
    {
        var stride = (result.History.Length / MaxRounds) + 1;
        json.Write(
            result with
            {
                Ranges = [],
                Binding = [],
                Minima = [],
                History =
                [
                    .. result.History.Where(
                        (round, k) => k % stride == 0 || result.History.ElementAtOrDefault(k + 1)?.Start != round.Start
                    ),
                ],
                Disciplines = Array.ConvertAll(result.Disciplines, own =>
                    own with
                    {
                        Local = null,
                        Prices = [],
                        Outputs = [],
                    }
                ),
            }
        );
    }

    /// <param name="each">The most rows of one discipline.</param>
    /// <param name="chartOf">Names the chart that a vector is drawn in; null to draw none.</param>
    /// <param name="writeMore">Writes the fields that only this table's rows have.</param>
    private static void WriteTable(
        Utf8JsonWriter json,
        string name,
        IEnumerable<ResultRow> rows,
        int each,
        Func<ResultRow, Chart>? chartOf,
        Action<Utf8JsonWriter, ResultRow>? writeMore = null
    )
    {
        var kept = new List<ResultRow>();
        var counts = new Dictionary<string, int>();
        var omitted = 0;
        foreach (var row in rows)
        {
            if (row.Discipline is { Name: var owner } && (counts[owner] = counts.GetValueOrDefault(owner) + 1) > each)
                omitted += row.Group.Elements.Length;
            else
                kept.Add(row);
        }

        json.WriteStartObject(name);
        json.WriteNumber("omitted", omitted);
        json.Write("rows", kept, (_, row) =>
        {
            WriteRow(json, row);
            writeMore?.Invoke(json, row);
        });
        if (chartOf is not null)
            Curves.Write(json, kept, chartOf);
        json.WriteEndObject();
    }

    private static void WriteShadowPrices(Utf8JsonWriter json, ResultRow row)
    {
        if (row.ShadowPrices is not { } prices)
            return;
        json.WriteStartObject("shadow");
        json.WriteRounded("least", prices.Least);
        json.WriteRounded("greatest", prices.Greatest);
        json.WriteEndObject();
    }

    private static void WriteRow(Utf8JsonWriter json, ResultRow row)
    {
        json.WriteString("name", row.Group.Name);
        if (row.Discipline is { } discipline)
            json.WriteString("of", discipline.Name);
        if (row.Unit != "")
            json.WriteString("unit", row.Unit);
        json.WriteRounded("least", row.Group.Least);
        if (!row.Group.IsSingle)
        {
            json.WriteRounded("greatest", row.Group.Greatest);
            json.WriteNumber("count", row.Group.Elements.Length);
        }

        if (row.AtBoundCount > 0)
            json.WriteNumber("held", row.AtBoundCount);
        if (row.Ranges.Length == 0)
            return;
        json.WriteRounded("lower", row.Ranges.Min(range => range.Lower));
        json.WriteRounded("upper", row.Ranges.Max(range => range.Upper));
    }
}
