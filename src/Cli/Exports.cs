using System.CommandLine;

namespace Parley.Cli;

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

    public (string? Report, string? History, string? Design) Read(ParseResult parsed, string input) =>
        (_report.Read(parsed, input), _history.Read(parsed, input), _design.Read(parsed, input));

    public static int Write(
        (string? Report, string? History, string? Design) paths,
        Shared.Contract.StudyResult result
    ) =>
        OutputFile.Write(paths.Report, () => Coordinator.Web.Page.OfStudy(result))
        | OutputFile.Write(paths.History, () => Output.Csv.History(result))
        | OutputFile.Write(paths.Design, () => Output.Csv.Design(result));
}
