using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>The end of what a program has printed, which shows its team why a run failed. Any thread may use it.</summary>
internal sealed class OutputTail
{
    private const int ShownLines = 12;
    private const int ShownColumns = 300;

    /// <summary>Room for a long traceback. A resident program may print without end.</summary>
    private const int KeptBytes = 1 << 16;

    private readonly List<byte> _bytes = [];

    /// <summary>The last lines of both streams, to follow the cause of a failure.</summary>
    public static string Show(ReadOnlySpan<byte> output, ReadOnlySpan<byte> errors) =>
        LastLines("standard output", output) + LastLines("standard error", errors);

    public void Append(ReadOnlySpan<byte> bytes)
    {
        lock (_bytes)
        {
            _bytes.AddRange(bytes);
            if (_bytes.Count > 2 * KeptBytes)
                _bytes.RemoveRange(0, _bytes.Count - KeptBytes);
        }
    }

    public void Clear()
    {
        lock (_bytes)
            _bytes.Clear();
    }

    public byte[] ToArray()
    {
        lock (_bytes)
            return [.. _bytes];
    }

    private static string LastLines(string name, ReadOnlySpan<byte> bytes)
    {
        // A cut within a character would hide the encoding.
        var start = Math.Max(0, bytes.Length - KeptBytes) / sizeof(int) * sizeof(int);
        while (start > 0 && start < bytes.Length && IsUtf8Continuation(bytes[start]))
            start++;
        var text = new SourceText("", SourceText.Decode(bytes[start..])).Text.TrimEnd();
        if (text.Length == 0)
            return "";
        var lines = text.Split('\n')
            .TakeLast(ShownLines)
            .Select(line => line[Math.Max(0, line.Length - ShownColumns)..]);
        return $"\n  its {name} ends:\n    {string.Join("\n    ", lines)}";
    }

    private static bool IsUtf8Continuation(byte value) => (value & 0xC0) == 0x80;
}
