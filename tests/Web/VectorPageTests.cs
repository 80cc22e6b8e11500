using System.Text.Json.Nodes;
using Microsoft.Playwright;
using Parley.Benchmarks;
using Parley.Coordinator.Web;
using Parley.Shared.Contract;
using Parley.Shared.Models;

namespace Parley.Tests.Web;

public sealed class VectorPageTests
{
    [LinuxFact(Browser.Program)]
    public async Task Every_kind_of_vector_is_a_curve_and_one_row()
    {
        var solved = await Solving.Parse(WideProblem.Text).SolveAsync();
        var beam = solved.Discipline("beam");
        var outputs = Vector("stress", 50, k => k / 10.0);
        var result = solved with
        {
            Disciplines = [solved.Discipline("air"), beam with { Local = beam.Local! with { Outputs = outputs } }],
        };
        using var folder = new Scratch();
        var path = Path.Combine(folder.Path, "wide.html");
        File.WriteAllBytes(path, Page.OfStudy(result));
        await using var browser = await Browser.StartAsync();
        var page = browser.Page;
        await browser.OpenAsync(path);

        Assert.Equal(["load (N/m)", "skin (mm) – beam", "slope – beam"], await TextsAsync("#design figcaption"));
        Assert.Equal(5, await page.Locator("#design tbody tr").CountAsync());
        Assert.Contains("120 values, 64 at a bound", await page.InnerTextAsync("#design tbody"));
        Assert.Equal(["stress – beam"], await TextsAsync("#analyses figcaption"));
        Assert.Equal(["grid – beam", "strength – beam"], (await TextsAsync("#room figcaption")).Order());
        Assert.Equal(["Price of load (per N/m)"], await TextsAsync("#costs figcaption"));
        Assert.Equal(["load[21]", "load[61]", "load[101]", "span"], await TextsAsync("#closing figcaption"));
        Assert.Contains("load[1..120] and span", await page.InnerTextAsync("#diagram"));
        Assert.Contains("grid[4,3]: margin = 2.1", await page.InnerTextAsync("#room"));

        await page.PressAsync("#variables-curve-1", "Home");
        await page.GetByText("element 1: skin = 1.60769, lower = 0.8, upper = 5").WaitForAsync();
        await page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await BrowserTests.ShootAsync(page, "vectors");
        Assert.Empty(browser.Errors);

        Task<IReadOnlyList<string>> TextsAsync(string selector) => page.Locator(selector).AllInnerTextsAsync();
    }

    [Fact]
    public void A_very_long_vector_keeps_its_peak_and_leaves_the_page_small()
    {
        var field = Vector("field", 200_000, k => k == 123_457 ? 99 : Math.Sin(k));
        var result = new StudyResult("p", "mco", StudyStatus.Optimal, "")
        {
            Shared = field,
            Disciplines = [new("a", null, field, 1) { Outputs = Array.ConvertAll(field, element => element.Name) }],
        };

        var bytes = Page.Json(json => StudyData.Write(json, result));
        var curve = JsonNode.Parse(bytes)!["variables"]!["charts"]![0]!["curves"]![0]!;
        var peak = curve["numbers"]!.AsArray().GetValues<int>().ToList().IndexOf(123_457);
        Assert.Equal(99, (double)curve["values"]![peak]!);
        Assert.InRange(bytes.Length, 1, 100_000);
    }

    [Fact]
    public async Task A_long_vector_does_not_crowd_other_variables_out_of_the_history()
    {
        var problem = Solving.Parse(
            """
            shared: {z: {size: 30}, p: }
            disciplines:
              a: {minimize: "sum((z[i] - i)^2 for i in 1..30) + p^2"}
              b: {minimize: "sum(z[i]^2 for i in 1..30)"}
            """
        );
        var tracks = (await problem.SolveAsync()).History[^1].Tracks;
        Assert.Equal(["z[6]", "z[16]", "z[26]", "p"], tracks.Select(track => track.Name));
    }

    private static NamedValue[] Vector(string name, int size, Func<int, double> value) =>
        [.. Enumerable.Range(1, size).Select(k => new NamedValue($"{name}[{k}]", value(k)))];
}
