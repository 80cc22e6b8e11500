using Parley.Shared.Problems;

namespace Parley.Shared.Hosting;

/// <summary>A folder of JSON files, one for each study.</summary>
internal sealed class StateFolder(string root, string kind)
{
    public const string DefaultRoot = ".parley";

    private readonly string _path = Path.Combine(root, kind);

    public IEnumerable<string> Names =>
        Directory.Exists(_path)
            ? Directory.EnumerateFiles(_path, "*.json").Select(file => Path.GetFileNameWithoutExtension(file))
            : [];

    public string PathOf(string name) => Path.Combine(_path, $"{name}.json");

    /// <summary>Makes the folder now, so that a server that cannot keep its results refuses to start.</summary>
    public StateFolder Created()
    {
        try
        {
            Directory.CreateDirectory(_path);
            return this;
        }
        catch (Exception error) when (IsFileFault(error))
        {
            throw new InputException($"the folder '{root}' cannot be used: {error.Message}");
        }
    }

    public string? Save(string name, byte[] json) => Write(PathOf(name), json);

    /// <summary>Writes a file whole or not at all. Returns why that failed, or null.</summary>
    public static string? Write(string file, byte[] contents)
    {
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(file))!);

            // A device or a link must stay what it is.
            if (file.StartsWith("/dev/", StringComparison.Ordinal) || new FileInfo(file).LinkTarget is not null)
            {
                File.WriteAllBytes(file, contents);
                return null;
            }

            File.WriteAllBytes($"{file}.part", contents);
            File.Move($"{file}.part", file, overwrite: true);
            return null;
        }
        catch (Exception error) when (IsFileFault(error))
        {
            return $"{file} could not be saved: {error.Message}";
        }
    }

    public static bool IsFileFault(Exception error) =>
        error is IOException or UnauthorizedAccessException or ArgumentException;
}
