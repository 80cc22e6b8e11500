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
        $"{Case.Id} with {Programs}: {Result.Status.Word()} at {Result.Objective:G5} after {Runs} runs, {Error:0.0e0} from a minimum: {Result.Message}";
}

/// <summary>The published problems, with every discipline a program whose inner solver stops at a tolerance.</summary>
internal static class ToleranceBenchmark
{
    /// <summary>The way down from a design goes through at most so many boxes, each this share of the variables' sizes to either side.</summary>
    private const int MostBoxes = 100;
    private const double BoxShare = 0.03;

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
                var programs = new InnerTolerance(solver, tolerance, seed);
                runs.AddRange(await Task.WhenAll(Suite.Of("published").Select(own => SolveAsync(own, programs, stop))));
            }

            foreach (var run in runs.Where(run => !run.IsRight))
                await Console.Error.WriteLineAsync($"{run}");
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
        var result = await LocalStudy.SolveAsync(rough, new(), cancellation: stop);
        folder.Delete(recursive: true);
        return new ToleranceRun(found, programs, result, await ErrorAsync(found, exact, result, stop));
    }

    private static async Task<double> ErrorAsync(Case found, Problem exact, StudyResult result, CancellationToken stop)
    {
        if (!double.IsFinite(result.Objective))
            return double.NaN;
        var models = Around(exact, result).Disciplines.Select(entry => entry.Model!).Append(exact.System);
        var objective = exact.Objective(models.Sum(model => Cost(model, result)));
        if (found.Error(objective) <= ToleranceRun.Allowed)
            return found.Error(objective);
        var nearby = await DescendAsync(exact, result, stop);
        return Math.Abs(objective - nearby) / Math.Max(1, Math.Abs(nearby));
    }

    /// <summary>The objective of the local minimum below a design. The exact problem is solved in small boxes, lest it leap to another.</summary>
    private static async Task<double> DescendAsync(Problem exact, StudyResult design, CancellationToken stop)
    {
        for (var boxes = 0; boxes < MostBoxes; boxes++)
        {
            var next = await LocalStudy.SolveAsync(
                Around(exact, design),
                new() { Method = "all-at-once" },
                cancellation: stop
            );
            if (boxes > 0 && Math.Abs(next.Objective - design.Objective) <= 1e-5 * Math.Abs(next.Objective))
                break;
            design = next;
        }

        return design.Objective;
    }

    private static double Cost(Model model, StudyResult result)
    {
        var shared = model.Shared.Select(name => result.Shared.Single(own => own.Name == name).Value);
        return model.Graph.Evaluate([.. shared, .. model.Local.Select(local => local.Start)])[model.Cost];
    }

    /// <summary>A problem that starts at a design, and is held near it.</summary>
    private static Problem Around(Problem problem, StudyResult design) =>
        problem with
        {
            Shared = Around(problem.Shared, design.Shared),
            Disciplines =
            [
                .. problem.Disciplines.Zip(design.Disciplines, (entry, own) =>
                    entry with
                    {
                        Model = entry.Model! with { Local = Around(entry.Model.Local, own.Local!.Variables) },
                    }
                ),
            ],
        };

    private static Variable[] Around(Variable[] variables, NamedValue[] values) =>
        Array.ConvertAll(variables, variable =>
        {
            var value = values.Single(own => own.Name == variable.Name).Value;
            var reach = BoxShare * Math.Max(variable.Size, Math.Abs(value));
            return variable with
            {
                GivenStart = value,
                Lower = Math.Max(variable.Lower, value - reach),
                Upper = Math.Min(variable.Upper, value + reach),
            };
        });
}
