using Microsoft.Data.Sqlite;
using Parley.Shared.Problems;

namespace Parley.Shared.Storage;

/// <summary>A database could not be read or written. What it held before is intact.</summary>
internal sealed class StorageException(string message) : IOException(message);

/// <summary>One SQLite file with a versioned schema. Any thread may use it, and every fault becomes an error that names the file.</summary>
internal sealed class Database : IDisposable
{
    private readonly Lock _lock = new();
    private readonly SqliteConnection _connection;
    private readonly string _path;

    /// <param name="migrations">The statements that lead to version 1, 2 and so on. A released one must never change.</param>
    public Database(string path, string[] migrations)
    {
        _path = path;
        _connection = new SqliteConnection(
            new SqliteConnectionStringBuilder { DataSource = path, Pooling = false }.ToString()
        );
        try
        {
            Directory.CreateDirectory(Path.GetDirectoryName(Path.GetFullPath(path))!);
            _connection.Open();
            Migrate(migrations);
        }
        catch (Exception error)
            when (error is SqliteException or IOException or UnauthorizedAccessException or InputException)
        {
            _connection.Dispose();
            throw new InputException(
                error is InputException or StorageException ? error.Message : $"{path} cannot be used: {error.Message}"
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
            try
            {
                using var command = _connection.CreateCommand();
                command.CommandText = sql;
                for (var k = 0; k < values.Length; k++)
                    command.Parameters.AddWithValue($"${k + 1}", values[k] ?? DBNull.Value);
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
        }
    }

    public void Dispose()
    {
        lock (_lock)
            _connection.Dispose();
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
