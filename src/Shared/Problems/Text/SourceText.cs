using System.Text;
using System.Text.Unicode;

namespace Parley.Shared.Problems.Text;

/// <summary>The text of a file, whatever editor saved it, with every line ending as one line feed and every space breakable.</summary>
internal sealed class SourceText(string name, string text)
{
    public const int MaxBytes = 256 << 20;

    private List<int>? _lineStarts;

    public string Name => name;

    public string Text { get; } =
        text.TrimStart('\uFEFF').TrimEnd('\u001A').Replace("\r\n", "\n").Replace('\r', '\n').Replace('\u00A0', ' ');

    public static SourceText Load(string path)
    {
        var location = new Location(path);
        try
        {
            if (Directory.Exists(path))
                throw new InputException(location, "this is a folder, not a file");
            using var file = File.OpenRead(path);
            using var bytes = new MemoryStream();

            // A pipe has no length, so the limit is checked while reading too.
            var buffer = new byte[1 << 16];
            while (!(file.CanSeek && file.Length > MaxBytes) && bytes.Length <= MaxBytes)
            {
                if (file.Read(buffer) is not (> 0 and var read))
                    return new SourceText(path, Decode(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));
                bytes.Write(buffer, 0, read);
            }

            throw new InputException(location, $"the file is larger than the limit of {MaxBytes >> 20} MB");
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException(location, "no such file");
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(location, $"the file cannot be read: {error.Message}");
        }
    }

    public static string Decode(ReadOnlySpan<byte> bytes)
    {
        var encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : CodePagesEncodingProvider.Instance.GetEncoding(1252)!,
        };
        return encoding.GetString(bytes);
    }

    public Location At(int index)
    {
        if (_lineStarts is null)
        {
            _lineStarts = [0];
            for (var end = Text.IndexOf('\n'); end >= 0; end = Text.IndexOf('\n', end + 1))
                _lineStarts.Add(end + 1);
        }

        var found = _lineStarts.BinarySearch(index);
        var line = found >= 0 ? found : ~found - 1;
        return new Location(name, line + 1, index - _lineStarts[line] + 1);
    }
}
