namespace Parley.Shared.Numerics.Dependence;

/// <summary>Groups the numbers below a count that are joined, directly or through others: a disjoint-set forest.</summary>
internal sealed class Clusters(int count)
{
    private readonly int[] _parents = [.. Enumerable.Range(0, count)];

    /// <summary>The number that stands for all of a member's cluster.</summary>
    public int Of(int member)
    {
        while (_parents[member] != member)
        {
            _parents[member] = _parents[_parents[member]];
            member = _parents[member];
        }

        return member;
    }

    public void Join(int[] members)
    {
        foreach (var member in members)
            _parents[Of(member)] = Of(members[0]);
    }
}
