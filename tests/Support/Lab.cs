using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;

namespace Parley.Tests.Support;

/// <summary>A folder with one discipline's programs, its record of runs, and what its team was told.</summary>
internal sealed class Lab : IDisposable
{
    /// <summary>Begins an awk script that reads JSON inputs into x[1], x[2] and so on, and logs them.</summary>
    public const string Reads =
        "{ n = split($0, parts, /[^-+0-9.eE]*:[[]?|,/); for (k = 2; k <= n; k++) if (parts[k] ~ /[0-9]/) x[++m] = parts[k] + 0; print >> ENVIRON[\"LOG\"] }\n";

    public Scratch Folder { get; } = new();

    public List<string> Told { get; } = [];

    public Site Site => new() { State = Path.Combine(Folder.Path, "state"), Tell = Told.Add };

    /// <summary>The inputs of every run, as its program logged them.</summary>
    public string[] Log => File.Exists(LogFile) ? File.ReadAllLines(LogFile) : [];

    public string LogFile => Path.Combine(Folder.Path, "log");

    /// <summary>Minimizes f over p from 0 to 4 and a local q, with these keys for its analysis.</summary>
    public Problem Problem(string keys, string rest = "minimize: f") =>
        Solving.Load(
            Folder.Write(
                "p.yaml",
                $$"""
                shared: {p: {start: 3, lower: 0, upper: 4} }
                disciplines:
                  a:
                    local: {q: {start: 1, lower: -5, upper: 5} }
                    analyses:
                      code: {env: {LOG: {{LogFile}}, LC_ALL: C}, {{keys}} }
                    {{rest}}
                """
            )
        );

    /// <summary>The same with a JSON program, whose awk statements see x[1] and x[2].</summary>
    public Problem Json(string statements, string keys = "")
    {
        Folder.Write("code.awk", $"{Reads}{{ {statements} }}");
        return Problem($"command: [awk, -f, code.awk], inputs: [p, q], outputs: [f], {keys}");
    }

    public Task<StudyResult> SolveAsync(Problem problem, string method = "auto", StudyOptions? options = null) =>
        problem.SolveAsync(method, options, Site);

    public void Dispose() => Folder.Dispose();
}
