using System.Globalization;
using Parley.Shared.Problems;

namespace Parley.Benchmarks;

/// <summary>
/// Solves examples whose couplings are hundreds wide, as whole processes. The programs' own log counts their runs and gives their
/// processor time, and Parley's own time is its processor time over theirs.
/// </summary>
internal static class WideBenchmark
{
    /// <summary>A result counts if its objective is this near the optimum, relatively.</summary>
    private const double Tolerance = 1e-4;

    /// <summary>Ten times the width may take this many times the runs.</summary>
    private const double MostGrowth = 1.3;

    // The optima are SLSQP's, on the undecomposed problems with their couplings converged.
    private static readonly Trial Wing = new("flexible-wing", "strips=100", Optimum: 11122.5546);
    private static readonly Trial Narrow = Wing with
    {
        Settings = "strips=40",
        Optimum = 11121.7693,
        HasDerivatives = false,
    };
    private static readonly Trial Wide = Wing with
    {
        Settings = "strips=400",
        Optimum = 11122.6827,
        HasDerivatives = false,
    };
    private static readonly Trial Busbar = new("cooled-busbar", "cells=200", Optimum: 940.72972);

    private static readonly Trial[] Trials =
    [
        Wing with
        {
            HasDerivatives = false,
            MostRuns = 1200,
            MostOwnTime = 0.5,
        },
        Wing with
        {
            MostRuns = 50,
            MostOwnTime = 1,
        },
        Wing with
        {
            Settings = "strips=100 panels=100",
            Optimum = 11118.3883,
            MostRuns = 200,
            MostOwnTime = 2,
        },
        Wing with
        {
            Settings = "strips=1000",
            Optimum = 11122.691,
            MostRuns = 60,
            MostOwnTime = 2,
            MostMegabytes = 1000,
        },
        Narrow,
        Wide,
        Wing with
        {
            HasDerivatives = false,
            Digits = 8,
        },
        Wing with
        {
            HasDerivatives = false,
            HasWorkers = true,
        },
        Busbar,
        Busbar with
        {
            HasDerivatives = false,
        },
    ];

    public static Task<int> RunAsync(CancellationToken stop)
    {
        using var bench = new Bench();
        var python = PythonWithNumPy();
        var runs = new Dictionary<Trial, int>();
        var isMet = true;
        Markdown.Heading("Problem", "Status", "Error", "Runs", "Steps", "Rounds", "Parley's own time", "Memory");
        foreach (var trial in Trials)
        {
            stop.ThrowIfCancellationRequested();
            var (solve, programSeconds) = Solve(
                bench,
                trial,
                python,
                Path.Combine(bench.Folder, $"trial-{runs.Count}")
            );
            var error = Math.Abs(((double)solve.Json["objective"]! / trial.Optimum) - 1);
            var ownTime = solve.ProcessorSeconds / programSeconds.Sum();
            runs[trial] = programSeconds.Length;
            Markdown.Row(
                $"{trial}",
                $"{solve.Json["status"]}",
                $"{error:0e0}",
                $"{runs[trial]}",
                $"{solve.Json["history"]!.AsArray().Count}",
                $"{solve.Json["rounds"]}",
                trial.HasWorkers ? "" : $"{ownTime:0.00}",
                trial.HasWorkers ? "" : $"{solve.Megabytes:0} MB"
            );
            isMet &=
                error <= Tolerance
                && runs[trial] <= trial.MostRuns
                && ownTime <= trial.MostOwnTime
                && solve.Megabytes < trial.MostMegabytes;
        }

        return Task.FromResult(isMet && runs[Wide] <= MostGrowth * runs[Narrow] ? 0 : 1);
    }

    private static (Run Solve, double[] ProgramSeconds) Solve(Bench bench, Trial trial, string python, string folder)
    {
        foreach (var example in (string[])[Wing.Example, Busbar.Example])
        {
            var copy = Directory.CreateDirectory(Path.Combine(folder, example)).FullName;
            foreach (var file in Directory.GetFiles(Path.Combine(Suite.Root, "examples", example)))
                File.Copy(file, Path.Combine(copy, Path.GetFileName(file)));
        }

        var problem = Path.Combine(folder, trial.Example, "problem.yaml");
        var text = File.ReadAllText(problem).Replace("[python3,", $"[{python},");
        File.WriteAllText(
            problem,
            trial.HasDerivatives ? text : text.Replace("derivatives: true", "derivatives: false")
        );

        // Idle BLAS threads would add to the programs' processor time, and flatter Parley.
        var log = Path.Combine(folder, "runs.log");
        Environment.SetEnvironmentVariable("OPENBLAS_NUM_THREADS", "1");
        Environment.SetEnvironmentVariable("RUN_LOG", log);
        Environment.SetEnvironmentVariable("RUN_DIGITS", trial.Digits?.ToString(CultureInfo.InvariantCulture));
        var settings = trial.Settings.Split(' ').SelectMany(setting => (string[])["--set", setting]);
        var solve = Processes.Measure(
            bench.Parley,
            [
                "solve",
                problem,
                "--json",
                "--state",
                folder,
                .. settings,
                .. trial.HasWorkers ? ["--processes"] : Array.Empty<string>(),
            ]
        );
        return (
            solve,
            Array.ConvertAll(File.ReadAllLines(log), line =>
                double.Parse(line.Split(' ')[1], CultureInfo.InvariantCulture)
            )
        );
    }

    private static string PythonWithNumPy() =>
        Array.Find((string[])["python3", "/usr/bin/python3"], HasNumPy)
        ?? throw new InputException("this benchmark needs python3 with NumPy");

    private static bool HasNumPy(string python)
    {
        try
        {
            Processes.Measure(python, ["-c", "import numpy"]);
            return true;
        }
        catch (Exception error) when (error is IOException or System.ComponentModel.Win32Exception)
        {
            return false;
        }
    }

    /// <param name="Example">A folder under <c>examples</c>.</param>
    /// <param name="Settings">Its constants, with spaces between.</param>
    private sealed record Trial(string Example, string Settings, double Optimum)
    {
        public bool HasDerivatives { get; init; } = true;

        /// <summary>The digits to which the programs round their outputs, if they do.</summary>
        public int? Digits { get; init; }

        /// <summary>Whether each team has a worker process, behind gRPC.</summary>
        public bool HasWorkers { get; init; }

        public int MostRuns { get; init; } = int.MaxValue;

        public double MostOwnTime { get; init; } = double.PositiveInfinity;

        public double MostMegabytes { get; init; } = double.PositiveInfinity;

        public override string ToString() =>
            $"{Example}, {Settings}, {(HasDerivatives ? "derivatives" : "values only")}{(Digits is null ? "" : $", {Digits} digits")}{(HasWorkers ? ", over gRPC" : "")}";
    }
}
