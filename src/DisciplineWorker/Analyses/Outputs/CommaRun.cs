using System.Text.RegularExpressions;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Numbers with nothing but commas between them, and the ways in which that text could be read.</summary>
/// <param name="First">The index of its first token. Its tokens are numbers and commas in turn.</param>
internal sealed partial record CommaRun(int First, int Last, string Text)
{
    /// <summary>Its value if the comma is a decimal mark, as in 2,5 and 1.234,5; null if it cannot be.</summary>
    public double? AsDecimal { get; } = WithDecimalComma(Text);

    /// <summary>Its value if the commas are thousands separators, as in 1,234,567.5; null if they cannot be.</summary>
    public double? AsThousands { get; } = Grouped().IsMatch(Text) ? LineScanner.Parse(Text.Replace(",", "")) : null;

    /// <summary>No program prints an item of a list as 05, or as 50000E+01.</summary>
    public bool MayBeList => !OddItem().IsMatch(Text);

    public bool MayBeOneNumber => (AsDecimal ?? AsThousands) is not null;

    public static List<CommaRun> In(string line, List<Token> tokens)
    {
        var runs = new List<CommaRun>();
        for (var first = 0; first < tokens.Count; first++)
        {
            var last = first;
            while (last + 2 < tokens.Count && AreJoined(tokens[last], tokens[last + 1], tokens[last + 2]))
                last += 2;
            if (last > first)
                runs.Add(new CommaRun(first, last, line[tokens[first].Start..tokens[last].End]));
            first = last;
        }

        return runs;
    }

    /// <summary>The value of a number whose decimal mark is a comma, and whose points part the thousands; or null.</summary>
    public static double? WithDecimalComma(string text) =>
        European().IsMatch(text) ? LineScanner.Parse(text.Replace(".", "").Replace(',', '.')) : null;

    private static bool AreJoined(Token left, Token comma, Token right) =>
        left.IsNumber && comma.IsMark(",") && right.IsNumber && left.End + 1 == right.Start;

    [GeneratedRegex(
        $@"^[-+−–]?([0-9{LineScanner.GroupMarks}]+|[1-9][0-9]{{0,2}}(\.[0-9]{{3}})+)(,[0-9]+)?([eEdDqQ][-+−]?[0-9]+)?$"
    )]
    private static partial Regex European();

    [GeneratedRegex(@"^[-+−–]?[1-9][0-9]{0,2}(,[0-9]{2,3})*,[0-9]{3}(\.[0-9]*)?$")]
    private static partial Regex Grouped();

    [GeneratedRegex(@",(0[0-9]|[0-9]{2,}[eEdDqQ])")]
    private static partial Regex OddItem();
}
