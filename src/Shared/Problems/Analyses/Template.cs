using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Parley.Shared.Expressions;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems.Analyses;

/// <summary>An input file with places for numbers. Every byte outside those places reaches the program as it was.</summary>
internal sealed partial class Template
{
    private readonly List<(int Start, int End, string Name, int First, int Count, NumberFormat? Format)> _places = [];

    /// <summary>Reports the places that name no input, or have no known format.</summary>
    public Template(string path, byte[] bytes, Port[] inputs, ErrorList errors)
    {
        // A byte-order mark is an editor's doing, and no legacy program reads it.
        Text = Encoding.Latin1.GetString(
            bytes is [0xEF, 0xBB, 0xBF, ..] or [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..]
                ? Encoding.UTF8.GetBytes(SourceText.Decode(bytes).TrimStart('\uFEFF'))
                : bytes
        );
        var (known, next) = (new Dictionary<string, (int First, int Count)>(), 0);
        foreach (var port in inputs)
        {
            known[port.Name] = (next, port.Count);
            foreach (var element in port.Elements)
                known[element] = (next++, 1);
        }

        foreach (Match match in Place().Matches(Text))
        {
            var (name, text) = (
                SourceText.Decode(Encoding.Latin1.GetBytes(match.Groups[1].Value)).Trim(),
                match.Groups[2].Value.Trim()
            );
            var format = NumberFormat.Parse(text);
            var fault =
                !match.Groups[3].Success ? "this '{{' is not closed on its line"
                : !known.ContainsKey(name)
                    ? $"'{name}' is not among the analysis's inputs{Spelling.Suggest(name, known.Keys)}"
                : match.Groups[2].Success && format is null
                    ? $"'{text}' is not a format such as F10.4, E15.7, ES15.7, I5 or %12.5e"
                : null;
            if (fault is null)
                _places.Add(
                    (match.Index, match.Index + match.Length, name, known[name].First, known[name].Count, format)
                );
            else
                errors.Add(
                    new Location(
                        path,
                        Text.AsSpan(0, match.Index).Count('\n') + 1,
                        match.Index - Text.LastIndexOf('\n', match.Index)
                    ),
                    fault
                );
        }
    }

    /// <summary>One character for each byte.</summary>
    public string Text { get; }

    /// <summary>The format of each place of an input; null where it is written in full.</summary>
    public IEnumerable<NumberFormat?> Formats(int input) =>
        _places.Where(place => input >= place.First && input < place.First + place.Count).Select(place => place.Format);

    /// <param name="isContinuous">For each input, whether it can take values that are not whole.</param>
    public byte[] Fill(double[] inputs, Predicate<int> isContinuous)
    {
        var (text, end) = (new StringBuilder(), 0);
        foreach (var place in _places)
        {
            var fields = Enumerable
                .Range(place.First, place.Count)
                .Select(input =>
                    place.Format is not { } format
                        ? InFull(inputs[input], isContinuous(input))
                        : format.Write(inputs[input])
                            ?? throw new RunException(
                                $"'{place.Name}' is {inputs[input]}, which overflows the field {format.Text}"
                            )
                            {
                                IsBeforeStart = true,
                            }
                );
            text.Append(Text, end, place.Start - end)
                .AppendJoin(place.Format is { IsFortran: true, Width: > 0 } ? "" : " ", fields);
            end = place.End;
        }

        return Encoding.Latin1.GetBytes(text.Append(Text, end, Text.Length - end).ToString());
    }

    /// <summary>
    /// Fortran's F6.1 reads 24 as 2.4, so a number gets a point. A whole number that cannot vary gets none, since it may be a count.
    /// </summary>
    private static string InFull(double value, bool isContinuous)
    {
        var text = (value + 0.0).ToString("R", CultureInfo.InvariantCulture);
        return text.Contains('.') ? text
            : text.Contains('E') ? text.Replace("E", ".0E")
            : isContinuous ? $"{text}.0"
            : text;
    }

    [GeneratedRegex(@"\{\{(?!\{)([^{}:\n]*)(?::([^{}\n]*))?(\}\})?")]
    private static partial Regex Place();
}
