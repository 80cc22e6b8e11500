using System.CommandLine;
using Parley.Shared.Contract;

namespace Parley.Cli;

/// <summary>Where each file goes; null for one that is not wanted.</summary>
internal sealed record ExportPaths(string? Report, string? History, string? Design, string? Values)
{
    public bool IsEmpty => (Report ?? History ?? Design ?? Values) is null;
}

/// <summary>The files that can be made of one result.</summary>
internal sealed class Exports(Command command, string reportOption)
{
    private readonly OutputFile _report = new(
        command,
        reportOption,
        "html",
        "Write a report that needs no other file."
    );
    private readonly OutputFile _history = new(command, "--history", "csv", "Write the rounds.");
    private readonly OutputFile _design = new(command, "--design", "csv", "Write the design.");
    private readonly OutputFile _values = new(
        command,
        "--values",
        "csv",
        "Write the outputs of analyses, the margins of constraints, and the prices."
    );

    public ExportPaths Read(ParseResult parsed, string input) =>
        new(
            _report.Read(parsed, input),
            _history.Read(parsed, input),
            _design.Read(parsed, input),
            _values.Read(parsed, input)
        );

    public static int Write(ExportPaths paths, StudyResult result) =>
        OutputFile.Write(paths.Report, () => Coordinator.Web.Page.OfStudy(result))
        | OutputFile.Write(paths.History, () => Output.Csv.History(result))
        | OutputFile.Write(paths.Design, () => Output.Csv.Design(result))
        | OutputFile.Write(paths.Values, () => Output.Csv.Values(result));
}
