namespace Parley.Shared.Models;

/// <summary>
/// One of several spread-out starts. Together they form a Latin hypercube, in which each variable's order of strata depends only on
/// the seed and its name. So each team draws its own local variables, and learns nothing of the others'.
/// </summary>
internal sealed record Draw(int Seed, int Index, int Count)
{
    /// <summary>The variable with its start drawn, and its size kept.</summary>
    /// <param name="owner">The discipline of a local variable; empty for a shared one.</param>
    public Variable Of(Variable variable, string owner)
    {
        var hash = (uint)Seed;
        foreach (var letter in $"{owner}.{variable.Name}")
            hash = (hash ^ letter) * 16777619;

        // Streams of neighbouring seeds are correlated unless the seeds are mixed.
        hash = (hash ^ (hash >> 16)) * 0x7FEB352D;
        var random = new Random((int)((hash ^ (hash >> 15)) >> 1));
        var shares = new double[Count];
        for (var stratum = 0; stratum < Count; stratum++)
            shares[stratum] = (stratum + random.NextDouble()) / Count;
        random.Shuffle(shares);
        return variable.StartingAt(StartingPoint.Spread(variable, shares[Index]));
    }
}
