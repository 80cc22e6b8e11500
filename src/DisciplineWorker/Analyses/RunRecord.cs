using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using Parley.Shared.Contract;
using Parley.Shared.Storage;

namespace Parley.DisciplineWorker.Analyses;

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
    ];

    private readonly Database _database = new(path, Migrations);

    public Run? Find(byte[] key) =>
        _database
            .Query(
                "SELECT outputs, slopes FROM runs WHERE key = $1",
                row => new Run(Doubles(row, 0)!, Doubles(row, 1)),
                key
            )
            .FirstOrDefault();

    public void Add(byte[] key, string analysis, double[] inputs, Run run, double seconds)
    {
        if (seconds < SecondsWorthSyncing)
            Insert();
        else
            _database.Commit(Insert);

        void Insert() =>
            _database.Execute(
                "INSERT OR REPLACE INTO runs VALUES ($1, $2, $3, $4, $5, $6, datetime('now'))",
                key,
                analysis,
                inputs,
                run.Values,
                run.Slopes,
                seconds
            );
    }

    public bool HasFailed(string study, byte[] key) =>
        _database.Query("SELECT 1 FROM failures WHERE study = $1 AND key = $2", _ => 1, study, key).Count > 0;

    public void AddFailure(string study, byte[] key, string analysis, double[] inputs, string cause) =>
        _database.Execute(
            "INSERT OR REPLACE INTO failures VALUES ($1, $2, $3, $4, $5)",
            study,
            key,
            analysis,
            inputs,
            cause
        );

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
