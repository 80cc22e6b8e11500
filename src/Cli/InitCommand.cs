using System.CommandLine;
using Parley.Cli.Output;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary><c>parley init</c> and <c>parley schema</c>, which hand out files that the program carries.</summary>
internal static class InitCommand
{
    public const string ProblemFile = "problem.yaml";
    private const string SchemaFile = "parley.schema.json";
    private static readonly string[] Files = [ProblemFile, "aerodynamics.yaml", "structures.yaml", SchemaFile];

    public static Command Create()
    {
        var folder = new Argument<string>("DIR")
        {
            Description = "Where to write them.",
            DefaultValueFactory = _ => ".",
        };
        var command = new Command("init", "Write a small problem with two teams, to start from.") { folder };
        command.SetAction(parsed =>
        {
            var root = parsed.GetRequiredValue(folder);
            if (Array.Find(Files[..^1], name => Path.Exists(Path.Combine(root, name))) is { } taken)
                throw new InputException(
                    $"{Path.Combine(root, taken)} is already there, so nothing was written; name another folder"
                );
            if (
                Files
                    .Select(name => StateFolder.Write(Path.Combine(root, name), Contents(name)))
                    .FirstOrDefault(fault => fault is not null) is
                { } failure
            )
                throw new InputException(failure);
            Terminal.Print(
                $"Wrote {string.Join(", ", Files)}. Next:\n\n  parley solve{(root == "." ? "" : $" {Path.Combine(root, ProblemFile)}")} --report report.html\n"
            );
        });
        return command;
    }

    public static Command CreateSchema()
    {
        var command = new Command("schema", "Print the JSON Schema of problem files and teams' files, for an editor.");
        command.SetAction(_ => Terminal.Print(Contents(SchemaFile)));
        return command;
    }

    private static byte[] Contents(string name)
    {
        using var stream = typeof(InitCommand).Assembly.GetManifestResourceStream(name)!;
        var bytes = new byte[stream.Length];
        stream.ReadExactly(bytes);
        return bytes;
    }
}
