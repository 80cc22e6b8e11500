using System.Text.RegularExpressions;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses.Outputs;

/// <summary>Finds an output by its <c>regex</c>, in a time that no pattern can make long.</summary>
internal sealed partial class PatternFinder(Locator locator)
{
    /// <summary>A search may take this long, and as long again for each <see cref="CharactersPerLimit"/> of text.</summary>
    private static readonly TimeSpan Limit = TimeSpan.FromSeconds(1);
    private const int CharactersPerLimit = 4 << 20;

    private readonly NumberReader _numbers = new(locator);

    /// <summary>Whether it passes over any text before its group, which may then take a sign with it.</summary>
    private readonly bool _skipsToGroup = WildcardBeforeGroup().IsMatch(locator.Pattern!);

    /// <summary>A pattern that spells out colour codes must see them.</summary>
    private readonly bool _seesCodes = NamesEscape().IsMatch(locator.Pattern!);

    /// <summary>Set once the pattern has been too slow. This engine never backtracks, but is slow to start and lacks some constructs.</summary>
    private Regex? _linear;

    /// <param name="start">Where the search begins in the text.</param>
    public Finding Find(PrintedText printed, int start, int count)
    {
        var limit = Limit * (1 + (printed.Text.Length / CharactersPerLimit));
        try
        {
            return Find(_linear ?? new Regex(locator.Pattern!, Locator.PatternOptions, limit), printed, start, count);
        }
        catch (RegexMatchTimeoutException)
        {
            _linear = Linear(limit);
            return Find(_linear, printed, start, count);
        }
    }

    private Regex Linear(TimeSpan limit)
    {
        try
        {
            return new Regex(locator.Pattern!, Locator.PatternOptions | RegexOptions.NonBacktracking);
        }
        catch (NotSupportedException)
        {
            throw new RunException(
                $"the pattern '{locator.Pattern}' was still backtracking after {limit.TotalSeconds} s; avoid a repeat inside a repeat"
            );
        }
    }

    private Finding Find(Regex regex, PrintedText printed, int start, int count)
    {
        var text = (_seesCodes ? printed.Raw : printed.Text)[start..];
        var matches = regex.Matches(locator.Pattern!.Contains('\u00A0') ? text : text.Replace('\u00A0', ' '));
        var skipped = locator.Occurrence > 0 ? locator.Occurrence - 1 : matches.Count + locator.Occurrence;
        if (skipped < 0 || matches.ElementAtOrDefault(skipped) is null)
            throw new RunException(
                $"the pattern '{locator.Pattern}' has {(matches.Count == 0 ? "no match" : "too few matches")}"
            );

        var finding = new Finding(count);
        var holdsAll =
            count > 1 && matches[skipped].Groups.Count <= 2 && matches.ElementAtOrDefault(skipped + count - 1) is null;
        foreach (var match in matches.Skip(skipped).TakeWhile(_ => !finding.IsComplete))
        {
            foreach (var group in match.Groups.Values.Skip(match.Groups.Count > 1 ? 1 : 0).Where(own => own.Success))
            {
                var before = _seesCodes
                    ? new PrintedText(printed.Raw[..(start + group.Index)]).Text.Length
                    : start + group.Index;
                var line = printed.LineAt(Math.Min(before, printed.Text.Length));
                var held = new PrintedText(text.Substring(group.Index, group.Length)).Text;
                var place = before - line.Start;
                var tokens = _numbers.Read(held, columns: holdsAll ? count : 0);
                foreach (var number in tokens.Where(token => token.IsNumber).TakeWhile(_ => !finding.IsComplete))
                {
                    var placed = number with { Start = place + number.Start };
                    if (!_seesCodes)
                        CheckWhole(line, placed, place - (group.Index - match.Index), match.Length);
                    finding.Add(line, placed);
                }
            }
        }

        return finding;
    }

    /// <summary>A pattern may cut a line between digits, as fixed fields need. It may not stop short of a sign, a fraction or an exponent.</summary>
    private void CheckWhole(Line line, Token number, int matchStart, int matchLength)
    {
        var isAtEnd = number.End == matchStart + matchLength;
        var isAtStart = number.Start == matchStart || _skipsToGroup;
        if (number.End > line.Text.Length || !(isAtEnd || isAtStart))
            return;
        var whole = _numbers
            .Read(line.Text, isTable: Cells.AreHeadingsOf(line.Of.LineAt(0).Text, line.Text))
            .Find(token => token.IsNumber && token.Start <= number.Start && token.End >= number.End);
        if (whole is null || (whole.Fault is not null && whole.Text.Count('.') > 1))
            return;
        var losesEnd = isAtEnd && whole.End > number.End && !char.IsAsciiDigit(line.Text[number.End]);
        var losesStart = isAtStart && whole.Start < number.Start && !char.IsAsciiDigit(line.Text[number.Start - 1]);
        if ((losesEnd || losesStart) && (whole.Value != number.Value || whole.Fault is not null))
            throw line.Fault(
                $"the pattern takes only '{number.Text}' of '{whole.Text}'; widen it, or give 'separator'",
                number.Start
            );
    }

    [GeneratedRegex(@"^[^(]*(\.|\\D|\[\^[^\]]*\])[*+]\??\([^()]*\)[^(]*$")]
    private static partial Regex WildcardBeforeGroup();

    [GeneratedRegex(@"\e|\\(e|x1[bB]|033|u001[bB])")]
    private static partial Regex NamesEscape();
}
