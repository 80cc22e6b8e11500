using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Models;
using Parley.Shared.Problems;

namespace Parley.Benchmarks;

/// <summary>A solve of programs with an inner tolerance.</summary>
/// <param name="Error">How far the exact objective at its design is from a local minimum, as a share of that or of one.</param>
internal sealed record ToleranceRun(Case Case, InnerTolerance Programs, StudyResult Result, double Error)
{
    /// <summary>A design that is further than this from a local minimum must not be called a solution.</summary>
    public const double Allowed = 0.01;

    public bool IsRight => Result.IsSolved && Error <= Allowed;

    public bool IsWrong => Result.IsSolved && !IsRight;

    public int Runs => Result.Disciplines.Sum(own => own.Runs);

    public override string ToString() =>
        $"{Case.Id} with {Programs}: {Result.Status.Word()} after {Runs} runs, {Error:0.0e0} from a minimum: {Result.Message}";
}

/// <summary>The published problems, with every discipline a program whose inner solver stops at a tolerance.</summary>
internal static class ToleranceBenchmark
{
    private static readonly double[] Tolerances = [1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3];

    public static async Task<int> RunAsync(CancellationToken stop)
    {
        var all = new List<ToleranceRun>();
        Markdown.Heading("Inner solver", "Solves", "Within 1%", "Wrongly called solved", "Median runs");
        foreach (var solver in Enum.GetValues<InnerSolver>())
        {
            var runs = new List<ToleranceRun>();
            foreach (var (seed, tolerance) in Tolerances.Index())
            {
                var programs = new InnerTolerance(solver, tolerance, seed + int.Parse(Environment.GetEnvironmentVariable("SEED") ?? "0")); // TEMP
                runs.AddRange(await Task.WhenAll(Suite.Of("published").Where(c => System.Text.RegularExpressions.Regex.IsMatch($"{c.Name} {solver} {seed}", Environment.GetEnvironmentVariable("ONLY") ?? "")).Select(own => SolveAsync(own, programs, stop))));
            }

            foreach (var run in runs.Where(run => !run.IsRight))
                await Console.Error.WriteLineAsync($"{run}");
            if (runs.Count == 0) continue; // TEMP
            Markdown.Row(
                $"{solver}",
                $"{runs.Count}",
                $"{runs.Count(run => run.IsRight)}",
                $"{runs.Count(run => run.IsWrong)}",
                $"{Suite.Median(runs.Select(run => (double)run.Runs))}"
            );
            all.AddRange(runs);
        }

        return all.Exists(run => run.IsWrong) || all.Count(run => run.IsRight) < 0.9 * all.Count ? 1 : 0;
    }

    public static async Task<ToleranceRun> SolveAsync(Case found, InnerTolerance programs, CancellationToken stop)
    {
        var folder = Directory.CreateTempSubdirectory("parley-benchmark-");
        var exact = found.Read();
        var rough = programs.Apply(exact, folder.FullName);
        var result = await LocalStudy.SolveAsync(rough, new() { Method = Environment.GetEnvironmentVariable("METHOD") ?? "auto" }, cancellation: stop);
        folder.Delete(recursive: true);
        return new ToleranceRun(found, programs, result, await ErrorAsync(found, exact, result, stop));
    }

    /// <summary>Where the design is not at the known optimum, the exact problem is solved from it, to find the minimum nearby.</summary>
    private static async Task<double> ErrorAsync(Case found, Problem exact, StudyResult result, CancellationToken stop)
    {
        if (!double.IsFinite(result.Objective))
            return double.NaN;
        var atDesign = StartingAt(exact, result);
        var objective = exact.Objective(
            atDesign.Disciplines.Select(entry => entry.Model!).Append(exact.System).Sum(model => Cost(model, result))
        );
        if (found.Error(objective) <= ToleranceRun.Allowed)
            return found.Error(objective);
        var nearby = await LocalStudy.SolveAsync(atDesign, new() { Method = "all-at-once" }, cancellation: stop);
        return Math.Abs(objective - nearby.Objective) / Math.Max(1, Math.Abs(nearby.Objective));
    }

    private static double Cost(Model model, StudyResult result)
    {
        var shared = model.Shared.Select(name => result.Shared.Single(own => own.Name == name).Value);
        return model.Graph.Evaluate([.. shared, .. model.Local.Select(local => local.GivenStart!.Value)])[model.Cost];
    }

    private static Problem StartingAt(Problem problem, StudyResult result) =>
        problem with
        {
            Shared = Moved(problem.Shared, result.Shared),
            Disciplines =
            [
                .. problem.Disciplines.Zip(result.Disciplines, (entry, own) =>
                    entry with
                    {
                        Model = entry.Model! with { Local = Moved(entry.Model.Local, own.Local!.Variables) },
                    }
                ),
            ],
        };

    private static Variable[] Moved(Variable[] variables, NamedValue[] values) =>
        Array.ConvertAll(variables, variable =>
            variable with
            {
                GivenStart = values.Single(own => own.Name == variable.Name).Value,
            }
        );
}
