using System.Buffers;
using System.Globalization;

namespace Parley.Shared.Contract;

/// <summary>The parts of a name such as <c>load[7]</c>, <c>gap[2,3]</c> or, for a bound that binds, <c>skin[4] &gt;= 0.0015</c>.</summary>
/// <param name="Relation">For a bound, its relation with the spaces around it; else empty.</param>
/// <param name="Bound">What follows the relation.</param>
internal sealed record ElementName(string Vector, string Index, string Relation, string Bound)
{
    private const string AtLeast = " >= ";
    private const string AtMost = " <= ";

    private static readonly SearchValues<char> IndexCharacters = SearchValues.Create("0123456789,-");

    /// <summary>Null if there are several indices.</summary>
    public int? Number =>
        int.TryParse(Index, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out var number)
            ? number
            : null;

    /// <summary>Null for any other name. A constraint's name is free text, so brackets alone do not make it an element.</summary>
    public static ElementName? Parse(string name)
    {
        var open = name.LastIndexOf('[');
        var close = name.LastIndexOf(']');
        if (open < 1 || close < open + 2 || name.AsSpan((open + 1)..close).ContainsAnyExcept(IndexCharacters))
            return null;
        var rest = name.AsSpan(close + 1);
        var relation =
            rest.IsEmpty ? ""
            : rest.StartsWith(AtLeast) ? AtLeast
            : rest.StartsWith(AtMost) ? AtMost
            : null;
        return relation is null
            ? null
            : new ElementName(name[..open], name[(open + 1)..close], relation, rest[relation.Length..].ToString());
    }

    /// <summary>The vector or the family of constraints that an element belongs to. Any other name stays as it is.</summary>
    public static string VectorOf(string name) => Parse(name)?.Vector ?? name;
}
