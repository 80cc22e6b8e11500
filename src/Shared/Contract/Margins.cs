using Parley.Shared.Models;

namespace Parley.Shared.Contract;

/// <summary>
/// How far each of a discipline's constraints is from its nearer bound, in its own units; negative where it is violated. Every
/// verdict has margins and few are ever read, so they get their names only then.
/// </summary>
internal sealed class Margins
{
    /// <summary>Room for a few families over a field of 1,000 nodes. More would outweigh the design in every revealed reply.</summary>
    public const int MaxReported = 5000;

    /// <summary>Even the last of many copies of a discipline reports this many, which is enough for one of each family.</summary>
    private const int LeastReported = 10;

    private readonly ArraySegment<Constraint> _constraints;
    private readonly double[] _values;
    private readonly int _maxReported;

    private Margins(ArraySegment<Constraint> constraints, double[] values, int maxReported)
    {
        _constraints = constraints;
        _values = values;
        _maxReported = maxReported;
    }

    public static Margins None { get; } = Given([]);

    /// <summary>Every margin, for the team's own file.</summary>
    public NamedValue[] All
    {
        get => field ??= Named(Enumerable.Range(0, _values.Length));
        private init;
    }

    /// <summary>What a reply or a result holds: every margin, or if they are too many the least of each family.</summary>
    public NamedValue[] Reported => field ??= _values.Length <= _maxReported ? All : Named(Tightest());

    /// <summary>Margins that a reply or a result held.</summary>
    public static Margins Given(NamedValue[] margins) => new([], [], int.MaxValue) { All = margins };

    /// <param name="nodeValues">The value of every node of the model's graph.</param>
    public static Margins Of(Model model, double[] nodeValues)
    {
        // The first constraints only define the discipline's outputs.
        var constraints = new ArraySegment<Constraint>(model.Constraints).Slice(model.Outputs.Length);
        var margins = new double[constraints.Count];
        for (var k = 0; k < margins.Length; k++)
        {
            var constraint = constraints[k];
            var value = nodeValues[constraint.Left] - nodeValues[constraint.Right];
            margins[k] = Math.Min(constraint.Upper - value, value - constraint.Lower);
        }

        return new Margins(constraints, margins, MaxReportedOf(model));
    }

    private static int MaxReportedOf(Model model)
    {
        // Beside the runs of a simulation, no number of margins is a burden.
        if (model.Analyses.Length > 0)
            return int.MaxValue;

        // A copy knows only its own number. With this share, a few copies report all, and thousands together stay small.
        var copy = Math.Max(1, ElementName.Parse(model.Name)?.Number ?? 1);
        return Math.Max(LeastReported, MaxReported / copy);
    }

    private static ReadOnlySpan<char> FamilyOf(string name) =>
        name.EndsWith(']') && name.LastIndexOf('[') is > 0 and var end ? name.AsSpan(0, end) : name;

    /// <summary>The two halves of <c>a &lt;= b &lt;= c</c> have one name, which gets the lesser margin.</summary>
    private NamedValue[] Named(IEnumerable<int> positions)
    {
        var named = new OrderedDictionary<string, NamedValue>();
        foreach (var k in positions)
        {
            var name = _constraints[k].Name;
            if (name == "")
                continue;
            var margin = named.TryGetValue(name, out var other) ? Math.Min(other.Value, _values[k]) : _values[k];
            named[name] = new NamedValue(name, margin);
        }

        return [.. named.Values];
    }

    /// <summary>The position of each family's least margin, for as many of the tightest families as may be reported.</summary>
    private IEnumerable<int> Tightest()
    {
        // The constraints of a family follow one another.
        var least = new List<int>();
        for (var k = 0; k < _values.Length; k++)
        {
            if (k == 0 || !FamilyOf(_constraints[k].Name).SequenceEqual(FamilyOf(_constraints[k - 1].Name)))
                least.Add(k);
            else if (_values[k].CompareTo(_values[least[^1]]) < 0)
                least[^1] = k;
        }

        return least.OrderBy(k => _values[k]).Take(_maxReported).Order();
    }
}
