using System.Globalization;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Benchmarks;

/// <summary>One problem of the <c>problems</c> folder, with its row of <c>expected.tsv</c>.</summary>
internal sealed record Case(string Folder, Dictionary<string, string> Row)
{
    public string Name => Row["name"];

    public string Id => $"{Folder}/{Name}";

    public string Path => System.IO.Path.Combine(Suite.Root, "problems", Folder, $"{Name}.yaml");

    public string Status => Row.GetValueOrDefault("status", "optimal");

    public string Class => Row.GetValueOrDefault("class", "");

    public double Objective =>
        double.TryParse(Row["objective"], CultureInfo.InvariantCulture, out var value) ? value : double.NaN;

    public double Error(double objective) => Math.Abs(objective - Objective) / Math.Max(1, Math.Abs(Objective));

    public bool IsReachedBy(double objective) => Error(objective) <= 1e-5;

    public Problem Read() => ProblemReader.Read(SourceText.Load(Path));

    /// <summary>The problem as if its user had typed other starts, for the shared and the local variables.</summary>
    public Problem Read(Draw draw)
    {
        var problem = Read();
        return problem with
        {
            Shared = Moved(problem.Shared, ""),
            Disciplines = Array.ConvertAll(problem.Disciplines, entry =>
                entry with
                {
                    Model = entry.Model! with { Local = Moved(entry.Model.Local, entry.Name) },
                }
            ),
        };

        Variable[] Moved(Variable[] variables, string owner) =>
            Array.ConvertAll(variables, variable => draw.Of(variable, owner) with { Scale = variable.Scale });
    }
}

/// <summary>The problems that tests and benchmarks share.</summary>
internal static class Suite
{
    /// <summary>The checkout's top folder.</summary>
    public static string Root { get; } = FindRoot(AppContext.BaseDirectory);

    public static Case[] Of(params string[] folders) =>
        [
            .. folders.SelectMany(folder =>
            {
                var lines = File.ReadAllLines(Path.Combine(Root, "problems", folder, "expected.tsv"));
                return lines
                    .Skip(1)
                    .Select(line => new Case(folder, lines[0].Split('\t').Zip(line.Split('\t')).ToDictionary()));
            }),
        ];

    public static Case Find(string id) => Of(id.Split('/')[0]).Single(found => found.Id == id);

    public static double Median(IEnumerable<double> values)
    {
        var sorted = values.Order().ToArray();
        return (sorted[(sorted.Length - 1) / 2] + sorted[sorted.Length / 2]) / 2;
    }

    /// <summary>The geometric mean of the busiest discipline's evaluations over the points that Ipopt needed.</summary>
    public static double CostRatio(Case[] cases, StudyResult[] results) =>
        Math.Exp(
            cases
                .Zip(results)
                .Where(run => run.First.Row["ipopt_points"] != "-")
                .Average(run =>
                    Math.Log(
                        run.Second.Disciplines.Max(own => own.Evaluations)
                            / double.Parse(run.First.Row["ipopt_points"], CultureInfo.InvariantCulture)
                    )
                )
        );

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Parley.slnx")) ? folder : FindRoot(Directory.GetParent(folder)!.FullName);
}
