using Parley.Benchmarks;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Tests.Support;

/// <summary>Shorthands for reading and solving problems.</summary>
internal static class Solving
{
    public static string Example(string name) => Path.Combine(Suite.Root, "examples", name);

    public static Problem Parse(string text) => ProblemReader.Read(new SourceText("p.yaml", text));

    public static Problem Load(string path) => ProblemReader.Read(SourceText.Load(path));

    public static async Task<StudyResult> SolveAsync(
        this Problem problem,
        string method = "auto",
        StudyOptions? options = null,
        Site? site = null
    )
    {
        using var timeout = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        return await LocalStudy.SolveAsync(
            problem,
            (options ?? new()) with
            {
                Method = method,
            },
            null,
            site,
            timeout.Token
        );
    }

    public static double Of(this NamedValue[] values, string name) => values.Single(named => named.Name == name).Value;

    public static DisciplineResult Discipline(this StudyResult result, string name) =>
        result.Disciplines.Single(own => own.Name == name);

    public static TheoryData<string> Ids(IEnumerable<Case> cases) => [.. cases.Select(found => found.Id)];

    /// <summary>Asserts a status, and shows the message if it is another.</summary>
    public static StudyResult Is(this StudyResult result, StudyStatus status)
    {
        Assert.True(
            result.Status == status,
            $"{result.Name} ended {result.Status} at {result.Objective}: {result.Message}"
        );
        return result;
    }

    public static void Near(double expected, double actual, double tolerance) =>
        Assert.True(
            Math.Abs(expected - actual) <= tolerance * Math.Max(1, Math.Abs(expected)),
            $"expected {expected}, got {actual}"
        );
}
