using System.Runtime.CompilerServices;

namespace Parley.Shared.Expressions;

/// <summary>
/// Finds the node that equals a new one. Most nodes read an operand that has just been made and has few users, so the first users of each
/// operand are chained to it, where they are still in the cache. Only leaves and further users go into a hash table. That holds node
/// numbers in open addressing, since a Dictionary would triple the memory of a large model.
/// </summary>
internal sealed class NodeIndex
{
    private const int LongestChain = 4;

    /// <summary>Ends a chain. The first node is a constant, and so no user.</summary>
    private const int None = 0;

    private Link[] _links = [];

    /// <summary>Each entry is a node's number plus one, or zero if it is free.</summary>
    private int[] _table = [];

    private int _tabled;

    public void Clear()
    {
        Array.Clear(_table);
        _tabled = 0;
    }

    /// <summary>The number of an earlier node that equals the last. If there is none, the last is taken in and returned.</summary>
    public int FindOrAdd(Node[] nodes, int last)
    {
        if (last >= _links.Length)
            Array.Resize(ref _links, nodes.Length);
        _links[last] = default;
        var node = nodes[last];
        if (node.Operation.IsLeaf())
            return FindOrAddInTable(nodes, last);

        var operand = Math.Max(node.Left, node.Right);
        var length = 0;
        for (var user = _links[operand].LatestUser; user != None; user = _links[user].EarlierUser, length++)
        {
            if (AreEqual(nodes[user], node))
                return user;
        }

        if (length == LongestChain)
            return FindOrAddInTable(nodes, last);
        _links[last].EarlierUser = _links[operand].LatestUser;
        _links[operand].LatestUser = last;
        return last;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool AreEqual(Node a, Node b) =>
        a.Left == b.Left && a.Right == b.Right && a.Operation == b.Operation;

    private int FindOrAddInTable(Node[] nodes, int last)
    {
        if (4 * _tabled >= _table.Length)
            GrowTable(nodes);
        var slot = SlotOf(nodes, nodes[last]);
        if (_table[slot] == 0)
        {
            _table[slot] = last + 1;
            _tabled++;
        }

        return _table[slot] - 1;
    }

    private int SlotOf(Node[] nodes, Node node)
    {
        var hash =
            ((((ulong)(uint)node.Left << 32) | (uint)node.Right) + ((ulong)node.Operation << 27)) * 0x9E3779B97F4A7C15;
        var mask = _table.Length - 1;
        var slot = (int)(((hash ^ (hash >> 32)) * 0xD6E8FEB86659FD93) >> 33) & mask;
        while (_table[slot] != 0 && !AreEqual(nodes[_table[slot] - 1], node))
            slot = (slot + 1) & mask;
        return slot;
    }

    private void GrowTable(Node[] nodes)
    {
        var entries = _table;
        _table = new int[Math.Max(128, 2 * entries.Length)];
        foreach (var entry in entries)
        {
            if (entry != 0)
                _table[SlotOf(nodes, nodes[entry - 1])] = entry;
        }
    }

    /// <summary>The head of a node's own chain, and its place in the chain of its operand.</summary>
    private record struct Link(int LatestUser, int EarlierUser);
}
