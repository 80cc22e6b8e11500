using System.Buffers;
using Parley.DisciplineWorker.Analyses.Json;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses.Resident;

/// <summary>
/// Picks the answer out of what a resident program prints for one request. An answer is an object that begins a line, and holds
/// every output or an error. All else is its log.
/// </summary>
/// <param name="line">Takes the present line from its first brace on. It serves run after run, since a line may have many megabytes.</param>
internal sealed class AnswerFilter(JsonExchange exchange, ArrayBufferWriter<byte> line)
{
    private bool _hasTextBeforeBrace;

    public PrintedObject? Answer { get; private set; }

    /// <summary>
    /// An answer that follows other text on the last line so far. That text may have lacked its newline, or the whole may be a line
    /// of the log, so it counts only once the program is known to have nothing more to say.
    /// </summary>
    public PrintedObject? TrailingAnswer { get; private set; }

    /// <summary>Why the last line that began with a brace was no answer.</summary>
    public string? NearMiss { get; private set; }

    /// <summary>Why the run fails, whatever may follow.</summary>
    public string? Fault { get; private set; }

    /// <summary>Whether the program may have said all that it will.</summary>
    public bool MayBeComplete => (Answer ?? TrailingAnswer) is not null || line.WrittenSpan.EndsWith((byte)'}');

    public void Add(ReadOnlySpan<byte> bytes)
    {
        // A progress bar ends its lines with a carriage return.
        while (bytes.IndexOfAny("\n\r"u8) is >= 0 and var end)
        {
            Extend(bytes[..end]);
            EndLine();
            bytes = bytes[(end + 1)..];
        }

        Extend(bytes);
    }

    public void EndLine()
    {
        if (line.WrittenCount > 0 && _hasTextBeforeBrace)
            ReadTrailing(line.WrittenSpan);
        else if (line.WrittenCount > 0)
            ReadObjects(line.WrittenSpan);
        line.ResetWrittenCount();
        _hasTextBeforeBrace = false;
    }

    private static bool IsAnswer(PrintedObject printed) => printed.Error is not null || printed.OutputFault is null;

    private void Extend(ReadOnlySpan<byte> part)
    {
        if (!JsonScanner.IsBlank(part))
            TrailingAnswer = null;
        if (line.WrittenCount == 0)
        {
            var brace = part.IndexOf((byte)'{') is >= 0 and var found ? found : part.Length;
            _hasTextBeforeBrace |= !JsonScanner.IsBlank(part[..brace]);
            part = part[brace..];
        }

        if (line.WrittenCount + part.Length > SourceText.MaxBytes)
            Fault ??= $"it printed a line longer than the limit of {SourceText.MaxBytes >> 20} MB";
        else
            line.Write(part);
    }

    private void ReadTrailing(ReadOnlySpan<byte> text)
    {
        if (exchange.Parse(text) is { } printed && IsAnswer(printed) && JsonScanner.IsBlank(text[printed.Length..]))
            TrailingAnswer = printed;
    }

    /// <summary>A second answer may stand on the line of the first.</summary>
    private void ReadObjects(ReadOnlySpan<byte> text)
    {
        do
        {
            if (exchange.Parse(text) is not { } printed)
            {
                NearMiss = "it printed a line that is no whole JSON object";
                return;
            }

            if (!IsAnswer(printed))
                NearMiss = printed.OutputFault;
            else if (Answer is not null && !Answer.SaysTheSameAs(printed))
                Fault ??= "it printed two different answers to one request";
            else
                Answer = printed;
            text = text[printed.Length..];
        } while (JsonScanner.MayBeObject(text));
    }
}
