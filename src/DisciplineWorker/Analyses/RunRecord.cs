using System.Runtime.InteropServices;
using System.Text.Json;
using Microsoft.Data.Sqlite;
using Parley.DisciplineWorker.Analyses.Outputs;
using Parley.Shared.Contract;
using Parley.Shared.Storage;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>A run as the record has it.</summary>
/// <param name="Study">The one that made it; null for a run of format 1.</param>
internal sealed record RecordedRun(Run Run, string? Study, DateTime Ended);

/// <summary>Every run that has ended, on disk. A run's key is a hash of its program's fingerprint and its inputs.</summary>
/// <param name="path">Null for a record that lasts only as long as this does.</param>
internal sealed class RunRecord(string? path) : IDisposable
{
    public const string FileName = "runs.db";

    /// <summary>Waiting for the disk can take 30 ms. A run that is not far longer is cheaper to repeat after a loss of power.</summary>
    private const double SecondsWorthSyncing = 1;

    // Vectors are little-endian doubles. A failure holds only for its own study, which must meet it again if it is replayed.
    private static readonly string[] Migrations =
    [
        """
            CREATE TABLE runs (key BLOB PRIMARY KEY, analysis TEXT NOT NULL, inputs BLOB NOT NULL, outputs BLOB NOT NULL, slopes BLOB, seconds REAL NOT NULL, ended TEXT NOT NULL);
            CREATE TABLE failures (study TEXT, key BLOB, analysis TEXT NOT NULL, inputs BLOB NOT NULL, cause TEXT NOT NULL, PRIMARY KEY (study, key));
            CREATE TABLE counts (study TEXT, discipline TEXT, runs INTEGER NOT NULL, PRIMARY KEY (study, discipline));
            CREATE TABLE logs (path TEXT PRIMARY KEY)
            """,
        // Format 1 could not tell a point that fails from a program that is down, so its failures are tried again.
        """
            ALTER TABLE runs ADD COLUMN study TEXT;
            ALTER TABLE runs ADD COLUMN sources TEXT;
            ALTER TABLE failures ADD COLUMN is_replayed INTEGER NOT NULL DEFAULT 0;
            CREATE TABLE designs (start TEXT, discipline TEXT, variables BLOB NOT NULL, PRIMARY KEY (start, discipline));
            CREATE TABLE versions (version TEXT PRIMARY KEY, files TEXT NOT NULL, same_as TEXT, are_old_runs_sound INTEGER);
            CREATE TABLE programs (place TEXT PRIMARY KEY, version TEXT NOT NULL, previous TEXT);
            CREATE TABLE starts (start TEXT, place TEXT, version TEXT NOT NULL, PRIMARY KEY (start, place))
            """,
    ];

    private readonly Database _database = new(path, Migrations);

    public VersionTable Versions => field ??= new VersionTable(_database);

    public RecordedRun? Find(byte[] key) =>
        _database
            .Query(
                "SELECT outputs, slopes, sources, study, ended FROM runs WHERE key = $1",
                row => new RecordedRun(
                    new Run(Doubles(row, 0)!, Doubles(row, 1))
                    {
                        Sources = row.IsDBNull(2) ? [] : JsonSerializer.Deserialize<Source[]>(row.GetString(2))!,
                    },
                    row.IsDBNull(3) ? null : row.GetString(3),
                    row.GetDateTime(4)
                ),
                key
            )
            .FirstOrDefault();

    public void Add(byte[] key, string study, string analysis, double[] inputs, Run run, double seconds)
    {
        if (seconds < SecondsWorthSyncing)
            Insert();
        else
            _database.Commit(Insert);

        void Insert() =>
            _database.Execute(
                "INSERT OR REPLACE INTO runs VALUES ($1, $2, $3, $4, $5, $6, datetime('now'), $7, $8)",
                key,
                analysis,
                inputs,
                run.Values,
                run.Slopes,
                seconds,
                study,
                run.Sources.Length == 0 ? null : JsonSerializer.Serialize(run.Sources)
            );
    }

    public bool HasFailed(string study, byte[] key) =>
        _database
            .Query("SELECT 1 FROM failures WHERE study = $1 AND key = $2 AND is_replayed", _ => 1, study, key)
            .Count > 0;

    public void AddFailure(string study, byte[] key, string analysis, double[] inputs, string cause) =>
        _database.Execute(
            "INSERT OR REPLACE INTO failures VALUES ($1, $2, $3, $4, $5, 1)",
            study,
            key,
            analysis,
            inputs,
            cause
        );

    /// <summary>Has a study try its failed runs again. Their causes stay in the record.</summary>
    public void ForgetFailures(string study) =>
        _database.Execute("UPDATE failures SET is_replayed = 0 WHERE study = $1", study);

    /// <summary>Keeps the local variables of a start that has been closed, for one that may go on from it.</summary>
    public void KeepDesign(string start, string discipline, double[] variables) =>
        _database.Execute("INSERT OR REPLACE INTO designs VALUES ($1, $2, $3)", start, discipline, variables);

    public double[]? DesignOf(string start, string discipline) =>
        _database
            .Query(
                "SELECT variables FROM designs WHERE start = $1 AND discipline = $2",
                row => Doubles(row, 0),
                start,
                discipline
            )
            .FirstOrDefault();

    /// <summary>What a discipline has already spent on a study.</summary>
    public Account AccountOf(string study, string discipline) =>
        new() { Runs = Count(study, discipline), DerivativeRuns = Count(study, DerivativesOf(discipline)) };

    public void CountStart(string study, string discipline, bool isForDerivatives)
    {
        CountUp(study, discipline);
        if (isForDerivatives)
            CountUp(study, DerivativesOf(discipline));
    }

    /// <summary>Whether runs are known to append to a file, which is then no part of their program.</summary>
    public bool IsLog(string file) => _database.Query("SELECT 1 FROM logs WHERE path = $1", _ => 1, file).Count > 0;

    public void AddLog(string file) => _database.Execute("INSERT OR IGNORE INTO logs VALUES ($1)", file);

    public void Dispose() => _database.Dispose();

    /// <summary>The row of <c>counts</c> for a discipline's runs for derivatives alone. No discipline's name has a space.</summary>
    private static string DerivativesOf(string discipline) => $"{discipline} derivatives";

    /// <summary>Copies straight from SQLite's own buffer, since derivatives may take many megabytes.</summary>
    private static double[]? Doubles(SqliteDataReader row, int column) =>
        row.IsDBNull(column)
            ? null
            : MemoryMarshal.Cast<byte, double>(SQLitePCL.raw.sqlite3_column_blob(row.Handle, column)).ToArray();

    private int Count(string study, string discipline) =>
        _database
            .Query(
                "SELECT runs FROM counts WHERE study = $1 AND discipline = $2",
                row => row.GetInt32(0),
                study,
                discipline
            )
            .FirstOrDefault();

    private void CountUp(string study, string discipline) =>
        _database.Execute(
            "INSERT INTO counts VALUES ($1, $2, 1) ON CONFLICT DO UPDATE SET runs = runs + 1",
            study,
            discipline
        );
}
