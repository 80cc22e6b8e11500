namespace Parley.Shared.Expressions;

/// <summary>Finds the name that a mistyped one was meant to be.</summary>
internal static class Spelling
{
    private const int LongestName = 64;
    private const int MostCandidates = 20_000;

    /// <summary>The end of a message, "; did you mean 'x'?", or nothing if no candidate is near.</summary>
    public static string Suggest(string name, IEnumerable<string> candidates)
    {
        if (name.Length > LongestName)
            return "";
        var allowed = Math.Max(1, (name.Length + 1) / 3);
        var plain = System.Text.Ascii.IsValid(name) ? null : Lookalikes.Plain(name);
        string? nearest = null;
        foreach (var candidate in candidates.Take(MostCandidates))
        {
            if (plain is not null && candidate != name && Lookalikes.Plain(candidate) == plain)
                return $"; '{candidate}' looks the same, but is written with other characters";
            if (Math.Abs(candidate.Length - name.Length) > allowed || candidate == name)
                continue;
            var distance = Distance(name.ToLowerInvariant(), candidate.ToLowerInvariant());
            if (distance <= allowed && distance < Math.Max(name.Length, candidate.Length))
                (nearest, allowed) = (candidate, distance - 1);
        }

        return nearest is null ? "" : $"; did you mean '{nearest}'?";
    }

    /// <summary>The same for a constant that other languages have, or null.</summary>
    public static string? OfConstant(string name) => name == "e" ? "; for e^x write exp(x)" : null;

    /// <summary>Edit distance, with a swap of neighbours as one edit.</summary>
    private static int Distance(string a, string b)
    {
        var cost = new int[a.Length + 1, b.Length + 1];
        for (var i = 0; i <= a.Length; i++)
        {
            for (var j = 0; j <= b.Length; j++)
            {
                cost[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1,
                            cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[a.Length, b.Length];
    }
}
