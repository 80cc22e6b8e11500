using Parley.Shared.Numerics;
using Parley.Shared.Numerics.Dependence;

namespace Parley.Shared.Models.Prices;

/// <summary>Some of a party's freedom, as others may see it.</summary>
/// <param name="Members">The position, among what is active, behind each of its multipliers.</param>
internal sealed record FreedomPart(MultiplierFreedom Freedom, int[] Members);

/// <summary>
/// The <see cref="MultiplierMove"/>s of one party, found by eliminating its own variables from its active gradients. Moves whose prices
/// cancel among themselves are its own affair. The others are its <i>directions</i>, which only another party can cancel.
/// </summary>
internal sealed class PartyMoves
{
    private readonly ActiveConstraint[] _active;
    private readonly RowElimination _elimination;
    private readonly double[] _sharedSizes;

    /// <summary>What each move adds to the prices.</summary>
    private readonly SparseVector[] _prices;

    /// <summary>The moves in each combination whose prices cancel.</summary>
    private readonly int[][] _cancelling;

    /// <summary>The move behind each direction.</summary>
    private readonly int[] _independent;

    public PartyMoves(ActiveConstraint[] active, SparseVector[] gradients, double[] sizes, int sharedCount)
    {
        _active = active;
        _sharedSizes = sizes[..sharedCount];
        _elimination = new RowElimination(gradients, sizes, sharedCount);
        _prices = Array.ConvertAll(_elimination.Dependent, _elimination.Remainder);
        var amongMoves = new RowElimination(_prices, _sharedSizes, firstColumn: 0);
        _cancelling = Array.ConvertAll(amongMoves.Dependent, move => amongMoves.Combination(move).Indices);
        _independent =
        [
            .. Enumerable.Range(0, _prices.Length).Where(move => Array.BinarySearch(amongMoves.Dependent, move) < 0),
        ];
    }

    public bool IsEmpty => _prices.Length == 0;

    /// <summary>A basis of the changes that the party can make to its prices.</summary>
    public SparseVector[] Directions => Array.ConvertAll(_independent, move => _prices[move].Times(Factor(move)));

    private IEnumerable<int> OwnMoves => _cancelling.SelectMany(moves => moves).Distinct().Order();

    /// <summary>The least share of each multiplier that the party can reach with its prices unchanged.</summary>
    public double[] OwnShares()
    {
        var shares = Vectors.Filled(_active.Length, 1);
        if (_cancelling.Length == 0)
            return shares;
        var part = Part([.. OwnMoves.Select(Move)]);
        Vectors.Spread(part.Freedom.LeastShares(_sharedSizes), part.Members, shares);
        return shares;
    }

    /// <summary>The moves along some directions, and those of the party's own that bear on the same multipliers.</summary>
    /// <param name="directions">Positions among <see cref="Directions"/>.</param>
    public FreedomPart Along(int[] directions)
    {
        var wanted = Array.ConvertAll(directions, position => _independent[position]);
        var moves = wanted.Union(OwnMoves).ToDictionary(move => move, Move);
        var clusters = new Clusters(_active.Length);
        foreach (var move in moves.Values)
            clusters.Join(move.Multipliers.Indices);
        foreach (var combination in _cancelling)
            clusters.Join(Array.ConvertAll(combination, move => _elimination.Dependent[move]));
        var reached = wanted.Select(ClusterOf).ToHashSet();
        return Part([
            .. moves.Keys.Order().Where(move => reached.Contains(ClusterOf(move))).Select(move => moves[move]),
        ]);

        int ClusterOf(int move) => clusters.Of(_elimination.Dependent[move]);
    }

    /// <summary>Makes a direction's largest entry one, so that it does not show the units of a constraint.</summary>
    private double Factor(int move) => 1 / Vectors.MaxAbs(_prices[move].Values);

    private MultiplierMove Move(int move)
    {
        var multipliers = _elimination.Combination(_elimination.Dependent[move]);
        var factor = _prices[move].Count > 0 ? Factor(move) : LengthOf(multipliers);
        return new MultiplierMove(_prices[move].Times(factor), multipliers.Times(factor));
    }

    /// <summary>For the same reason, a move that changes no price goes as far as changes each multiplier by at least itself.</summary>
    private double LengthOf(SparseVector change)
    {
        var length = 0.0;
        for (var k = 0; k < change.Count; k++)
            length = Math.Max(length, _active[change.Indices[k]].Price / Math.Abs(change.Values[k]));
        return length > 0 ? length : 1;
    }

    /// <summary>Each multiplier is measured in its largest change by one move, which puts it in the units of prices.</summary>
    private FreedomPart Part(MultiplierMove[] moves)
    {
        int[] members = [.. moves.SelectMany(move => move.Multipliers.Indices).Distinct().Order()];
        var changes = Array.ConvertAll(moves, move =>
            move.Multipliers.Renumbered(member => Array.BinarySearch(members, member))
        );
        var units = new double[members.Length];
        foreach (var (index, value) in changes.SelectMany(change => change.Indices.Zip(change.Values)))
            units[index] = Math.Max(units[index], Math.Abs(value));
        var freedom = new MultiplierFreedom(
            [.. moves.Zip(changes, (move, change) => move with { Multipliers = InUnits(change) })],
            Vectors.Generate(members.Length, k => _active[members[k]].Price / units[k]),
            Array.ConvertAll(members, member => !_active[member].IsEquality)
        );
        return new FreedomPart(freedom, members);

        SparseVector InUnits(SparseVector change) =>
            change with
            {
                Values = Vectors.Generate(change.Count, k => change.Values[k] / units[change.Indices[k]]),
            };
    }
}
