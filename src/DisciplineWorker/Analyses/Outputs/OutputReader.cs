using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Reads one output from the texts of a program's runs. It reads a number exactly, or fails the run.</summary>
internal sealed class OutputReader(Locator locator, int count)
{
    private readonly PatternFinder? _pattern = locator.Pattern is null ? null : new(locator);

    /// <summary>Throws a <see cref="RunException"/> unless all of its numbers are there.</summary>
    public Finding Read(PrintedText printed)
    {
        var label = locator.After is { } after
            ? Label.Find(printed, after, _pattern is null ? locator.Occurrence : 1, locator.Width is not null)
            : null;
        var finding = _pattern?.Find(printed, label is null ? 0 : label.Line.Start + label.End, count)
            ?? new Finding(count);
        if (locator.Heading is not null)
            new CellFinder(locator, finding).UnderHeading(label?.Line ?? printed.LineAt(0));
        else if (_pattern is null)
            new LineFinder(locator, printed, label, finding).Find();
        if (finding.IsComplete)
            return finding;
        var cause = count == 1 ? "no number is there" : $"only {finding.Values.Length} of {count} numbers are there";
        throw label?.Line.Fault(cause) ?? new RunException(cause);
    }
}
