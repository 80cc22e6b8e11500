using System.Runtime.InteropServices;
using Parley.Shared.Contract;
using Parley.Shared.Storage;

namespace Parley.DisciplineWorker.Analyses;

/// <summary>Every run that has ended, on disk. A run's key is a hash of its program's fingerprint and its inputs.</summary>
internal sealed class RunRecord(string path) : IDisposable
{
    public const string FileName = "runs.db";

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
                row => new Run(Doubles(row[0])!, Doubles(row[1])),
                key
            )
            .FirstOrDefault();

    public void Add(byte[] key, string analysis, double[] inputs, Run run, double seconds) =>
        _database.Commit(() =>
            _database.Execute(
                "INSERT OR REPLACE INTO runs VALUES ($1, $2, $3, $4, $5, $6, datetime('now'))",
                key,
                analysis,
                Bytes(inputs),
                Bytes(run.Values),
                Bytes(run.Slopes),
                seconds
            )
        );

    public bool HasFailed(string study, byte[] key) =>
        _database.Query("SELECT 1 FROM failures WHERE study = $1 AND key = $2", _ => 1, study, key).Count > 0;

    public void AddFailure(string study, byte[] key, string analysis, double[] inputs, string cause) =>
        _database.Execute(
            "INSERT OR REPLACE INTO failures VALUES ($1, $2, $3, $4, $5)",
            study,
            key,
            analysis,
            Bytes(inputs),
            cause
        );

    /// <summary>What a discipline has already spent on a study.</summary>
    public Account AccountOf(string study, string discipline) => new() { Runs = Count(study, discipline) };

    public int Count(string study, string discipline) =>
        _database
            .Query(
                "SELECT runs FROM counts WHERE study = $1 AND discipline = $2",
                row => row.GetInt32(0),
                study,
                discipline
            )
            .FirstOrDefault();

    public void CountStart(string study, string discipline) =>
        _database.Execute(
            "INSERT INTO counts VALUES ($1, $2, 1) ON CONFLICT DO UPDATE SET runs = runs + 1",
            study,
            discipline
        );

    /// <summary>Whether runs are known to append to a file, which is then no part of their program.</summary>
    public bool IsLog(string file) => _database.Query("SELECT 1 FROM logs WHERE path = $1", _ => 1, file).Count > 0;

    public void AddLog(string file) => _database.Execute("INSERT OR IGNORE INTO logs VALUES ($1)", file);

    public void Dispose() => _database.Dispose();

    private static byte[]? Bytes(double[]? values) =>
        values is null ? null : MemoryMarshal.AsBytes(values.AsSpan()).ToArray();

    private static double[]? Doubles(object cell) =>
        cell is byte[] bytes ? MemoryMarshal.Cast<byte, double>(bytes.AsSpan()).ToArray() : null;
}
