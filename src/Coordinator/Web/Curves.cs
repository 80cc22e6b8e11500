using System.Text.Json;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Coordinator.Web;

/// <summary>What the curves of one chart have in common.</summary>
/// <param name="Owner">Empty for a shared vector.</param>
internal sealed record Chart(string Vector, string Owner);

/// <summary>Writes a table's vectors as curves over their indices, as many and as fine as a page has room for.</summary>
internal static class Curves
{
    /// <summary>Four rows of charts. Each costs a browser about 10 ms.</summary>
    private const int MaxCharts = 12;

    /// <summary>More lines than this cannot be told apart.</summary>
    private const int MaxCurvesPerChart = 8;

    /// <summary>About 150 kB for a table. Up to 12 vectors of 1,000 elements are then drawn whole.</summary>
    private const int MaxPoints = 12_000;

    /// <summary>Two for each pixel of the widest chart.</summary>
    private const int MaxPointsPerCurve = 2000;

    /// <summary>The copies of a repeated discipline share a chart.</summary>
    public static Chart OfCopies(ResultRow row) => new(row.Group.Vector, Copy.Group(row.Discipline?.Name ?? ""));

    /// <summary>All teams share the chart of a shared vector.</summary>
    public static Chart OfTeams(ResultRow row) => new(row.Group.Vector, "");

    /// <param name="rows">The most important first.</param>
    public static void Write(Utf8JsonWriter json, IEnumerable<ResultRow> rows, Func<ResultRow, Chart> chartOf)
    {
        var all = rows.Where(row => !row.Group.IsSingle).GroupBy(chartOf).ToArray();
        var charts = all.Take(MaxCharts).ToArray();
        var curveCount = charts.Sum(chart => Math.Min(chart.Count(), MaxCurvesPerChart));
        var maxPoints = Math.Min(MaxPointsPerCurve, MaxPoints / Math.Max(1, curveCount));
        json.WriteNumber("undrawn", all.Length - charts.Length);
        json.Write("charts", charts, (_, chart) =>
        {
            json.WriteString("name", chart.Key.Vector);
            json.WriteString("of", chart.Key.Owner);
            json.WriteString("unit", chart.First().Unit);
            json.WriteNumber("count", chart.Count());
            json.Write("curves", chart.Take(MaxCurvesPerChart), (_, row) => WriteCurve(json, row, maxPoints));
        });
    }

    /// <summary>
    /// The positions of the elements to draw. A curve that is too long keeps its ends, and the least and the greatest element of each
    /// stretch, so that no peak is lost.
    /// </summary>
    public static int[] Thinned(double[] values, int maxPoints)
    {
        if (values.Length <= maxPoints)
            return [.. Enumerable.Range(0, values.Length)];
        var stretch = (int)Math.Ceiling(values.Length / ((maxPoints / 2) - 1.0));
        var kept = new SortedSet<int> { 0, values.Length - 1 };
        foreach (var positions in Enumerable.Range(0, values.Length).Chunk(stretch))
        {
            kept.Add(positions.MinBy(k => values[k]));
            kept.Add(positions.MaxBy(k => values[k]));
        }

        return [.. kept];
    }

    private static void WriteCurve(Utf8JsonWriter json, ResultRow row, int maxPoints)
    {
        var group = row.Group;
        var values = Array.ConvertAll(group.Elements, element => element.Value);
        var kept = Thinned(values, maxPoints);
        json.WriteString("of", row.Discipline?.Name ?? "");
        json.WriteBoolean("isThinned", kept.Length < values.Length);
        json.WriteRounded("numbers", kept.Select(k => (double)NumberOf(k)));
        json.WriteRounded("values", kept.Select(k => values[k]));

        // Elements with several indices are drawn in their order, and need their names to be found again.
        if (group.Numbers is null)
            json.Write("names", Array.ConvertAll(kept, k => group.Elements[k].Name));
        if (row.Ranges.Length == 0)
            return;
        json.WriteRounded("lower", VectorRange.Shortened(Array.ConvertAll(kept, k => row.Ranges[k].Lower)));
        json.WriteRounded("upper", VectorRange.Shortened(Array.ConvertAll(kept, k => row.Ranges[k].Upper)));
        json.WriteRounded("held", kept.Where(k => row.IsAtBound[k]).Select(k => (double)NumberOf(k)));

        int NumberOf(int position) => group.Numbers?[position] ?? position + 1;
    }
}
