namespace Parley.Shared.Problems.Text;

/// <summary>A node of a YAML document. Scalars stay text, so that <c>no</c> and <c>1e5</c> mean what Parley says they mean.</summary>
internal abstract class Element(SourceText source, int index)
{
    public Location Location => Source.At(Index);

    /// <summary>Whether nothing was written after the key.</summary>
    public virtual bool IsEmpty => false;

    protected SourceText Source { get; } = source;

    protected int Index { get; } = index;
}

internal sealed class Scalar(SourceText source, int index, string value, bool isPlain) : Element(source, index)
{
    public string Value => value;

    public bool IsQuoted => !isPlain;

    public override bool IsEmpty => isPlain && value is "" or "~" or "null";

    /// <summary>Whether YAML split this off a number such as 1,5 inside braces or brackets.</summary>
    public bool FollowsDecimalComma =>
        isPlain
        && Index >= 2
        && value is [>= '0' and <= '9', ..]
        && Source.Text[Index - 1] == ','
        && char.IsAsciiDigit(Source.Text[Index - 2]);

    public bool FollowsSpace => Index > 0 && char.IsWhiteSpace(Source.Text[Index - 1]);

    /// <summary>Where a character of the value stands in the file. Folding lines changes only the white space between them.</summary>
    public Location LocationOf(int offset)
    {
        var text = Source.Text;
        var position =
            isPlain || Index >= text.Length ? Index
            : text[Index] is '|' or '>' ? Math.Max(Index, text.IndexOf('\n', Index))
            : Index + 1;
        var remaining = value.Take(offset + 1).Count(c => !char.IsWhiteSpace(c));
        for (; position < text.Length && remaining > 0; position++)
            remaining -= char.IsWhiteSpace(text[position]) ? 0 : 1;
        return Source.At(Math.Min(text.Length, Math.Max(Index, offset < value.Length ? position - 1 : position)));
    }
}

internal sealed class Sequence(SourceText source, int index) : Element(source, index)
{
    public List<Element> Items { get; } = [];
}

internal sealed record Entry(Scalar Key, Element Value)
{
    public string Name => Key.Value;
}

internal sealed class Mapping(SourceText source, int index) : Element(source, index)
{
    public List<Entry> Entries { get; } = [];

    public Entry? Find(string key) => Entries.Find(entry => entry.Name == key);
}
