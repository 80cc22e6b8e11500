using System.Buffers;
using System.Buffers.Text;
using System.Text;
using System.Text.Json;
using System.Text.Unicode;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses.Json;

/// <summary>
/// Reads JSON as programs print it, in one pass over its bytes. <see cref="Utf8JsonReader"/> cannot serve, since Python and C print
/// NaN and Infinity, which are no JSON. Trailing commas are allowed too. Anything else throws a <see cref="JsonException"/>.
/// </summary>
internal ref struct JsonScanner(ReadOnlySpan<byte> text)
{
    /// <summary>That of <see cref="Utf8JsonReader"/>. Deeper objects could overflow the stack.</summary>
    private const int MaxDepth = 64;

    private static readonly SearchValues<byte> StringStops = SearchValues.Create("\"\\\n\r"u8);
    private static readonly string[] Words = ["null", "true", "false", "nan", "infinity", "inf"];

    private readonly ReadOnlySpan<byte> _text = text;
    private bool _isBeforeFirstKey;
    private int _depth;

    public int Position { get; private set; }

    public bool IsAtObject => Peek() == '{';

    public bool IsAtString => Peek() == '"';

    public bool IsAtNull => Peek() == 'n' && _text[Position..].StartsWith("null"u8);

    /// <summary>The length of the space that begins a text, or 0. No-break spaces and byte order marks count.</summary>
    public static int SpaceLength(ReadOnlySpan<byte> text) =>
        text switch
        {
            [(byte)' ' or (byte)'\t' or (byte)'\r' or (byte)'\n' or 0xA0, ..] => 1,
            [0xC2, 0xA0, ..] => 2,
            [0xEF, 0xBB, 0xBF, ..] => 3,
            _ => 0,
        };

    public static bool IsBlank(ReadOnlySpan<byte> text)
    {
        while (SpaceLength(text) is > 0 and var length)
            text = text[length..];
        return text.IsEmpty;
    }

    /// <summary>Tells an object from most other text that begins with a brace, without the cost of an exception.</summary>
    public static bool MayBeObject(ReadOnlySpan<byte> text)
    {
        var scanner = new JsonScanner(text);
        return scanner.Take('{') && scanner.Peek() is '"' or '}';
    }

    public void BeginObject()
    {
        Expect('{');
        _isBeforeFirstKey = true;
        if (++_depth > MaxDepth)
            throw new JsonException();
    }

    /// <summary>Moves to the value of the object's next key. Null at the object's end.</summary>
    public string? NextKey()
    {
        if (!_isBeforeFirstKey && Peek() != '}')
            Expect(',');
        _isBeforeFirstKey = false;
        if (Take('}'))
        {
            _depth--;
            return null;
        }

        var key = ReadString();
        Expect(':');
        return key;
    }

    public string ReadString()
    {
        var quoted = SkipString();
        if (!Utf8.IsValid(quoted))
            quoted = Encoding.UTF8.GetBytes(SourceText.Decode(quoted));
        if (!quoted.Contains((byte)'\\'))
            return Encoding.UTF8.GetString(quoted[1..^1]);
        var reader = new Utf8JsonReader(quoted);
        reader.Read();
        try
        {
            return reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            // Half of a surrogate pair is JSON, but no text.
            return Encoding.UTF8.GetString(quoted[1..^1]);
        }
    }

    /// <summary>Gives the numbers of one value in turn, however its arrays nest. What is no number counts as NaN.</summary>
    /// <param name="walk">The default for the first call.</param>
    public bool NextNumber(ref ArrayWalk walk, out double number)
    {
        while (!walk.IsAfterElement || walk.Depth > 0)
        {
            var next = Peek();
            if (next == ']' && walk.Depth > 0)
            {
                Position++;
                walk = new ArrayWalk(walk.Depth - 1, IsAfterElement: true);
            }
            else if (walk.IsAfterElement)
            {
                Expect(',');
                walk = walk with { IsAfterElement = false };
            }
            else if (next == '[')
            {
                Position++;
                walk = walk with { Depth = walk.Depth + 1 };
            }
            else
            {
                number = ReadElement(next);
                walk = walk with { IsAfterElement = true };
                return true;
            }
        }

        number = double.NaN;
        return false;
    }

    /// <summary>Reads as many of a value's numbers as fit, and returns how many it has.</summary>
    public int ReadNumbers(scoped Span<double> target)
    {
        var count = 0;
        for (ArrayWalk walk = default; NextNumber(ref walk, out var number); count++)
        {
            if (count < target.Length)
                target[count] = number;
        }

        return count;
    }

    public void SkipValue() => ReadNumbers([]);

    private double ReadElement(int first)
    {
        if (first == '"')
        {
            SkipString();
        }
        else if (first == '{')
        {
            BeginObject();
            while (NextKey() is not null)
                SkipValue();
        }
        else if (Utf8Parser.TryParse(_text[Position..], out double number, out var length))
        {
            Position += length;
            return number;
        }
        else
        {
            SkipWord();
        }

        return double.NaN;
    }

    private void SkipWord()
    {
        if (Peek() is '-' or '+')
            Position++;
        var rest = _text[Position..];
        foreach (var word in Words)
        {
            if (rest.Length >= word.Length && Ascii.EqualsIgnoreCase(rest[..word.Length], word))
            {
                Position += word.Length;
                return;
            }
        }

        throw new JsonException();
    }

    /// <summary>Returns the string with its quotes.</summary>
    private ReadOnlySpan<byte> SkipString()
    {
        Expect('"');
        var start = Position - 1;
        while (Position < _text.Length && _text[Position..].IndexOfAny(StringStops) is >= 0 and var distance)
        {
            var stop = _text[Position + distance];
            Position += distance + 1;
            if (stop == '"')
                return _text[start..Position];
            if (stop != '\\')
                break;
            Position++;
        }

        throw new JsonException();
    }

    /// <summary>Moves past spaces, and returns the next byte, or -1 at the end.</summary>
    private int Peek()
    {
        while (Position < _text.Length)
        {
            var next = _text[Position];
            var space = next is > (byte)' ' and < 0x80 ? 0 : SpaceLength(_text[Position..]);
            if (space == 0)
                return next;
            Position += space;
        }

        return -1;
    }

    private bool Take(char expected)
    {
        if (Peek() != expected)
            return false;
        Position++;
        return true;
    }

    private void Expect(char expected)
    {
        if (!Take(expected))
            throw new JsonException();
    }
}

/// <summary>Where <see cref="JsonScanner.NextNumber"/> stands within nested arrays.</summary>
internal readonly record struct ArrayWalk(int Depth, bool IsAfterElement);
