namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Where an output was read.</summary>
/// <param name="Text">The line that holds its first number.</param>
/// <param name="Way">The words that were passed on the way to its numbers, each followed by a space.</param>
internal sealed record Source(int Line, string Text, string Way)
{
    /// <summary>Whether its column was counted past the digit of a unit or a name. The first release counted that too.</summary>
    public bool SkipsDigits { get; init; }
}

/// <summary>The numbers of one output, as they are found.</summary>
internal sealed class Finding(int count)
{
    /// <summary>Stands in a way for the end of the label's line.</summary>
    public const string NextLine = "↵";

    private readonly List<double> _values = [];
    private readonly List<string> _way = [];
    private Line? _firstLine;
    private int _firstPlace;

    public bool IsComplete => _values.Count >= count;

    /// <summary>As in <see cref="Outputs.Source"/>.</summary>
    public bool SkipsDigits { get; set; }

    public int Wanted => count;

    public double[] Values => [.. _values];

    public Source Source =>
        new(_firstLine!.Number, _firstLine.Shown(_firstPlace), string.Concat(_way.Select(word => $"{word} ")))
        {
            SkipsDigits = SkipsDigits,
        };

    /// <summary>Takes a number, or fails the run if it has a fault.</summary>
    public void Add(Line line, Token number)
    {
        if (number.Fault is { } fault)
            throw line.Fault(fault, number.Start);
        if (_firstLine is null)
            (_firstLine, _firstPlace) = (line, number.Start);
        _values.Add(number.Value);
    }

    /// <summary>Notes the words among tokens that are passed over. Their digits and the lengths of rules may change from run to run.</summary>
    public void Pass(IEnumerable<Token> tokens) =>
        _way.AddRange(
            tokens
                .Where(token => token.Kind is TokenKind.Word or TokenKind.Rule or TokenKind.Placeholder)
                .Select(token => token.Kind == TokenKind.Rule ? "-" : string.Concat(token.Text.Where(char.IsLetter)))
        );

    public void Pass(string word) => _way.Add(word);
}
