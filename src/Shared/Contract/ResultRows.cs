using Parley.Shared.Models;
using Parley.Shared.Models.Prices;

namespace Parley.Shared.Contract;

/// <summary>One row of a table of a result.</summary>
/// <param name="Discipline">Null for what is shared, or the system's.</param>
internal sealed record ResultRow(DisciplineResult? Discipline, ValueGroup Group)
{
    public string Unit { get; init; } = "";

    /// <summary>One for each element of a variable or a margin; else empty.</summary>
    public VariableRange[] Ranges { get; init; } = [];

    /// <summary>Likewise, whether each is at a bound, or beyond it.</summary>
    public bool[] IsAtBound { get; init; } = [];

    /// <summary>Whether this is a row of equalities that bind.</summary>
    public bool HasShadowPrices => Group.Elements[0] is EqualityPrice;

    /// <summary>The shadow prices in such a row; else null.</summary>
    public ValueGroup? ShadowPrices =>
        HasShadowPrices ? Group with { Elements = EqualityPrice.ShadowPrices(Group.Elements) } : null;

    public int AtBoundCount => IsAtBound.AsSpan().Count(true);
}

/// <summary>The tables of a result, with one row for a whole vector. The terminal and the report both show them.</summary>
/// <param name="longestListed">A vector that is no longer than this has a row for each element.</param>
internal sealed class ResultRows(StudyResult result, int longestListed)
{
    /// <summary>A variable is at a bound within this share of its size, as in the certificate's list of what binds.</summary>
    private const double Near = 1e-5;

    /// <summary>The size of a variable that is zero at its only bound, where nothing else gives it one.</summary>
    private const double LeastSize = 1e-2;

    private readonly RangeTable _sharedRanges = new(result.Ranges, []);

    public IEnumerable<ResultRow> Variables =>
        VariablesOf(null, result.Shared, _sharedRanges)
            .Concat(Revealing.SelectMany(own => VariablesOf(own, own.Local!.Variables, own.Local.RangeTable())));

    /// <summary>The outputs of analyses, but for those that stand among the shared variables.</summary>
    public IEnumerable<ResultRow> AnalysisOutputs =>
        Revealing.SelectMany(own => Rows(own, own.Local!.Outputs.ExceptBy(own.Outputs, output => output.Name)));

    public IEnumerable<ResultRow> Margins => Revealing.SelectMany(MarginsOf);

    /// <summary>Equalities come last. They always bind, and those of a network would crowd the limits out of a table.</summary>
    public IEnumerable<ResultRow> Binding
    {
        get
        {
            List<ResultRow> rows =
            [
                .. Rows(null, result.Binding),
                .. Revealing.SelectMany(own => Rows(own, own.Local!.Binding)),
            ];
            return rows.Where(row => !row.HasShadowPrices).Concat(rows.Where(row => row.HasShadowPrices));
        }
    }

    /// <summary>The unit of a row is that of its shared variable.</summary>
    public IEnumerable<ResultRow> Prices =>
        result
            .Disciplines.SelectMany(own => Rows(own, own.Prices))
            .Select(row => row with { Unit = _sharedRanges.Of(row.Group.Elements[0].Name).Unit });

    private IEnumerable<DisciplineResult> Revealing => result.Disciplines.Where(own => own.Local is not null);

    /// <param name="magnitude">That of the whole vector, since an element near zero says nothing of its size.</param>
    private static bool IsAtBound(double value, VariableRange range, double magnitude)
    {
        var width = range.Upper - range.Lower;
        var size = double.IsFinite(width) ? Math.Min(width, Math.Max(magnitude, 1)) : Math.Max(magnitude, LeastSize);
        return Math.Min(value - range.Lower, range.Upper - value) <= Near * size;
    }

    private IEnumerable<ResultRow> Rows(DisciplineResult? discipline, IEnumerable<NamedValue> values) =>
        ValueGroup.Of(values, longestListed).Select(group => new ResultRow(discipline, group));

    private IEnumerable<ResultRow> VariablesOf(DisciplineResult? discipline, NamedValue[] values, RangeTable table)
    {
        foreach (var row in Rows(discipline, values))
        {
            var elements = row.Group.Elements;
            var ranges = Array.ConvertAll(elements, element => table.Of(element.Name));
            var magnitude = Math.Max(Math.Abs(row.Group.Least), Math.Abs(row.Group.Greatest));
            var isAtBound = new bool[elements.Length];
            for (var k = 0; k < elements.Length; k++)
                isAtBound[k] = IsAtBound(elements[k].Value, ranges[k], magnitude);
            yield return row with
            {
                Unit = ranges[0].Unit,
                Ranges = ranges,
                IsAtBound = isAtBound,
            };
        }
    }

    /// <summary>A margin does not show its constraint's size, so the certificate's word on what binds is taken.</summary>
    private IEnumerable<ResultRow> MarginsOf(DisciplineResult discipline)
    {
        var binding = discipline.Local!.Binding.Select(named => named.Name).ToHashSet();
        var feasible = new VariableRange("", 0, double.PositiveInfinity, "");
        return Rows(discipline, discipline.Local.Margins.Reported)
            .Select(row =>
                row with
                {
                    Ranges = Array.ConvertAll(row.Group.Elements, _ => feasible),
                    IsAtBound = Array.ConvertAll(row.Group.Elements, own =>
                        own.Value <= 0 || binding.Contains(own.Name)
                    ),
                }
            );
    }
}
