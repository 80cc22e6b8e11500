namespace Parley.Shared.Problems;

/// <summary>A place in a file. Lines and columns count from one; line zero means the file as a whole.</summary>
internal readonly record struct Location(string File, int Line = 0, int Column = 0)
{
    public override string ToString() => Line == 0 ? File : $"{File}:{Line}:{Column}";
}

internal sealed record Diagnostic(Location Location, string Message)
{
    public override string ToString() => Location.File is null or "" ? Message : $"{Location}: {Message}";
}

/// <summary>Input that the user must correct. The message holds every error found, one to a line.</summary>
internal sealed class InputException(string message) : Exception(message)
{
    public InputException(Location location, string message)
        : this(new Diagnostic(location, message).ToString()) { }
}

/// <summary>Collects the errors of a file and of the files that it names, so that all are reported at once.</summary>
internal sealed class ErrorList
{
    public const int MaxErrors = 100;
    private const int LongestMessage = 600;

    private readonly List<Diagnostic> _errors = [];

    /// <summary>How many errors were added, repeated ones too.</summary>
    public int Count { get; private set; }

    public bool IsFull => _errors.Count >= MaxErrors;

    public void Add(Location location, string message)
    {
        var shown =
            message.Length <= LongestMessage
                ? message
                : $"{message[..(LongestMessage / 2)]}…{message[^(LongestMessage / 2)..]}";
        var diagnostic = new Diagnostic(location, string.Concat(shown.Select(c => char.IsControl(c) ? ' ' : c)));
        Count++;
        if (!_errors.Contains(diagnostic))
            _errors.Add(diagnostic);
        if (_errors.Count == MaxErrors)
            throw new InputException($"{Report()}\nstopped after {MaxErrors} errors");
    }

    public void ThrowIfAny()
    {
        if (_errors.Count > 0)
            throw new InputException(Report());
    }

    private string Report() =>
        string.Join(
            '\n',
            _errors
                .GroupBy(error => error.Location.File)
                .SelectMany(file => file.OrderBy(error => error.Location.Line).ThenBy(error => error.Location.Column))
        );
}
