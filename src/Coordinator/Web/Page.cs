using System.Net;
using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using Parley.Shared.Contract;

namespace Parley.Coordinator.Web;

/// <summary>Makes one HTML file that needs nothing else. Reports and the dashboard differ only in the data that it holds.</summary>
internal static class Page
{
    /// <summary>A sweep has a chart for each of this many shared variables.</summary>
    private const int MaxSwept = 12;

    private static readonly string Script =
        $"{Assets("uPlot.iife.min.js")}\n(() => {{\n\"use strict\";\n{Assets(".js", "uPlot")}}})();";

    public static byte[] OfStudy(StudyResult result) =>
        Of("study", result.Name, json => json.Write("results", [result], StudyData.Write));

    public static byte[] OfComparison(string name, IEnumerable<StudyResult> results) =>
        Of("comparison", name, json =>
            json.Write(
                "results",
                results.Select(result =>
                    result with
                    {
                        Shared = [],
                        History = [.. result.History.Select(round => round with { Tracks = [] })],
                    }
                ),
                StudyData.WriteOutline
            )
        );

    public static byte[] OfSweep(
        string name,
        string constant,
        IReadOnlyList<(double Value, StudyResult Result)> points
    ) => Of("sweep", name, json =>
        {
            json.WriteString("constant", constant);
            json.WriteStartArray("values");
            foreach (var point in points)
                json.WriteNumberValue(point.Value);
            json.WriteEndArray();
            json.Write(
                "results",
                points.Select(point =>
                    point.Result with
                    {
                        History = [],
                        Shared =
                        [
                            .. ValueGroup.SinglesFirst(point.Result.Shared, StudyData.LongestListed).Take(MaxSwept),
                        ],
                    }
                ),
                StudyData.WriteOutline
            );
        });

    /// <param name="study">The study to open at first; empty for the list.</param>
    public static byte[] OfDashboard(string study) => Of("live", "Parley", json => json.WriteString("study", study));

    /// <summary>JSON in which the default encoder has escaped every character that could end a script element.</summary>
    public static byte[] Json(Action<Utf8JsonWriter> write)
    {
        using var bytes = new MemoryStream();
        using (var json = new Utf8JsonWriter(bytes))
        {
            json.WriteStartObject();
            write(json);
            json.WriteEndObject();
        }

        return bytes.ToArray();
    }

    private static byte[] Of(string kind, string name, Action<Utf8JsonWriter> write)
    {
        var data = Json(json =>
        {
            json.WriteString("kind", kind);
            json.WriteString("name", name);
            write(json);
        });
        var hash = Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(Script)));
        return Encoding.UTF8.GetBytes(
            $"""
            <!doctype html>
            <html lang="en">
            <head>
            <meta charset="utf-8">
            <meta name="viewport" content="width=device-width, initial-scale=1">
            <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'sha256-{hash}'; style-src 'unsafe-inline'; img-src data:; connect-src 'self'">
            <title>{WebUtility.HtmlEncode(name)}</title>
            <link rel="icon" href="data:,">
            <style>{Assets(".css")}</style>
            </head>
            <body>
            <div id="alert" class="bad" role="alert" style="text-align:center"></div>
            <main></main>
            <noscript>This page draws itself with JavaScript.</noscript>
            <script id="data" type="application/json">{Encoding.UTF8.GetString(data)}</script>
            <script>{Script}</script>
            <!-- The charts are drawn by uPlot.
            {Assets("LICENSE")}-->
            </body>
            </html>
            """
        );
    }

    /// <summary>The embedded files whose names end so, in the order of their names.</summary>
    private static string Assets(string ending, string except = "/") =>
        string.Join(
            '\n',
            typeof(Page)
                .Assembly.GetManifestResourceNames()
                .Where(name => name.EndsWith(ending, StringComparison.Ordinal) && !name.Contains(except))
                .Order(StringComparer.Ordinal)
                .Select(name =>
                {
                    using var reader = new StreamReader(typeof(Page).Assembly.GetManifestResourceStream(name)!);
                    return reader.ReadToEnd().ReplaceLineEndings("\n");
                })
        );
}
