using System.Text.RegularExpressions;
using Parley.Shared.Problems.Text;

namespace Parley.Shared.Problems.Analyses;

/// <summary>Reads the keys that say where an output stands in a program's text.</summary>
internal sealed class LocatorReader(Dictionary<string, Element> keys, Declarations declarations, ErrorList errors)
{
    public static readonly string[] Keys =
    [
        "file",
        "after",
        "regex",
        "occurrence",
        "row",
        "column",
        "width",
        "size",
        "decimal",
        "thousands",
        "separator",
    ];

    private const int MaxOccurrence = 1_000_000;
    private const int MaxWidth = 1000;

    private static readonly Dictionary<string, char> Marks = new()
    {
        ["comma"] = ',',
        ["point"] = '.',
        ["space"] = ' ',
        ["semicolon"] = ';',
        ["tab"] = '\t',
        ["bar"] = '|',
    };

    /// <summary>Tells each output how far along its line the others read.</summary>
    public static Port[] SharingLines(Port[] outputs)
    {
        var atPlace = outputs.Where(port => port.Locator is not null).ToLookup(port => Place(port.Locator!));
        return Array.ConvertAll(outputs, port =>
            port.Locator is { } own
                ? port with
                {
                    Locator = own with
                    {
                        LastColumnRead = atPlace[Place(own)].Max(other => other.Locator!.Column ?? 1),
                    },
                }
                : port
        );

        static object Place(Locator own) => (own.File, own.After, own.Pattern, own.Occurrence, own.Row);
    }

    public Locator Read()
    {
        var heading =
            keys.GetValueOrDefault("column") is Scalar { IsEmpty: false } column && !declarations.IsNumber(column)
                ? column.Value
                : null;
        var locator = new Locator
        {
            File = errors.Text(keys.GetValueOrDefault("file")),
            After = errors.Text(keys.GetValueOrDefault("after")),
            Pattern = ReadPattern(),
            Occurrence = declarations.Whole(keys, "occurrence", -MaxOccurrence, MaxOccurrence) ?? 1,
            Row = declarations.Whole(keys, "row", -int.MaxValue, int.MaxValue),
            Column = heading is null ? declarations.Whole(keys, "column", 1, int.MaxValue) : null,
            Heading = heading,
            Width = declarations.Whole(keys, "width", 1, MaxWidth),
            DecimalMark = Mark("decimal", "point", "comma"),
            ThousandsMark = Mark("thousands", "comma", "point", "space"),
            Separator = Mark("separator", "comma", "semicolon", "tab", "bar", "space"),
        };
        Check(locator);
        return locator;
    }

    private void Check(Locator own)
    {
        foreach (var key in keys.Keys.Where(key => own.Pattern is not null && key is "row" or "column" or "width"))
            Refuse(key, $"'{key}' cannot stand beside 'regex', which finds the number itself");
        if (own.Occurrence == 0 || (keys.ContainsKey("occurrence") && (own.After ?? own.Pattern) is null))
            Refuse(
                "occurrence",
                "'occurrence' counts the matches of 'after' or 'regex': 1 is the first, and -1 the last"
            );
        if (own.Row == 0 && (own.After is null || own.Heading is not null))
            Refuse("row", "'row' counts lines: 1 is the first, and -1 the last");
        if (own.Width is not null && (own.Heading is not null || own.Separator is not null))
            Refuse("width", "'width' cannot stand beside a heading or 'separator', which part the columns themselves");
        if (own.ThousandsMark is not null && own.ThousandsMark == own.DecimalMark)
            Refuse("thousands", "'thousands' and 'decimal' cannot be the same");
        if (own.Separator is not null && (own.Separator == own.DecimalMark || own.Separator == own.ThousandsMark))
            Refuse("separator", "'separator' cannot also be a part of the numbers");
    }

    private string? ReadPattern()
    {
        var pattern = errors.Text(keys.GetValueOrDefault("regex"));
        try
        {
            _ = pattern is null ? null : new Regex(pattern, Locator.PatternOptions);
        }
        catch (ArgumentException error)
        {
            Refuse("regex", error.Message);
        }

        return pattern;
    }

    /// <summary>A character, given by its name or as itself.</summary>
    private char? Mark(string key, params string[] names)
    {
        if (errors.Scalar(keys.GetValueOrDefault(key), $"'{names[0]}' or '{names[1]}'") is not { } given)
            return null;
        if (Array.Find(names, name => given.Value == name || given.Value == $"{Marks[name]}") is { } found)
            return Marks[found];
        Refuse(key, $"'{key}' is {string.Join(", ", names[..^1])} or {names[^1]}");
        return null;
    }

    private void Refuse(string key, string message) => errors.Add(keys[key].Location, message);
}
