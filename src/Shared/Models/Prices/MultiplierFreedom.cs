using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dependence;

namespace Parley.Shared.Models.Prices;

/// <summary>A change of a party's multipliers that keeps its own variables stationary.</summary>
/// <param name="Prices">What it adds to the party's prices of the shared variables.</param>
/// <param name="Multipliers">What it adds to the multipliers.</param>
internal sealed record MultiplierMove(SparseVector Prices, SparseVector Multipliers);

/// <summary>
/// The multipliers that would prove a design optimal as well as those that a method found: any sum of moves whose prices cancel, and
/// that leaves no inequality's multiplier negative. Relief of one constraint gains only the least of its multipliers (Gauvin and Tolle 1977).
/// </summary>
/// <param name="Multipliers">Each has the sign that makes it positive as it stands, or zero.</param>
internal sealed record MultiplierFreedom(MultiplierMove[] Moves, double[] Multipliers, bool[] IsInequality)
{
    public static MultiplierFreedom None { get; } = new([], [], []);

    /// <summary>The <see cref="LeastShares"/> of each of several parties that move together.</summary>
    /// <param name="parties">Their moves must number the shared variables alike.</param>
    public static double[][] LeastSharesOfEach(MultiplierFreedom[] parties, double[] sizes)
    {
        var all = Joined(parties).LeastShares(sizes);
        var shares = new double[parties.Length][];
        var first = 0;
        foreach (var (party, freedom) in parties.Index())
        {
            shares[party] = all[first..(first + freedom.Multipliers.Length)];
            first += freedom.Multipliers.Length;
        }

        return shares;
    }

    /// <summary>The combinations of some changes of prices that cancel.</summary>
    /// <param name="sizes">Those of the shared variables.</param>
    public static SparseVector[] Cancelling(IReadOnlyList<SparseVector> prices, double[] sizes)
    {
        var elimination = new RowElimination(prices, sizes, firstColumn: 0);
        return Array.ConvertAll(elimination.Dependent, elimination.Combination);
    }

    /// <summary>Whether this is well formed, for a party with so many shared variables.</summary>
    public bool Fits(int sharedCount) =>
        IsInequality.Length == Multipliers.Length
        && Multipliers.All(multiplier => multiplier >= 0 && double.IsFinite(multiplier))
        && Moves.All(move => move.Prices.Fits(sharedCount) && move.Multipliers.Fits(Multipliers.Length));

    /// <summary>For each multiplier, its least valid magnitude as a share of the present one.</summary>
    /// <param name="sizes">Those of the shared variables.</param>
    public double[] LeastShares(double[] sizes)
    {
        var changes = Cancelling(Array.ConvertAll(Moves, move => move.Prices), sizes)
            .Select(ChangeOfMultipliers)
            .Where(change => change.Count > 0)
            .ToList();

        // Changes that have no multiplier in common make linear programs of their own.
        var clusters = new Clusters(Multipliers.Length);
        changes.ForEach(change => clusters.Join(change.Indices));
        var shares = Vectors.Filled(Multipliers.Length, 1);
        foreach (var cluster in changes.GroupBy(change => clusters.Of(change.Indices[0])))
            Lower([.. cluster], shares);
        return shares;
    }

    private static MultiplierFreedom Joined(MultiplierFreedom[] parties)
    {
        var moves = new List<MultiplierMove>();
        var offset = 0;
        foreach (var party in parties)
        {
            foreach (var move in party.Moves)
                moves.Add(move with { Multipliers = move.Multipliers.Renumbered(index => offset + index) });
            offset += party.Multipliers.Length;
        }

        return new MultiplierFreedom(
            [.. moves],
            [.. parties.SelectMany(party => party.Multipliers)],
            [.. parties.SelectMany(party => party.IsInequality)]
        );
    }

    private SparseVector ChangeOfMultipliers(SparseVector weights)
    {
        var change = new SparseSum();
        for (var k = 0; k < weights.Count; k++)
            change.Add(Moves[weights.Indices[k]].Multipliers, weights.Values[k]);
        return change.ToVector();
    }

    private void Lower(SparseVector[] changes, double[] shares)
    {
        int[] members = [.. changes.SelectMany(change => change.Indices).Distinct().Order()];
        if ((long)members.Length * changes.Length > Tableau.MaxCells)
            return;
        var slopes = Array.ConvertAll(members, _ => new double[changes.Length]);
        foreach (var (column, change) in changes.Index())
        {
            for (var k = 0; k < change.Count; k++)
                slopes[Array.BinarySearch(members, change.Indices[k])][column] = change.Values[k];
        }

        var values = Vectors.Gather(Multipliers, members);
        var least = Tableau.LeastMagnitudes(slopes, values, Array.ConvertAll(members, member => IsInequality[member]));
        for (var k = 0; k < members.Length; k++)
            shares[members[k]] = least[k] < values[k] ? least[k] / values[k] : Math.Sign(values[k]);
    }
}
