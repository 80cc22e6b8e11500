using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Finds the program and the files that a command names.</summary>
internal static class CommandLine
{
    /// <summary>The command with full paths. A name that the run's own folder will hold is left alone, and so is a program that is missing.</summary>
    public static string[] Resolve(AnalysisSpec spec)
    {
        var own = spec
            .Templates.Select(entry => entry.File)
            .Concat(spec.Copies.Select(Path.GetFileName))
            .Concat(spec.Outputs.Select(port => port.Locator?.File))
            .ToHashSet();
        return
        [
            .. spec.Command.Select(
                (argument, index) =>
                {
                    var beside = Path.Combine(spec.Folder, argument);
                    return argument.Contains('\0')
                        || (
                            index > 0
                            && own.Contains(
                                argument.StartsWith("./", StringComparison.Ordinal) ? argument[2..] : argument
                            )
                        )
                            ? argument
                        : File.Exists(beside) ? Path.GetFullPath(beside)
                        : index == 0 ? OnPath(argument, spec) ?? argument
                        : argument;
                }
            ),
        ];
    }

    /// <summary>A command adds nothing to its fingerprint. Throws a <see cref="RunException"/> if its program is missing.</summary>
    public static string Identify(AnalysisSpec spec) =>
        File.Exists(Resolve(spec)[0])
            ? ""
            : throw new RunException(
                $"the program '{spec.Command[0]}' is neither beside the analysis's file nor on the PATH"
            );

    private static string? OnPath(string program, AnalysisSpec spec) =>
        (
            Array.Find(spec.Environment, pair => pair.Name == "PATH").Value
            ?? Environment.GetEnvironmentVariable("PATH")
            ?? ""
        )
            .Split(Path.PathSeparator)
            .Where(Path.IsPathRooted)
            .SelectMany(folder =>
                (OperatingSystem.IsWindows() ? (string[])[".exe", ".cmd", ".bat", ""] : [""]).Select(ending =>
                    Path.Combine(folder, program + ending)
                )
            )
            .FirstOrDefault(File.Exists);
}
