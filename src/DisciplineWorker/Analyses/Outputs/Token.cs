namespace Parley.DisciplineWorker.Analyses.Outputs;

internal enum TokenKind
{
    Number,
    Word,

    /// <summary>What a program prints for a value that it does not have, such as N/A.</summary>
    Placeholder,

    /// <summary>Dashes or the like, which may underline a heading or stand for a missing value.</summary>
    Rule,

    /// <summary>One of <c>= : , ; |</c> or a bracket.</summary>
    Mark,
}

/// <summary>A piece of a line that a program has printed.</summary>
/// <param name="Start">Its place in the line.</param>
internal sealed record Token(TokenKind Kind, int Start, string Text)
{
    /// <summary>A field of stars is NaN.</summary>
    public double Value { get; init; }

    /// <summary>Why a number cannot be read, as a clause that names the key which would settle it.</summary>
    public string? Fault { get; init; }

    /// <summary>The longer text, such as a date, of which a number may be only a part. It is read only if a column asks for it.</summary>
    public string? PartOf { get; init; }

    public int End => Start + Text.Length;

    public bool IsNumber => Kind == TokenKind.Number;

    /// <summary>Whether it is a number with no point and no exponent, as those in labels are.</summary>
    public bool IsInteger => IsNumber && Digits.Length > 0 && !Digits.ContainsAnyExceptInRange('0', '9');

    /// <summary>Its text without a sign.</summary>
    public ReadOnlySpan<char> Digits => Text.AsSpan().TrimStart(LineScanner.Signs);

    public bool IsMark(string marks) => Kind == TokenKind.Mark && marks.Contains(Text[0]);
}
