namespace Parley.Shared.Problems.Text;

/// <summary>Keeps a list of any length fit for one line of a message.</summary>
internal static class ShortList
{
    /// <summary>The first items with commas between them, and an ellipsis if there are more.</summary>
    public static string Of(IEnumerable<string> items, int most) =>
        string.Join(", ", items.Take(most + 1).Select((item, k) => k < most ? item : "..."));
}
