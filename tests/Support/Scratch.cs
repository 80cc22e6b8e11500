namespace Parley.Tests.Support;

/// <summary>A folder that lasts for one test.</summary>
internal sealed class Scratch : IDisposable
{
    public string Path { get; } = Directory.CreateTempSubdirectory("parley-test-").FullName;

    public string Write(string name, string text)
    {
        var file = System.IO.Path.Combine(Path, name);
        File.WriteAllText(file, text);
        return file;
    }

    /// <summary>Writes a shell script that can be started by its name.</summary>
    public void WriteScript(string name, string commands)
    {
        var file = Write(name, $"#!/bin/sh\n{commands}\n");
        if (!OperatingSystem.IsWindows())
            File.SetUnixFileMode(file, File.GetUnixFileMode(file) | UnixFileMode.UserExecute);
    }

    /// <summary>The id of the one solve in this folder that can be resumed.</summary>
    public string UnfinishedStudy() =>
        System.IO.Path.GetFileNameWithoutExtension(
            Directory.GetFiles(System.IO.Path.Combine(Path, ".parley", "unfinished"), "*.json").Single()
        );

    public void Dispose() => Directory.Delete(Path, recursive: true);
}
