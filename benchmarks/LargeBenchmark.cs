using System.Diagnostics;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Benchmarks;

/// <summary>Large problems: beside Ipopt, over gRPC, and as they grow. Each command fails if a ratio misses its target.</summary>
internal static class LargeBenchmark
{
    /// <summary>Each solver is run this often, in turn, and its fastest run counts.</summary>
    private const int Runs = 5;

    public static Task<int> BesideIpoptAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        var isMet = true;
        Markdown.Heading(
            "Problem",
            "Rounds",
            "Ipopt",
            "Solve",
            "÷ Ipopt",
            "Whole process",
            "÷ Ipopt",
            "Memory",
            "Objectives differ by",
            "Solve over gRPC",
            "÷ embedded"
        );
        foreach (var shape in (Shape[])[new(true, 200, 500, 10), new(false, 200, 500, 10)])
        {
            stop.ThrowIfCancellationRequested();
            var path = bench.Write("problem.yaml", Families.Text(shape));
            var turns = Enumerable
                .Range(0, Runs)
                .Select(_ =>
                    (Own: bench.Solve(path), Ipopt: SolveByIpopt(path), Remote: SolveOverGrpc(bench, path, shape))
                )
                .ToArray();
            var own = turns.Select(turn => turn.Own).MinBy(run => run.SolveSeconds)!;
            var (seconds, objective) = turns.Min(turn => turn.Ipopt);
            var remote = turns.Select(turn => turn.Remote).MinBy(run => run.SolveSeconds)!;
            var difference = Math.Abs(((double)own.Json["objective"]! / objective) - 1);
            Markdown.Row(
                $"{shape}",
                $"{own.Json["rounds"]}",
                $"{seconds:0.0} s",
                $"{own.SolveSeconds:0.0} s",
                $"{own.SolveSeconds / seconds:0.00}",
                $"{own.Seconds:0.0} s",
                $"{own.Seconds / seconds:0.00}",
                $"{own.Megabytes:0} MB",
                $"{difference:0e0}",
                $"{remote.SolveSeconds:0.0} s",
                $"{remote.SolveSeconds / own.SolveSeconds:0.00}"
            );
            isMet &=
                own.SolveSeconds <= 0.35 * seconds
                && own.Megabytes < 1000
                && remote.SolveSeconds <= 1.5 * own.SolveSeconds
                && difference <= 1e-5;
        }

        return Task.FromResult(isMet ? 0 : 1);
    }

    public static Task<int> GrowthAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        var isMet = true;
        Markdown.Heading("From", "Time", "Memory", "Ten times the disciplines", "Ten times the local variables");
        foreach (
            var shape in from isSpelledOut in (bool[])[false, true]
            from isConvex in (bool[])[true, false]
            select new Shape(isConvex, 40, 500, 10) { IsSpelledOut = isSpelledOut }
        )
        {
            stop.ThrowIfCancellationRequested();
            var small = Solve(bench, shape);
            Markdown.Row(
                $"{shape}",
                $"{small.Seconds:0.0} s",
                $"{small.Megabytes:0} MB",
                Growth(shape with { Disciplines = 400 }),
                Growth(shape with { Local = 5000 })
            );

            string Growth(Shape larger)
            {
                var large = Solve(bench, larger);
                isMet &= large.Seconds <= 13 * small.Seconds && large.Megabytes <= 13 * small.Megabytes;
                return $"{large.Seconds / small.Seconds:0.0} × time, {large.Megabytes / small.Megabytes:0.0} × memory";
            }
        }

        return Task.FromResult(isMet ? 0 : 1);
    }

    public static Task<int> LargestAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        var isMet = true;
        Markdown.Heading("Problem", "Rounds", "Time", "Memory");
        foreach (
            var shape in (Shape[])
                [
                    new(true, 1000, 1000, 10),
                    new(false, 1000, 1000, 10),
                    new(true, 399, 100, 2000),
                    new(false, 399, 100, 2000),
                ]
        )
        {
            stop.ThrowIfCancellationRequested();
            var run = Solve(bench, shape);
            Markdown.Row($"{shape}", $"{run.Json["rounds"]}", $"{run.Seconds:0.0} s", $"{run.Megabytes:0} MB");
            isMet &= run.Megabytes <= 2000;
        }

        return Task.FromResult(isMet ? 0 : 1);
    }

    private static Run Solve(Bench bench, Shape shape) =>
        bench.Solve(bench.Write("problem.yaml", Families.Text(shape)));

    /// <summary>Ipopt's time leaves out reading the file and compiling its derivatives.</summary>
    private static (double Seconds, double Objective) SolveByIpopt(string path)
    {
        var whole = new WholeProblem(ProblemReader.Read(SourceText.Load(path)));
        var clock = Stopwatch.StartNew();
        var run = Ipopt.Solve(whole.Program, whole.Start, StudyOptions.DefaultTolerance);
        return run.IsSolved
            ? (clock.Elapsed.TotalSeconds, run.Objective)
            : throw new IOException("Ipopt did not converge");
    }

    private static Run SolveOverGrpc(Bench bench, string path, Shape shape) =>
        shape.Disciplines > 16 && Environment.ProcessorCount <= 2
            ? bench.Solve(path, "--processes")
            : throw new IOException(
                "this benchmark is for two cores; run it with DOTNET_PROCESSOR_COUNT=2 under taskset"
            );
}
