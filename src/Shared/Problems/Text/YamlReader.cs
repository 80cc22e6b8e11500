using YamlDotNet.Core;
using Events = YamlDotNet.Core.Events;

namespace Parley.Shared.Problems.Text;

/// <summary>Builds <see cref="Element"/>s from YAML or JSON, within limits that stop a small file from becoming a huge one.</summary>
internal sealed class YamlReader(SourceText source, ErrorList errors)
{
    public const int MaxDepth = 64;

    /// <summary>How many characters all aliases together may stand for.</summary>
    public const long MaxAliasExpansion = 50_000_000;

    private const string DecimalComma = "this looks like a decimal comma; write numbers with a point and no separators";

    private readonly Parser _parser = new(new StringReader(source.Text));
    private readonly Dictionary<string, (Element Element, long Size)> _anchors = [];
    private long _size,
        _expansion;
    private int _index;

    /// <summary>The document's root. Throws if the text is not YAML at all.</summary>
    public Element Read()
    {
        if (source.Text.IndexOf('\0') is >= 0 and var zero)
            throw Fatal(zero, "this is not a text file");
        try
        {
            Next();
            if (Next() is not Events.DocumentStart)
                throw Fatal(0, "the file is empty");
            var root = Node(Next(), depth: 0);
            Next();
            while (Next() is Events.DocumentStart)
            {
                if (!Node(Next(), depth: 0).IsEmpty)
                    throw Fatal(_index, "a file holds one document; remove the '---' above");
                Next();
            }

            return root;
        }
        catch (YamlException error)
        {
            var index = (int)Math.Max(error.Start.Index, error.End.Index);
            throw Fatal(index > 0 ? index : _index, error.Message, isSyntax: true);
        }
        catch (Exception error)
            when (error is InvalidOperationException or ArgumentException or IndexOutOfRangeException)
        {
            // YamlDotNet reports some malformed text, such as an unclosed brace, in these ways.
            throw Fatal(_index, "a bracket, brace or quote near here is not closed", isSyntax: true);
        }
    }

    private Events.ParsingEvent Next()
    {
        if (!_parser.MoveNext() || _parser.Current is not { } current)
            throw Fatal(source.Text.Length, "the file ends too early");
        _index = (int)Math.Min(current.Start.Index, source.Text.Length);
        return current;
    }

    private Element Node(Events.ParsingEvent start, int depth)
    {
        if (depth > MaxDepth)
            throw Fatal(_index, $"the file is nested more than {MaxDepth} deep");
        if (start is Events.AnchorAlias alias)
            return Expand(alias.Value.Value);
        if (start is not Events.NodeEvent node)
            throw Fatal(_index, "a value is missing", isSyntax: true);
        if (!node.Tag.IsEmpty && !node.Tag.Value.StartsWith("tag:yaml.org", StringComparison.Ordinal))
            errors.Add(source.At(_index), $"the YAML tag '{node.Tag}' has no meaning here");

        var before = _size;
        _size += 8 + ((node as Events.Scalar)?.Value.Length ?? 0);
        Element element = node switch
        {
            Events.Scalar scalar => new Scalar(source, _index, scalar.Value, scalar.Style == ScalarStyle.Plain),
            Events.SequenceStart => ReadSequence(depth),
            _ => ReadMapping(depth),
        };
        if (!node.Anchor.IsEmpty)
            _anchors[node.Anchor.Value] = (element, _size - before);
        return element;
    }

    private Element Expand(string anchor)
    {
        if (!_anchors.TryGetValue(anchor, out var found))
            throw Fatal(_index, $"'*{anchor}' is a YAML alias, but no anchor '&{anchor}' ends before it");
        (_size, _expansion) = (_size + found.Size, _expansion + found.Size);
        return _expansion <= MaxAliasExpansion
            ? found.Element
            : throw Fatal(_index, $"aliases expand to more than the limit of {MaxAliasExpansion:N0} characters");
    }

    private Sequence ReadSequence(int depth)
    {
        var sequence = new Sequence(source, _index);
        for (var item = Next(); item is not Events.SequenceEnd; item = Next())
            sequence.Items.Add(Node(item, depth + 1));
        return sequence;
    }

    private Mapping ReadMapping(int depth)
    {
        var mapping = new Mapping(source, _index);
        var keys = new Dictionary<string, Scalar>();
        List<Element> merged = [];
        for (var next = Next(); next is not Events.MappingEnd; next = Next())
        {
            Element key = Node(next, depth + 1),
                value = Node(Next(), depth + 1);
            if (key is not Scalar name)
                errors.Add(key.Location, "a key must be a name");
            else if (name.FollowsDecimalComma && value.IsEmpty)
                errors.Add(name.Location with { Column = name.Location.Column - 1 }, DecimalComma);
            else if (name.Value == "<<")
                merged.AddRange(value is Sequence several ? several.Items : [value]);
            else if (keys.TryAdd(name.Value, name))
                mapping.Entries.Add(new Entry(name, value));
            else
                errors.Add(
                    name.Location,
                    $"duplicate key '{name.Value}'; it is first given on line {keys[name.Value].Location.Line}"
                );
        }

        foreach (var other in merged)
        {
            if (other is Mapping defaults)
                mapping.Entries.AddRange(defaults.Entries.Where(entry => keys.TryAdd(entry.Name, entry.Key)));
            else
                errors.Add(other.Location, "'<<' merges maps only");
        }

        return mapping;
    }

    private InputException Fatal(int index, string message, bool isSyntax = false)
    {
        index = Math.Clamp(index, 0, source.Text.Length);
        index = isSyntax ? IndentingTab(index) ?? index : index;
        return new InputException(
            source.At(index),
            isSyntax ? $"not valid YAML: {message.TrimEnd('.')}{Hint(index)}" : message
        );
    }

    /// <summary>The parser stops at a tab that indents a line, but may give the place where the value before it ends.</summary>
    private int? IndentingTab(int index)
    {
        var text = source.Text;
        for (var start = index == 0 ? 0 : text.LastIndexOf('\n', index - 1) + 1; start < text.Length; )
        {
            var end = text.IndexOf('\n', start) is >= 0 and var found ? found : text.Length;
            var line = text.AsSpan(start..end);
            var content = line.TrimStart();
            if (line[..^content.Length].IndexOf('\t') is >= 0 and var tab && !content.IsEmpty)
                return start + tab;
            if (start > index && content is not ([] or ['#', ..]))
                return null;
            start = end + 1;
        }

        return null;
    }

    private string Hint(int index)
    {
        var line = source.Text.AsSpan(index - source.At(index).Column + 1);
        line = line.IndexOf('\n') is >= 0 and var end ? line[..end] : line;
        return line[..^line.TrimStart().Length].Contains('\t') ? "; indent with spaces, not tabs"
            : line.Contains(": - ", StringComparison.Ordinal) ? "; put a value that starts with '- ' in quotes"
            : "; check the indentation, the space after each ':', and that brackets and quotes are closed";
    }
}
