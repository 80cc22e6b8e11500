using System.CommandLine;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Cli;

/// <summary>The problem file that a command works on, and the values set in it.</summary>
internal sealed class ProblemArguments
{
    private readonly Argument<string> _file = new("FILE")
    {
        Description = "The problem file.",
        DefaultValueFactory = _ => InitCommand.ProblemFile,
    };
    private readonly Option<string[]> _set = CommonOptions.Set();

    public ProblemArguments(Command command)
    {
        command.Add(_file);
        command.Add(_set);
    }

    public string File(ParseResult parsed) => parsed.GetRequiredValue(_file);

    public Dictionary<string, double> Settings(ParseResult parsed) => CommonOptions.Settings(parsed.GetValue(_set));

    public SourceText Load(ParseResult parsed) => Commands.Interruptible(() => SourceText.Load(File(parsed)));

    public Problem Read(ParseResult parsed) =>
        Commands.Interruptible(() => ProblemReader.Read(SourceText.Load(File(parsed)), Settings(parsed)));

    /// <summary>The arguments by which a worker reads the same problem.</summary>
    public string[] ForWorker(ParseResult parsed) =>
        [
            Path.GetFullPath(File(parsed)),
            .. (parsed.GetValue(_set) ?? []).SelectMany(setting => (string[])["--set", setting]),
        ];
}
