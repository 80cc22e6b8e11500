using System.Security.Cryptography;
using System.Text;
using Parley.Shared.Problems.Analyses;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>A fingerprint at one moment.</summary>
/// <param name="Code">All that a process has taken in once it has started: its command, its environment and its files.</param>
/// <param name="Changes">How often a file had been seen to change.</param>
internal sealed record Snapshot(string Hash, string Code, int Changes)
{
    // These stand among the files for the keys, so that a change can be named.
    public const string PortKeys = "its inputs or outputs";
    public const string OtherKeys = "its keys or templates";

    /// <summary>The hash without the executables that the arguments name, as the first release had it.</summary>
    public string FirstHash { get; init; } = Hash;

    /// <summary>When the newest of those executables was written.</summary>
    public DateTime ExecutablesWritten { get; init; }

    /// <summary>The hash of each file, by its path.</summary>
    public Dictionary<string, string> Files { get; init; } = [];

    /// <summary>How many of the arguments are known to be logs.</summary>
    public int Logs { get; init; }
}

/// <summary>
/// A hash of all that decides a run's outputs but its inputs: the analysis's keys, its templates, and the contents of the files that
/// it names. Where they lie is no part of it, so a folder can be moved with its record.
/// </summary>
internal sealed class Fingerprint(AnalysisSpec spec, RunHost host)
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, (long Length, DateTime Written, string Hash)> _files = [];
    private readonly string _keys = Keys(spec, Ports(spec));
    private readonly Dictionary<string, string> _keyHashes = new()
    {
        [Snapshot.PortKeys] = Hash(string.Join('\0', Ports(spec))),
        [Snapshot.OtherKeys] = Hash(Keys(spec, ports: [])),
    };

    private readonly string _launch = string.Join(
        '\0',
        [spec.Folder, .. spec.Launcher, .. spec.Command, .. spec.Environment.Select(pair => $"{pair}"), .. spec.Copies]
    );

    private Snapshot? _current;
    private string? _contents;
    private HashSet<string> _listed = [];

    // What the refresh under way has found.
    private Dictionary<string, string> _seen = [];
    private int _logs;

    /// <summary>How often a file has been seen to change.</summary>
    private int Changes { get; set; }

    /// <summary>The hash as the files are now. Only those whose length or date has changed are read again.</summary>
    public Snapshot Refresh()
    {
        lock (_lock)
        {
            _seen = new(_keyHashes);
            _logs = 0;
            var named = Contents();
            var executables = CommandLine.Executables(spec).ToArray();
            var started = string.Concat(executables.Select(path => Content(path, mayBeLog: false)));
            var contents = named + started;
            if (contents != _contents || Changes != _current!.Changes)
            {
                _current = new Snapshot(Hash(_keys + contents), _launch + contents, Changes)
                {
                    FirstHash = Hash(_keys + named),
                    ExecutablesWritten = executables.Select(path => _files[path].Written).DefaultIfEmpty().Max(),
                    Files = _seen,
                    Logs = _logs,
                };
                _contents = contents;
            }

            return _current;
        }
    }

    private static string Keys(AnalysisSpec spec, IEnumerable<string> ports) =>
        string.Join(
            '\0',
            [
                .. spec.Command.Select(argument => argument.Replace(spec.Folder, "")),
                $"{spec.Philote}",
                .. spec
                    .Options.Select(option => (option.Name, option.Value))
                    .Concat(spec.Environment)
                    .Select(pair => $"{pair}"),
                .. spec.Templates.Select(entry => entry.File),
                .. spec.AllTemplates.Select(template => template.Text),
                .. spec.Copies.Select(Path.GetFileName),
                .. ports,
                string.Join(',', spec.ExitCodes),
                $"{spec.Derivatives != DerivativeUse.Never}",
                // Later keys add nothing unless they are used, so that older records stay valid.
                .. spec.Derivatives == DerivativeUse.OnRequest ? ["on-request"] : Array.Empty<string>(),
                .. spec.IsResident ? ["resident"] : Array.Empty<string>(),
            ]
        );

    private static IEnumerable<string> Ports(AnalysisSpec spec) =>
        spec.Inputs.Concat(spec.Outputs).Select(port => $"{port.Name}/{port.Size}/{Text(port.Locator)}");

    private static string Text(Locator? own)
    {
        if (own is null)
            return "";
        object?[] first = [own.File, own.After, own.Pattern, own.Occurrence, own.Row, own.Column, own.Width];
        object?[] later = [own.Heading, own.DecimalMark, own.ThousandsMark, own.Separator];
        return string.Join('/', Array.TrueForAll(later, key => key is null) ? first : [.. first, .. later]);
    }

    private static string Hash(string text) => Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(text)));

    private static string Hash(string path, long length)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        try
        {
            using var file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            var buffer = new byte[1 << 16];
            for (
                int read;
                length > 0 && (read = file.Read(buffer, 0, (int)Math.Min(buffer.Length, length))) > 0;
                length -= read
            )
                hash.AppendData(buffer, 0, read);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return $"{length}/{File.GetLastWriteTimeUtc(path).Ticks}";
        }

        return Convert.ToHexString(hash.GetHashAndReset());
    }

    private string Contents()
    {
        var text = new StringBuilder();
        foreach (var (index, argument) in CommandLine.Resolve(spec).Index().Where(pair => Path.IsPathRooted(pair.Item)))
        {
            text.Append(Content(argument, mayBeLog: index > 0 && !CommandLine.IsScript(argument)));
        }

        HashSet<string> listed = [];
        foreach (var path in spec.Copies.Concat(spec.Depends))
        {
            IEnumerable<string> files = Directory.Exists(path)
                ? Directory.EnumerateFiles(path, "*", SearchOption.AllDirectories).Order(StringComparer.Ordinal)
                : [path];
            foreach (var file in files.Where(file => !file.Contains("__pycache__")))
            {
                text.Append(Path.GetRelativePath(path, file)).Append(Content(file, mayBeLog: false));
                listed.Add(file);
            }
        }

        // A file that has left its folder is a change too.
        foreach (var file in _listed.Where(file => !listed.Contains(file)))
            Content(file, mayBeLog: false);
        _listed = listed;
        return text.ToString();
    }

    /// <param name="mayBeLog">An argument may name a file that the runs themselves append to.</param>
    private string Content(string path, bool mayBeLog)
    {
        var hash = _seen[path] = ReadIfChanged(path, mayBeLog);
        _logs += mayBeLog && hash == "" && host.Record.IsLog(path) ? 1 : 0;
        return hash;
    }

    private string ReadIfChanged(string path, bool mayBeLog)
    {
        var (file, old) = (new FileInfo(path), _files.GetValueOrDefault(path));
        file = file.LinkTarget is null ? file : file.ResolveLinkTarget(returnFinalTarget: true) as FileInfo ?? file;
        var (length, written) = file.Exists ? (file.Length, file.LastWriteTimeUtc) : default;
        if (old.Hash is not null && (old.Length, old.Written) == (length, written))
            return old.Hash;
        if (
            mayBeLog
            && old.Hash is not null
            && host.IsRunning
            && length > old.Length
            && (old.Length == 0 || Hash(path, old.Length) == old.Hash)
        )
            host.Record.AddLog(path);
        var isLog = mayBeLog && host.Record.IsLog(path);
        var hash = isLog || length == 0 ? "" : Hash(path, length);
        Changes += _current is not null && !isLog && hash != (old.Hash ?? "") ? 1 : 0;
        _files[path] = (length, written, hash);
        return hash;
    }
}
