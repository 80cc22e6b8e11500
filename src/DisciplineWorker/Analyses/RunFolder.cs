using System.Diagnostics;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>The scratch folder in which a program is started. It is kept only if a run fails.</summary>
internal sealed class RunFolder : IDisposable
{
    private const string DerivativesVariable = "PARLEY_DERIVATIVES";

    /// <summary>So much of the end of its output is kept for a run that fails.</summary>
    private const int KeptBytes = 16 << 20;

    /// <summary>The date of every file that is put in a run's folder. An output file that still has it is stale.</summary>
    private static readonly DateTime Placed = new(2000, 1, 1, 0, 0, 0, DateTimeKind.Utc);

    private readonly AnalysisSpec _spec;
    private bool _isKept;

    public RunFolder(AnalysisSpec spec, string scratch)
    {
        _spec = spec;
        FullName = Path.Combine(
            scratch,
            $"{Uri.EscapeDataString(spec.Name)}-{DateTime.UtcNow:yyyyMMdd-HHmmss}-{Random.Shared.NextInt64(1L << 40):x10}"
        );
        Directory.CreateDirectory(FullName);
    }

    public string FullName { get; }

    public string PathOf(string file) => Path.Combine(FullName, file);

    public void PlaceCopies()
    {
        foreach (var source in _spec.Copies)
        {
            var isFolder = Directory.Exists(source);
            var entries = isFolder ? Directory.GetFileSystemEntries(source, "*", SearchOption.AllDirectories) : [];
            foreach (var entry in entries.Prepend(source))
            {
                var name = Path.GetRelativePath(Path.GetDirectoryName(source)!, entry);
                if (Directory.Exists(entry))
                    Directory.CreateDirectory(PathOf(name));
                else
                    Place(name, path => File.Copy(entry, path, overwrite: true));
            }
        }
    }

    /// <summary>Writes a filled template, in place of any copy of that name.</summary>
    public void PlaceTemplate(string file, byte[] bytes) => Place(file, path =>
        {
            if (File.Exists(path))
                new FileInfo(path).IsReadOnly = false;
            File.WriteAllBytes(path, bytes);
            if (!OperatingSystem.IsWindows() && bytes.AsSpan().StartsWith("#!"u8))
                File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.UserExecute);
        });

    /// <summary>Starts the command here, with all three of its streams redirected.</summary>
    /// <param name="asksForSlopes">Null for a resident program, which learns that from each request.</param>
    public Process Start(bool? asksForSlopes)
    {
        var command = CommandLine.In(this, _spec);
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = FullName,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // A program's output may be shown or kept, so it gets none of Parley's secrets.
        var environment = start.Environment;
        foreach (var name in environment.Keys.Where(IsSecret).Append(DerivativesVariable).ToArray())
            environment.Remove(name);

        // Python would write the compiled form of a module beside it, in the user's folder.
        environment.TryAdd("PYTHONDONTWRITEBYTECODE", "1");

        // Python would hold an answer back in its buffer until it ends.
        if (_spec.IsResident)
            environment["PYTHONUNBUFFERED"] = "1";
        foreach (var (name, value) in _spec.Environment)
            environment[name] = value;
        if (asksForSlopes is { } asks)
            environment[DerivativesVariable] = asks ? "1" : "0";
        environment[ProcessTree.MarkName] = FullName;
        environment["PWD"] = FullName;
        BrokenPipes.RestoreForChildren();
        return Process.Start(start)!;
    }

    /// <summary>Keeps the folder with what the program read and printed, and returns the failure as its team is told it.</summary>
    public RunException Keep(
        string cause,
        ReadOnlySpan<byte> input,
        ReadOnlySpan<byte> output,
        ReadOnlySpan<byte> errors
    )
    {
        _isKept = true;
        Directory.CreateDirectory(FullName);
        File.WriteAllBytes(PathOf("parley.stdin"), input);
        File.WriteAllBytes(PathOf("parley.stdout"), output[Math.Max(0, output.Length - KeptBytes)..]);
        File.WriteAllBytes(PathOf("parley.stderr"), errors);
        return new RunException($"{cause}\n  its folder is kept: {FullName}{OutputTail.Show(output, errors)}");
    }

    public void Dispose()
    {
        try
        {
            if (!_isKept)
                Directory.Delete(FullName, recursive: true);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A folder that the program has locked or removed does not spoil its outputs.
        }
    }

    private void Place(string file, Action<string> write)
    {
        var path = PathOf(file);
        Directory.CreateDirectory(Path.GetDirectoryName(path)!);
        write(path);
        File.SetLastWriteTimeUtc(path, Placed);
    }

    private static bool IsSecret(string variable) =>
        variable.StartsWith("PARLEY_", StringComparison.Ordinal) && variable.Contains("TOKEN");
}
