namespace Parley.Tests.Support;

/// <summary>Skips a test, visibly, on a machine that lacks its programs. <c>.ci/run</c> installs them all and allows no skip.</summary>
internal static class Needs
{
    /// <param name="programs">Names on the PATH, or full paths of files.</param>
    public static string? Missing(string[] programs) =>
        !OperatingSystem.IsLinux() ? "needs Linux"
        : Array.Find(programs, program => Find(program) is null) is { } missing ? $"needs {missing}"
        : null;

    public static string? Find(string program) =>
        (Environment.GetEnvironmentVariable("PATH") ?? "")
            .Split(Path.PathSeparator)
            .Select(folder => Path.Combine(folder, program))
            .FirstOrDefault(Path.Exists);
}

public sealed class LinuxFactAttribute : FactAttribute
{
    public LinuxFactAttribute(params string[] programs) => Skip = Needs.Missing(programs);
}

public sealed class LinuxTheoryAttribute : TheoryAttribute
{
    public LinuxTheoryAttribute(params string[] programs) => Skip = Needs.Missing(programs);
}
