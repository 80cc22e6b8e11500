using System.Text.Json;
using Parley.Shared.Storage;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>
/// The part of the record that knows the programs. A <i>version</i> is a program's fingerprint, and a <i>place</i> names one analysis of
/// one file.
/// </summary>
internal sealed class VersionTable(Database database)
{
    /// <summary>The version under which the runs of this one are kept: itself, unless it has been declared the same as another.</summary>
    public string Original(string version) =>
        Text("SELECT same_as FROM versions WHERE version = $1", version) ?? version;

    public Dictionary<string, string>? FilesOf(string version) =>
        Text("SELECT files FROM versions WHERE version = $1", version) is { } json
            ? JsonSerializer.Deserialize<Dictionary<string, string>>(json)
            : null;

    public void Add(string version, Dictionary<string, string> files) =>
        database.Execute(
            "INSERT OR IGNORE INTO versions VALUES ($1, $2, NULL, NULL)",
            version,
            JsonSerializer.Serialize(files)
        );

    public void DeclareSame(string version, string original) =>
        database.Execute("UPDATE versions SET same_as = $2 WHERE version = $1 OR same_as = $1", version, original);

    /// <summary>Whether an analysis has runs of format 1, and no later version has taken those of this one for its own.</summary>
    public bool HasUnclaimedOldRuns(string analysis, string firstVersion) =>
        Text("SELECT version FROM versions WHERE same_as = $1", firstVersion) is null
        && Text("SELECT analysis FROM runs WHERE study IS NULL AND analysis = $1 LIMIT 1", analysis) is not null;

    /// <summary>Whether a run of format 1 gave the same when it was made again; null if none has been.</summary>
    public bool? AreOldRunsSound(string version) =>
        Text("SELECT are_old_runs_sound FROM versions WHERE version = $1", version) is { } known ? known == "1" : null;

    public void JudgeOldRuns(string version, bool areSound) =>
        database.Execute("UPDATE versions SET are_old_runs_sound = $2 WHERE version = $1", version, areSound);

    /// <summary>The version that was last seen in a place.</summary>
    public string? Latest(string place) => Text("SELECT version FROM programs WHERE place = $1", place);

    /// <summary>The one before that.</summary>
    public string? Previous(string place) => Text("SELECT previous FROM programs WHERE place = $1", place);

    public void See(string place, string version) =>
        database.Execute(
            "INSERT INTO programs VALUES ($1, $2, NULL) ON CONFLICT DO UPDATE SET previous = version, version = $2 WHERE version != $2",
            place,
            version
        );

    /// <summary>The version with which one start of a study began.</summary>
    public string? OfStart(string start, string place) =>
        Text("SELECT version FROM starts WHERE start = $1 AND place = $2", start, place);

    public void Begin(string start, string place, string version) =>
        database.Execute("INSERT OR REPLACE INTO starts VALUES ($1, $2, $3)", start, place, version);

    /// <summary>Follows a fingerprint that has changed although its program has not.</summary>
    public void Rename(string version, string renamed)
    {
        database.Execute("UPDATE starts SET version = $2 WHERE version = $1", version, renamed);
        database.Execute("UPDATE programs SET version = $2 WHERE version = $1", version, renamed);
    }

    private string? Text(string sql, params object?[] values) =>
        database.Query(sql, row => row.IsDBNull(0) ? null : row.GetString(0), values).FirstOrDefault();
}
