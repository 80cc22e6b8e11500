using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>What a reader takes in as one thing: a single value, or the elements of a vector or of a family of constraints.</summary>
/// <param name="Name">Says which elements they are, as in <c>load[1..100]</c>.</param>
/// <param name="Elements">In the order of their numbers, if they have any.</param>
internal sealed record ValueGroup(string Name, NamedValue[] Elements)
{
    /// <summary>A name lists up to this many stretches of consecutive elements.</summary>
    private const int MaxStretches = 3;

    /// <summary>The name without any indices.</summary>
    public string Vector { get; private init; } = Name;

    /// <summary>Each element's number; null for a single value, and for elements with several indices.</summary>
    public int[]? Numbers { get; private init; }

    public bool IsSingle => Elements.Length == 1;

    /// <summary>NaN only if no value is known, and likewise the greatest.</summary>
    public double Least => Known.DefaultIfEmpty(double.NaN).Min();

    public double Greatest => Known.DefaultIfEmpty(double.NaN).Max();

    private IEnumerable<double> Known => Elements.Select(named => named.Value).Where(value => !double.IsNaN(value));

    /// <summary>Gathers the elements of each vector where its first one stood.</summary>
    /// <param name="longestListed">The elements of a vector that is no longer than this stay single.</param>
    public static List<ValueGroup> Of(IEnumerable<NamedValue> values, int longestListed)
    {
        var gathered = new List<List<Member>>();
        var vectors = new Dictionary<string, List<Member>>();
        foreach (var value in values)
        {
            var member = new Member(value, ElementName.Parse(value.Name));
            if (member.Name is not { } name)
                gathered.Add([member]);
            else if (vectors.TryGetValue(name.Vector + name.Relation, out var known))
                known.Add(member);
            else
                gathered.Add(vectors[name.Vector + name.Relation] = [member]);
        }

        var groups = new List<ValueGroup>();
        foreach (var members in gathered)
        {
            if (members.Count > longestListed)
                groups.Add(Joined(members));
            else
                members.ForEach(member => groups.Add(new ValueGroup(member.Value.Name, [member.Value])));
        }

        return groups;
    }

    /// <summary>These names, with the elements of each vector as one.</summary>
    public static string[] Names(IEnumerable<string> names) =>
        [.. Of(names.Select(name => new NamedValue(name, 0)), longestListed: 1).Select(group => group.Name)];

    /// <summary>Moves the elements of long vectors to the end, for a view that has room for only the first few values.</summary>
    public static IEnumerable<NamedValue> SinglesFirst(NamedValue[] values, int longestListed) =>
        Of(values, longestListed).OrderBy(group => !group.IsSingle).SelectMany(group => group.Elements);

    private static ValueGroup Joined(List<Member> members)
    {
        // A discipline's prices come in the alphabet's order, in which 10 is before 2.
        var isNumbered = members.TrueForAll(member => member.Number is not null);
        if (isNumbered)
            members.Sort((a, b) => a.Number!.Value.CompareTo(b.Number!.Value));
        int[]? numbers = isNumbered ? [.. members.Select(member => member.Number!.Value)] : null;

        var first = members[0].Name!;
        var indices = numbers is null ? $"{first.Index} ... {members[^1].Name!.Index}" : Stretches(numbers);
        var bound = members.TrueForAll(member => member.Name!.Bound == first.Bound) ? first.Bound : "its bound";
        return new ValueGroup(
            $"{first.Vector}[{indices}]{first.Relation}{bound}",
            [.. members.Select(member => member.Value)]
        )
        {
            Vector = first.Vector,
            Numbers = numbers,
        };
    }

    /// <summary>Rising numbers as <c>1..4, 9</c>, or as <c>1, 3, ..., 99</c> where that would be long.</summary>
    private static string Stretches(int[] numbers)
    {
        var stretches = new List<string>();
        var start = 0;
        for (var end = 0; end < numbers.Length; end++)
        {
            if (end + 1 < numbers.Length && numbers[end + 1] == numbers[end] + 1)
                continue;
            if (stretches.Count == MaxStretches)
                return $"{stretches[0]}, {stretches[1]}, ..., {numbers[^1]}";
            stretches.Add(end == start ? $"{numbers[end]}" : $"{numbers[start]}..{numbers[end]}");
            start = end + 1;
        }

        return string.Join(", ", stretches);
    }

    private sealed record Member(NamedValue Value, ElementName? Name)
    {
        public int? Number { get; } = Name?.Number;
    }
}
