using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Finds the program and the files that a command names.</summary>
internal static class CommandLine
{
    private static readonly string[] Scripts =
    [
        ".py",
        ".sh",
        ".m",
        ".jl",
        ".js",
        ".pl",
        ".rb",
        ".r",
        ".jar",
        ".dll",
        ".exe",
        ".bat",
        ".ps1",
        ".awk",
    ];

    public static bool IsScript(string path) => Scripts.Contains(Path.GetExtension(path).ToLowerInvariant());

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

    /// <summary>
    /// The launcher and the command as they are started in a run's folder. A file that is copied there is run as its copy, so a script
    /// that goes to its own folder stays out of the user's.
    /// </summary>
    public static string[] In(RunFolder folder, AnalysisSpec spec)
    {
        var resolved = Resolve(spec);
        var command = spec.Command.Select(
            (argument, index) =>
                OwnName(argument, spec, index == 0) is { } own && (index == 0 || Path.IsPathRooted(resolved[index]))
                    ? folder.PathOf(own)
                // A launcher may start the program on another machine, which has a PATH of its own.
                : index == 0 && spec.Launcher.Length > 0 && !File.Exists(Path.Combine(spec.Folder, argument)) ? argument
                : resolved[index]
        );
        return [.. Resolve(spec with { Command = spec.Launcher }), .. command];
    }

    /// <summary>
    /// The programs that the arguments may start in turn, as in <c>[mpirun, solver]</c> and <c>[sh, -c, "solver &lt; deck"]</c>. Files
    /// that are whole arguments are not among them, since <see cref="Resolve"/> gives those.
    /// </summary>
    public static IEnumerable<string> Executables(AnalysisSpec spec) =>
        spec
            .Command.Zip(spec.Command.Skip(1))
            .SelectMany(pair => Words(pair.Second, isScript: pair.First is ['-', not '-', ..] and [.., 'c']))
            .Where(word => word is [not '-', ..] && !word.Contains('\0'))
            .Select(word => word.Contains('/') ? Path.GetFullPath(word, spec.Folder) : OnPath(word, spec))
            .OfType<string>()
            .Where(IsExecutable)
            .Except(Resolve(spec));

    /// <summary>A command adds nothing to its fingerprint. Throws a <see cref="RunException"/> if what it starts first is missing.</summary>
    public static string Identify(AnalysisSpec spec)
    {
        var first = spec.Launcher.Length > 0 ? spec with { Command = spec.Launcher } : spec;
        return
            File.Exists(Resolve(first)[0])
            || (spec.Launcher.Length == 0 && OwnName(spec.Command[0], spec, isProgram: true) is not null)
            ? ""
            : throw new RunException(
                $"the program '{first.Command[0]}' is neither beside the analysis's file nor on the PATH"
            );
    }

    /// <summary>The name in a run's folder of the template or the copied file that an argument names, or null.</summary>
    private static string? OwnName(string argument, AnalysisSpec spec, bool isProgram)
    {
        if (argument is "" || argument.Contains('\0'))
            return null;
        var path = Path.GetFullPath(argument, spec.Folder);
        var name = Path.GetRelativePath(spec.Folder, path);
        var mayBeOnPath = isProgram && !argument.Contains('/') && !File.Exists(path);
        if (!mayBeOnPath && Array.Exists(spec.Templates, entry => entry.File == name))
            return name;
        foreach (var source in spec.Copies.Select(Path.GetFullPath))
        {
            var parent = Path.GetDirectoryName(source) ?? source;
            var candidate = Array.Find([path, Path.GetFullPath(name, parent)], own =>
                (own == source || own.StartsWith(source + Path.DirectorySeparatorChar, StringComparison.Ordinal))
                && File.Exists(own)
            );
            if (candidate is not null)
                return Path.GetRelativePath(parent, candidate);
        }

        return null;
    }

    private static string[] Words(string argument, bool isScript) =>
        argument.Split(isScript ? [.. " \t\n;&|()<>'\"`="] : ['='], StringSplitOptions.RemoveEmptyEntries);

    private static bool IsExecutable(string path) =>
        File.Exists(path)
        && (
            IsScript(path)
            || OperatingSystem.IsWindows()
            || File.GetUnixFileMode(path).HasFlag(UnixFileMode.UserExecute)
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
