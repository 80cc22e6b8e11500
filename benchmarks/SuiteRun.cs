using System.Diagnostics;
using Parley.Embedded;
using Parley.Shared.Contract;
using Parley.Shared.Problems;
using Parley.Shared.Problems.Text;

namespace Parley.Benchmarks;

/// <summary>What an independent check makes of a result.</summary>
internal enum Finding
{
    /// <summary>Optimal, and as good as the reference.</summary>
    Solved,

    /// <summary>Optimal and worse than the reference, but nothing near it is better.</summary>
    OtherMinimum,

    /// <summary>It claims no more than is true.</summary>
    Unsolved,

    FalseVerdict,
}

/// <summary>One problem of a suite, solved by Parley with no settings and by Ipopt.</summary>
internal sealed record SuiteRun(
    StudyResult Result,
    Finding Finding,
    IpoptRun Ipopt,
    int IpoptEvaluations,
    double IpoptSeconds
)
{
    /// <summary>Objectives that differ by this share, or by this much if they are less than one, are the same.</summary>
    private const double SameObjective = 1e-4;

    private const double LargestViolation = 1e-5;

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    public bool IsOptimal => Finding is Finding.Solved or Finding.OtherMinimum;

    public int Evaluations => Result.Disciplines.Select(own => own.Evaluations).DefaultIfEmpty().Max();

    /// <param name="expected">The objective that the suite gives, if it gives one. Else Ipopt's is the reference.</param>
    public static async Task<SuiteRun> OfAsync(string path, double? expected, CancellationToken stop)
    {
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(stop);
        patience.CancelAfter(Patience);
        var result = await LocalStudy.SolveAsync(Read(path), new StudyOptions(), cancellation: patience.Token);
        stop.ThrowIfCancellationRequested();

        var problem = Read(path);
        var whole = new WholeProblem(problem);
        var clock = Stopwatch.StartNew();
        var ipopt = Benchmarks.Ipopt.Solve(whole.Program, whole.Start, Benchmarks.Ipopt.DefaultTolerance);
        var seconds = clock.Elapsed.TotalSeconds;
        var reference = expected ?? (ipopt.IsSolved ? problem.Objective(ipopt.Objective) : null);
        return new SuiteRun(result, Judge(problem, result, reference), ipopt, whole.Evaluations, seconds);
    }

    /// <param name="reference">The objective at a local optimum, if one is known.</param>
    public static Finding Judge(Problem problem, StudyResult result, double? reference)
    {
        if (result.Status is StudyStatus.Infeasible or StudyStatus.Unbounded)
            return reference is null ? Finding.Unsolved : Finding.FalseVerdict;
        if (result.Status != StudyStatus.Optimal)
            return Finding.Unsolved;

        var check = new DesignCheck(problem, result);
        var objective = check.Objective;
        var allowed = SameObjective * Math.Max(1, Math.Abs(objective));
        if (!(check.Violation <= LargestViolation && Math.Abs(objective - result.Objective) <= allowed))
            return Finding.FalseVerdict;
        var sense = problem.Maximizes ? -1 : 1;
        return sense * (objective - reference) <= allowed ? Finding.Solved
            : sense * (objective - check.BestNearby()) > allowed ? Finding.FalseVerdict
            : Finding.OtherMinimum;
    }

    private static Problem Read(string path) => ProblemReader.Read(SourceText.Load(path));
}
