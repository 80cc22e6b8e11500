using Microsoft.Playwright;

namespace Parley.Benchmarks;

/// <summary>One page in Debian's Chromium, with every error that its console shows.</summary>
internal sealed class Browser(IPlaywright playwright, IBrowser browser, IPage page) : IAsyncDisposable
{
    public const string Program = "/usr/bin/chromium";

    public IPage Page => page;

    public List<string> Errors { get; } = [];

    /// <param name="token">The password to give when a server asks for one.</param>
    public static async Task<Browser> StartAsync(string? token = null)
    {
        var playwright = await Playwright.CreateAsync();
        var browser = await playwright.Chromium.LaunchAsync(
            new() { ExecutablePath = Program, Args = ["--no-proxy-server"] }
        );
        var credentials = token is null ? null : new HttpCredentials { Username = "anyone", Password = token };
        var own = new Browser(
            playwright,
            browser,
            await browser.NewPageAsync(
                new()
                {
                    ViewportSize = new() { Width = 1200, Height = 860 },
                    HttpCredentials = credentials,
                }
            )
        );
        own.Page.SetDefaultTimeout(120_000);
        own.Page.Console += (_, message) => own.Errors.AddRange(message.Type == "error" ? [message.Text] : []);
        own.Page.PageError += (_, error) => own.Errors.Add(error);
        own.Page.Dialog += (_, dialog) => dialog.AcceptAsync();
        return own;
    }

    /// <summary>Opens a file, and returns the milliseconds from the request until it has been painted.</summary>
    public async Task<int> OpenAsync(string path)
    {
        await page.GotoAsync(new Uri(path).AbsoluteUri);
        return Errors.Count > 0
            ? throw new IOException(Errors[0])
            : int.Parse(
                (await page.Locator("body[data-drawn]").GetAttributeAsync("data-drawn"))!,
                System.Globalization.CultureInfo.InvariantCulture
            );
    }

    public async ValueTask DisposeAsync()
    {
        await browser.DisposeAsync();
        playwright.Dispose();
    }
}
