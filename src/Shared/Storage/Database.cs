using System.Runtime.InteropServices;
using Microsoft.Data.Sqlite;
using Parley.Shared.Problems;

namespace Parley.Shared.Storage;

/// <summary>A database could not be read or written. What it held before is intact.</summary>
internal sealed class StorageException(string message) : IOException(message);

/// <summary>One SQLite file with a versioned schema. Any thread may use it, and every fault becomes an error that names the file.</summary>
internal sealed class Database : IDisposable
{
    /// <summary>How much of a temporary database stays in memory. Most never outgrow it, and so need no disk.</summary>
    private const int TemporaryCacheKilobytes = 32 << 10;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, SqliteCommand> _prepared = [];
    private readonly SqliteConnection _connection;
    private readonly string _path;

    /// <param name="path">Null for a temporary database, which SQLite spills to a file that has no name.</param>
    /// <param name="migrations">The statements that lead to version 1, 2 and so on. A released one must never change.</param>
    public Database(string? path, string[] migrations)
    {
        _path = path ?? "a temporary database";
        _connection = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = path ?? "", Pooling = false }.ToString()
        );
        try
        {
            if (path is not null)
                Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            _connection.Open();
            if (path is null)
                Execute($"PRAGMA cache_size = -{TemporaryCacheKilobytes}");
            Migrate(migrations);
        }
        catch (Exception error)
            when (error is SqliteException or IOException or UnauthorizedAccessException or InputException)
        {
            _connection.Dispose();
            throw new InputException(
                error is InputException or StorageException ? error.Message : $"{_path} cannot be used: {error.Message}"
            );
        }
    }

    /// <summary>Runs a statement, whose parameters are $1, $2 and so on. It then survives the end of this process.</summary>
    public void Execute(string sql, params object?[] values) => Query(sql, _ => 0, values);

    /// <summary>Runs statements as one transaction, which then survives the loss of power too.</summary>
    public void Commit(Action statements)
    {
        lock (_lock)
        {
            Execute("PRAGMA synchronous = FULL; BEGIN IMMEDIATE");
            try
            {
                statements();
                Execute("COMMIT");
            }
            finally
            {
                if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
                    Execute("ROLLBACK");
                Execute("PRAGMA synchronous = NORMAL");
            }
        }
    }

    public List<T> Query<T>(string sql, Func<SqliteDataReader, T> read, params object?[] values)
    {
        lock (_lock)
        {
            if (_connection.State != System.Data.ConnectionState.Open)
                throw new StorageException($"{_path} is closed");

            // Statements with parameters recur, and preparing one costs more than running it. Some pragmas act only when prepared.
            using var once = values.Length == 0 ? new SqliteCommand(sql, _connection) : null;
            var command = once ?? Prepared(sql);
            try
            {
                for (var k = 0; k < values.Length; k++)
                    command.Parameters.AddWithValue($"${k + 1}", Cell(values[k]));
                using var reader = command.ExecuteReader();
                var rows = new List<T>();
                do
                {
                    while (reader.Read())
                        rows.Add(read(reader));
                } while (reader.NextResult());
                return rows;
            }
            catch (SqliteException error)
            {
                const int DiskFull = 13;
                throw new StorageException(
                    $"{_path} cannot be used: {(error.SqliteErrorCode == DiskFull ? "the disk is full" : error.Message.TrimEnd('.'))}; what it held is intact"
                );
            }
            finally
            {
                command.Parameters.Clear();
            }
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            foreach (var command in _prepared.Values)
                command.Dispose();
            _connection.Dispose();
        }
    }

    /// <summary>A vector is stored as its bytes.</summary>
    private static object Cell(object? value) =>
        value is double[] vector ? MemoryMarshal.AsBytes(vector.AsSpan()).ToArray() : value ?? DBNull.Value;

    private SqliteCommand Prepared(string sql)
    {
        if (!_prepared.TryGetValue(sql, out var command))
            _prepared[sql] = command = new SqliteCommand(sql, _connection);
        return command;
    }

    private void Migrate(string[] migrations)
    {
        // Nothing is written before the version is known.
        var isCurrent = Version() == migrations.Length;
        Execute("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
        if (!isCurrent)
            Commit(() =>
                Execute($"{string.Join(';', migrations[Version()..])}; PRAGMA user_version = {migrations.Length}")
            );

        int Version() =>
            Query("PRAGMA user_version", row => row.GetInt32(0))[0] is var version && (uint)version <= migrations.Length
                ? version
                : throw new InputException(
                    $"{_path} has format {version}, from a newer Parley than this one, which reads up to {migrations.Length}; it was left as it is"
                );
    }
}
