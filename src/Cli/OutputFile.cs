using System.CommandLine;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary>An option that names a file to write.</summary>
internal sealed class OutputFile
{
    private readonly Option<string> _option;

    public OutputFile(Command command, string name, string kind, string description) =>
        command.Add(_option = new Option<string>(name) { Description = description, HelpName = $"FILE.{kind}" });

    /// <summary>The path, or null if none is given. Call it before any long work, since it refuses a path that cannot serve.</summary>
    public string? Read(ParseResult parsed, string input) =>
        parsed.GetValue(_option) switch
        {
            null => null,
            var path when path == "" || Directory.Exists(path) => throw new InputException(
                $"{_option.Name} takes a file, and '{path}' is a folder"
            ),
            var path when Path.GetFullPath(path) == Path.GetFullPath(input) => throw new InputException(
                $"{_option.Name} would overwrite '{input}', which is the input"
            ),
            var path when !Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))) => throw new InputException(
                $"{_option.Name}: there is no folder '{Path.GetDirectoryName(path)}'"
            ),
            var path => path,
        };

    /// <summary>Returns the exit status.</summary>
    public static int Write(string? path, Func<byte[]> contents) =>
        path is not null && StateFolder.Write(path, contents()) is { } fault
            ? Commands.Fail(Commands.Failure, fault)
            : Commands.Success;
}
