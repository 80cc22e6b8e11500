using System.Text.Json.Nodes;
using Parley.Shared.Contract;
using Parley.Shared.Hosting;
using Parley.Shared.Problems;

namespace Parley.Cli;

/// <summary>
/// The solves of one state folder: results, and the command of each solve that can be resumed. Resuming runs that command again
/// under the same id, with its runs and its workers' replies taken from the disk.
/// </summary>
internal sealed class LocalSolves(string state)
{
    private readonly StateFolder _results = new(state, "results"),
        _unfinished = new(state, "unfinished");

    /// <summary>Where the replies of remote workers are kept until their solve has ended.</summary>
    public string JournalPath => Path.Combine(state, "solves.db");

    public IEnumerable<string> Ids => _results.Names.Union(_unfinished.Names).OrderDescending(StringComparer.Ordinal);

    /// <summary>Notes a solve before it begins. Until the lock is disposed of, no other process can resume it.</summary>
    public FolderLock? Begin(string id, string[] arguments)
    {
        if (IsUnfinished(id))
            return Lock(id);
        var fault = _unfinished.Save(
            id,
            ResultJson.Document(json =>
            {
                json.WriteString("folder", Environment.CurrentDirectory);
                json.Write("arguments", arguments);
            })
        );
        return fault is null ? Lock(id) : null;
    }

    public bool IsUnfinished(string id) => File.Exists(_unfinished.PathOf(id));

    public void Forget(string id)
    {
        if (IsUnfinished(id))
            File.Delete(_unfinished.PathOf(id));
    }

    /// <summary>Returns why the result could not be saved, or null.</summary>
    public string? Save(string id, byte[] json) => _results.Save(id, json);

    public StudyResult? Result(string id) =>
        File.Exists(_results.PathOf(id)) ? ResultReader.Read(_results.PathOf(id)) : null;

    public (string Folder, string[] Arguments) Command(string id)
    {
        if (!_unfinished.Names.Contains(id))
            throw new InputException(
                Result(id) is null
                    ? $"'{state}' holds no study '{id}'; give --state, or --coordinator"
                    : $"the study {id} has ended, so there is nothing to resume"
            );
        Lock(id).Dispose();
        var json = ResultReader.Document(_unfinished.PathOf(id));
        return json["folder"] is JsonValue folder && json["arguments"] is JsonArray arguments
            ? (folder.ToString(), [.. arguments.Select(argument => $"{argument}")])
            : throw new InputException(new Location(_unfinished.PathOf(id)), "this is not the note of a solve");
    }

    private FolderLock Lock(string id) =>
        new(_unfinished.PathOf(id), $"the study {id} is still running in another process");
}
