namespace Parley.Benchmarks;

/// <summary>Prints a table row by row, as it is measured.</summary>
internal static class Markdown
{
    public static void Heading(params string[] titles)
    {
        Row(titles);
        Console.WriteLine($"|{string.Concat(titles.Select(_ => "---|"))}");
    }

    public static void Row(params string[] cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");
}
