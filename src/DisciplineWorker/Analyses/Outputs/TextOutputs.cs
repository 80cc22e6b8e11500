using Parley.Shared.Problems.Analyses;
using Parley.Shared.Problems.Text;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>
/// Reads all outputs of a program that prints text. One text cannot always show that a value is missing, since words after a label may
/// be more of that label. So it also compares each run with the first.
/// </summary>
internal sealed class TextOutputs(AnalysisSpec spec)
{
    private readonly OutputReader[] _readers = Array.ConvertAll(spec.Outputs, port => new OutputReader(
        port.Locator!,
        port.Count
    ));
    private readonly Lock _lock = new();
    private (string Version, Source[] Sources)? _first;

    private IEnumerable<string> Files => spec.Outputs.Select(port => port.Locator!.File).OfType<string>().Distinct();

    /// <summary>When each file that holds outputs was last written, before a run.</summary>
    public Dictionary<string, DateTime> Dates(RunFolder folder) =>
        Files.ToDictionary(file => file, file => File.GetLastWriteTimeUtc(folder.PathOf(file)));

    /// <summary>Takes in where a run of one version of the program had its outputs. Returns where the first had them.</summary>
    public Source[] Learn(string version, Source[] sources)
    {
        lock (_lock)
        {
            if (_first?.Version != version)
                _first = (version, sources);
            return _first.Value.Sources;
        }
    }

    /// <param name="dates">From <see cref="Dates"/>.</param>
    public Run Read(
        RunFolder folder,
        ReadOnlySpan<byte> standardOutput,
        Dictionary<string, DateTime> dates,
        string version
    )
    {
        var texts = dates.ToDictionary(entry => entry.Key, entry => Load(folder, entry.Key, entry.Value));
        var isPrinted = Array.Exists(spec.Outputs, port => port.Locator!.File is null);
        var printed = new PrintedText(isPrinted ? SourceText.Decode(standardOutput) : "");
        var findings = spec
            .Outputs.Select((port, k) => Find(k, port.Locator!.File is { } file ? texts[file] : printed))
            .ToArray();
        var run = new Run([.. findings.SelectMany(finding => finding.Values)], null)
        {
            Sources = Array.ConvertAll(findings, finding => finding.Source),
        };
        run.Check(spec);
        foreach (var (port, now, first) in spec.Outputs.Zip(run.Sources, Learn(version, run.Sources)))
        {
            var (longer, shorter) = now.Way.Length > first.Way.Length ? (now.Way, first.Way) : (first.Way, now.Way);
            if (longer == shorter || !longer.StartsWith(shorter, StringComparison.Ordinal))
                continue;
            var cause =
                "it stands elsewhere than in the first run, so one of the two has taken another number; if both are right, give 'regex'"
                + $"\n  line {now.Line}: {now.Text}\n  in the first run, line {first.Line}: {first.Text}";
            throw new RunException(Unreadable(port, cause).Message) { DiscreditsEarlierRuns = longer == first.Way };
        }

        return run;
    }

    private static PrintedText Load(RunFolder folder, string name, DateTime before)
    {
        var file = new FileInfo(folder.PathOf(name));
        if (!file.Exists)
            throw new RunException($"it wrote no file '{name}'");
        if (file.LastWriteTimeUtc == before)
            throw new RunException($"it left the file '{name}' as it was, so its outputs are stale");
        if (file.Length > SourceText.MaxBytes)
            throw new RunException($"'{name}' is larger than the limit of {SourceText.MaxBytes >> 20} MB");
        return new PrintedText(SourceText.Decode(File.ReadAllBytes(file.FullName)));
    }

    private static RunException Unreadable(Port port, string cause) =>
        new(
            $"its output '{port.Name}' cannot be read from {(port.Locator!.File is { } file ? $"'{file}'" : "standard output")}: {cause}"
        );

    private Finding Find(int output, PrintedText text)
    {
        try
        {
            return _readers[output].Read(text);
        }
        catch (RunException error)
        {
            throw Unreadable(spec.Outputs[output], error.Message);
        }
    }
}
