using Google.Protobuf;
using Microsoft.Data.Sqlite;
using Parley.Shared.Contract.Wire;
using Parley.Shared.Storage;

namespace Parley.Coordinator.Studies;

/// <summary>Studies, their rounds and their workers' replies, on disk. Each is kept as the protobuf message that carries it.</summary>
internal sealed class StudyStore(string path) : IDisposable
{
    public const string FileName = "studies.db";

    /// <summary>The first release asked for an iterate after one Open under schur, and after two under surrogate.</summary>
    private const int CallsToFirstIterate = 3;

    private static readonly string[] Migrations =
    [
        """
            CREATE TABLE studies (
                position INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, request_id TEXT UNIQUE, summary BLOB NOT NULL, has_ended INTEGER NOT NULL DEFAULT 0,
                is_cancelled INTEGER NOT NULL DEFAULT 0, options BLOB NOT NULL, request BLOB NOT NULL, result BLOB);
            CREATE TABLE rounds (study TEXT, position INTEGER, round BLOB NOT NULL, PRIMARY KEY (study, position));
            CREATE TABLE replies (
                study TEXT, discipline TEXT, start TEXT, sequence INTEGER, call_hash BLOB NOT NULL, reply BLOB NOT NULL, PRIMARY KEY (study, discipline, start, sequence))
            """,
    ];

    private readonly Database _database = new(path, Migrations);

    public Database Database => _database;

    public void Add(V1.StudySummary summary, V1.SubmitRequest request) =>
        _database.Commit(() =>
            _database.Execute(
                "INSERT INTO studies (id, request_id, summary, options, request) VALUES ($1, NULLIF($2, ''), $3, $4, $5)",
                summary.Study,
                request.RequestId,
                summary.ToByteArray(),
                (request.Options ?? new()).ToByteArray(),
                request.ToByteArray()
            )
        );

    public string? IdOf(string requestId) =>
        _database
            .Query("SELECT id FROM studies WHERE request_id = $1", row => row.GetString(0), requestId)
            .FirstOrDefault();

    public V1.SubmitRequest Request(string id) => Cell(id, "request", V1.SubmitRequest.Parser)!;

    /// <summary>The request's options, with the limits that resuming has changed.</summary>
    public V1.StudyOptions Options(string id) => Cell(id, "options", V1.StudyOptions.Parser)!;

    public V1.StudySummary? Summary(string id) => Cell(id, "summary", V1.StudySummary.Parser);

    public V1.StudyResult? Result(string id) => Cell(id, "result", V1.StudyResult.Parser);

    public List<V1.StudySummary> List(int limit, string after) =>
        _database.Query(
            "SELECT summary FROM studies WHERE position < IFNULL((SELECT position FROM studies WHERE id = $2), 1e18) ORDER BY position DESC LIMIT $1",
            Parsed(V1.StudySummary.Parser),
            limit,
            after
        )!;

    public List<(string Id, bool IsCancelled)> Unfinished() =>
        _database.Query("SELECT id, is_cancelled FROM studies WHERE NOT has_ended ORDER BY position", row =>
            (row.GetString(0), row.GetBoolean(1))
        );

    public List<V1.Round> Rounds(string id) =>
        _database.Query("SELECT round FROM rounds WHERE study = $1 ORDER BY position", Parsed(V1.Round.Parser), id)!;

    public void AddRound(string id, int position, V1.Round round) =>
        _database.Execute("INSERT OR REPLACE INTO rounds VALUES ($1, $2, $3)", id, position, round.ToByteArray());

    public void Cancel(string id) =>
        _database.Commit(() => _database.Execute("UPDATE studies SET is_cancelled = 1 WHERE id = $1", id));

    /// <param name="canResume">Whether the replies are still needed.</param>
    public void End(V1.StudySummary summary, V1.StudyResult result, bool canResume) =>
        _database.Commit(() =>
        {
            _database.Execute(
                "UPDATE studies SET has_ended = 1, summary = $2, result = $3 WHERE id = $1",
                summary.Study,
                summary.ToByteArray(),
                result.ToByteArray()
            );
            if (!canResume)
                DropReplies(summary.Study);
        });

    public void Reopen(V1.StudySummary summary, V1.StudyOptions options) =>
        _database.Commit(() =>
            _database.Execute(
                "UPDATE studies SET has_ended = 0, is_cancelled = 0, summary = $2, options = $3 WHERE id = $1",
                summary.Study,
                summary.ToByteArray(),
                options.ToByteArray()
            )
        );

    public IJournal JournalOf(string id) => new Journal(_database, id);

    public void DropReplies(string id) => _database.Execute("DELETE FROM replies WHERE study = $1", id);

    /// <summary>
    /// Lets a study begin anew if it has taken the Newton steps of the first release, which no method asks for any more. Its stored
    /// descriptions would otherwise hold it to what its workers could do then, and its old rounds would hide the new ones.
    /// </summary>
    public void DropOutdatedProgress(string id)
    {
        var firstReplies = _database.Query(
            "SELECT reply FROM replies WHERE study = $1 AND sequence <= $2",
            Parsed(V1.Reply.Parser),
            id,
            CallsToFirstIterate
        );
        if (!firstReplies.Exists(reply => reply?.Respond?.Iterate is not null))
            return;
        _database.Commit(() =>
        {
            DropReplies(id);
            _database.Execute("DELETE FROM rounds WHERE study = $1", id);
        });
    }

    public void Dispose() => _database.Dispose();

    private static Func<SqliteDataReader, T?> Parsed<T>(MessageParser<T> parser)
        where T : class, IMessage<T> => row => row[0] is byte[] bytes ? parser.ParseFrom(bytes) : null;

    private T? Cell<T>(string id, string column, MessageParser<T> parser)
        where T : class, IMessage<T> =>
        _database.Query($"SELECT {column} FROM studies WHERE id = $1", Parsed(parser), id).FirstOrDefault();

    private sealed class Journal(Database database, string study) : IJournal
    {
        private const string Lane = "study = $1 AND discipline = $2 AND start = $3";

        public V1.Reply? Find(string discipline, string start, int sequence, byte[] callHash) =>
            database
                .Query(
                    $"SELECT reply FROM replies WHERE {Lane} AND sequence = $4 AND call_hash = $5",
                    Parsed(V1.Reply.Parser),
                    study,
                    discipline,
                    start,
                    sequence,
                    callHash
                )
                .FirstOrDefault();

        public void Add(string discipline, string start, int sequence, byte[] callHash, V1.Reply reply) =>
            database.Execute(
                $"DELETE FROM replies WHERE {Lane} AND sequence >= $4; INSERT INTO replies VALUES ($1, $2, $3, $4, $5, $6)",
                study,
                discipline,
                start,
                sequence,
                callHash,
                reply.ToByteArray()
            );
    }
}
