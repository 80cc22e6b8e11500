using Microsoft.Playwright;
using Parley.Benchmarks;
using Parley.Coordinator.Web;
using Parley.Shared.Contract;

namespace Parley.Tests.Web;

/// <summary>Set PARLEY_TEST_SCREENSHOTS to a folder to keep a picture of each page.</summary>
public sealed class BrowserTests
{
    private const string Markup = "</script><img src=x onerror=alert(1)>";
    private static readonly string Reducer = Solving.Example("speed-reducer/problem.yaml");

    [LinuxFact(Browser.Program)]
    public async Task The_dashboard_follows_one_study_to_its_end_and_cancels_another()
    {
        await using var cluster = new Cluster();
        var release = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        await cluster.ServeAsync(Solving.Load(Reducer), wrap: (name, inner) =>
            Meddler.Delaying(inner, (id, cancellation) =>
                name == "gears" && id >= Meddler.MidStudy ? release.Task.WaitAsync(cancellation) : Task.CompletedTask
            )
        );
        var address = await cluster.StartCoordinatorAsync(token: new("sesame"));
        var text = File.ReadAllText(Solving.Example("speed-reducer/study.yaml"));
        Array.ForEach(["followed", "unwanted"], name =>
            cluster.Studies!.Submit(new() { Problem = text.Replace("speed-reducer", name) })
        );

        using var http = new HttpClient(new SocketsHttpHandler { UseProxy = false }) { BaseAddress = address };
        Assert.Equal(System.Net.HttpStatusCode.Unauthorized, (await http.GetAsync("api/studies")).StatusCode);
        http.DefaultRequestHeaders.Authorization = new("Bearer", "sesame");
        Assert.Equal(
            System.Net.HttpStatusCode.Forbidden,
            (await http.PostAsync("api/studies/any/cancel", null)).StatusCode
        );

        await using var browser = await Browser.StartAsync("sesame");
        var page = browser.Page;
        await page.GotoAsync($"{address}");
        await page.GetByText("Waiting for gears.").First.WaitForAsync();
        await ShootAsync(page, "list");
        await page.GetByRole(AriaRole.Link, new() { Name = "unwanted" }).PressAsync("Enter");
        await page.GetByRole(AriaRole.Button, new() { Name = "Cancel study" }).PressAsync("Enter");
        await page.Locator("#heading .badge:text('cancelled')").WaitForAsync();

        await page.GetByRole(AriaRole.Link, new() { Name = "All studies" }).ClickAsync();
        await page.GetByRole(AriaRole.Link, new() { Name = "followed" }).ClickAsync();
        await page.Locator("#teams tr:has-text('gears'):has-text('computing')").WaitForAsync();
        await ShootAsync(page, "live");
        release.SetResult();
        await page.Locator("#heading .badge:text('optimal')").WaitForAsync();
        Assert.Contains("2994.35", await page.InnerTextAsync("#heading"));
        Assert.Empty(browser.Errors);
    }

    [LinuxFact(Browser.Program)]
    public async Task The_dashboard_of_a_solve_cancels_it()
    {
        await using var cluster = new Cluster();
        await cluster.ServeAsync(Solving.Load(Reducer), wrap: (_, inner) => Meddler.Hanging(inner, new()));
        cluster.Data.Write(
            "p.yaml",
            File.ReadAllText(Reducer)
                .Replace("file: gears.yaml", $"worker: '{cluster.Workers["gears"]}'")
                .Replace("file: ", $"file: {Path.GetDirectoryName(Reducer)}/")
        );
        await using var browser = await Browser.StartAsync();
        using var solve = new Running(cluster.Data, "parley", ["solve", "p.yaml", "--dashboard", "--json"]);
        await Waiting.UntilAsync(() => solve.ErrorSoFar.Contains("/\n"));
        await browser.Page.GotoAsync(solve.ErrorSoFar.Split('\n')[0].Split(' ')[^1]);
        await browser.Page.Locator("#convergence canvas").First.WaitForAsync();
        await browser.Page.ClickAsync("#cancel");
        await browser.Page.Locator("#heading .badge:text('cancelled')").WaitForAsync();
        Assert.Equal("cancelled", (string?)(await solve.ExitAsync()).Json["status"]);
        Assert.Empty(browser.Errors);
    }

    [LinuxFact(Browser.Program)]
    public async Task Reports_open_from_disk_and_ask_for_nothing()
    {
        using var folder = new Scratch();
        await using var browser = await Browser.StartAsync();
        var (page, requests) = (browser.Page, new List<string>());
        page.Request += (_, request) => requests.Add(request.Url);

        await Running.ParleyAsync(folder, "init");
        await OpenAsync("small", "solve");
        Assert.Matches("wants (more|less) span", await page.InnerTextAsync("#costs"));
        Assert.Equal(3, await page.Locator("#convergence canvas").CountAsync());
        await page.PressAsync("#objective", "Home");
        await page.Locator("#convergence .readout:text-matches('^round [0-9]:')").First.WaitForAsync();

        // The least of x² with x = 3 is 9, and it rises by 6 for each unit of the 3. With y = -2 it falls by 4.
        const string Equalities =
            "shared: {x: , y: , z: }\nminimize: x^2 + y^2 + z\n"
            + "disciplines: {a: {constraints: {up: x == 3, down: y == -2, floor: z >= 1}}}";
        await OpenAsync("equalities", "solve", folder.Write("equalities.yaml", Equalities));
        Assert.Matches(
            @"relief\s+Shadow price\s+floor\s+a\s+1\s+up\s+a\s+6\s+6\s+down\s+a\s+4\s+−4\s*$",
            await page.InnerTextAsync("#costs")
        );

        await OpenAsync("infeasible", "solve", Suite.Find("awkward/teams_disagree").Path);
        Assert.Contains(" and ", await page.InnerTextAsync("#conflict tbody"));
        await OpenAsync("comparison", "compare");
        Assert.Contains("benders", await page.InnerTextAsync("#convergence"));
        await OpenAsync("sweep", "sweep", "--vary", "payload=6000:12000:7");
        Assert.Equal(7, await page.Locator("#values tbody tr").CountAsync());

        await page.EmulateMediaAsync(new() { ColorScheme = ColorScheme.Dark });
        await OpenAsync("large", "solve", folder.Write("large.yaml", Families.Text(new Shape(true, 1000, 10, 10))));
        Assert.Contains("× 1,000", await page.InnerTextAsync("#diagram"));
        await page.FillAsync("#workers-filter", "[777]");
        Assert.Equal(1, await page.Locator("#teams tbody tr").CountAsync());

        var hostile = new StudyResult(Markup, "mco", StudyStatus.Optimal, Markup)
        {
            Warnings = [Markup],
            Shared = [new("constructor", 1)],
            Disciplines = [new(Markup, null, [new("constructor", 2)], 1)],
        };
        File.WriteAllBytes(Path.Combine(folder.Path, "hostile.html"), Page.OfStudy(hostile));
        await browser.OpenAsync(Path.Combine(folder.Path, "hostile.html"));
        Assert.Equal((Markup, 0), (await page.InnerTextAsync("h1"), await page.Locator("img").CountAsync()));
        await Running.ParleyAsync(
            folder,
            "report",
            Path.Combine(Suite.Root, "tests", "Formats", "samples", "result-1.json"),
            "--out",
            "old.html"
        );
        await browser.OpenAsync(Path.Combine(folder.Path, "old.html"));

        Assert.All(requests, url => Assert.Matches("^file:.*html$", url));
        Assert.Empty(browser.Errors);

        async Task OpenAsync(string name, params string[] command)
        {
            await Running.ParleyAsync(folder, [.. command, "--report", $"{name}.html"]);
            await browser.OpenAsync(Path.Combine(folder.Path, $"{name}.html"));
            await ShootAsync(page, name);
        }
    }

    internal static async Task ShootAsync(IPage page, string name)
    {
        if (Environment.GetEnvironmentVariable("PARLEY_TEST_SCREENSHOTS") is { } folder)
            await page.ScreenshotAsync(new() { Path = Path.Combine(folder, $"{name}.png"), FullPage = true });
    }
}
