using System.CommandLine;
using Parley.Shared.Contract;

namespace Parley.Cli;

/// <summary><c>parley report</c>.</summary>
internal static class ReportCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("RESULT") { Description = "The JSON that a solve printed or saved." };
        var command = new Command(
            "report",
            "Draw a result as HTML, or export it as CSV. With no option, the report goes beside it."
        )
        {
            file,
        };
        var exports = new Exports(command, "--out");
        command.SetAction(parsed =>
        {
            var input = parsed.GetRequiredValue(file);
            var (paths, result) = (exports.Read(parsed, input), ResultReader.Read(input));
            if (paths.IsEmpty)
            {
                paths = paths with { Report = $"{(Path.GetExtension(input) == ".json" ? input[..^5] : input)}.html" };
                Output.Terminal.Print($"{paths.Report}\n");
            }

            return Exports.Write(paths, result);
        });
        return command;
    }
}
