namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>Backtracking on the filter, with second-order corrections (Wächter and Biegler 2006, steps A-5).</summary>
internal sealed class LineSearch(
    BarrierProblem problem,
    NewtonSystem system,
    Filter filter,
    Iterate point,
    Iterate step
)
{
    private const int MaxCorrections = 4;
    private const double CorrectionGain = 0.99; // κsoc

    private readonly Progress _current = Measure(problem, point);
    private readonly double _slope = system.Slope(problem, point, step) / problem.ObjectiveScale;

    /// <summary>The length of the step that was accepted.</summary>
    public double Length { get; private set; }

    /// <summary>The share of the longest step between the bounds that the filter let through.</summary>
    public double Share { get; private set; }

    public static Progress Measure(BarrierProblem problem, Iterate point) =>
        new(problem.Infeasibility(point), problem.Merit(point) / problem.ObjectiveScale);

    /// <summary>The next point, already differentiated, or null if no step along the direction is acceptable.</summary>
    /// <param name="isNearSolution">Whether the step is so short that rounding may hide what it gains.</param>
    public Iterate? Search(bool isNearSolution)
    {
        var longest = Math.Min(Stepping.PrimalLimit(problem, point, step), Stepping.ReachLimit(problem, point, step));
        var dualLength = Stepping.DualLimit(problem, point, step);
        var shortest = Math.Min(longest, filter.ShortestStep(_current, _slope));
        for (Length = longest; Length >= shortest && Length > 0; Length /= 2)
        {
            if (Stepping.Advance(problem, point, step, Length, dualLength) is not { } trial)
                continue;
            var progress = Measure(problem, trial);
            var isHarmless =
                isNearSolution
                && progress.Infeasibility <= Math.Max(_current.Infeasibility, 1e-11 + (1e-2 * problem.RelativeBarrier))
                && progress.Merit
                    <= _current.Merit
                        + (1e-2 * problem.RelativeBarrier)
                        + (1e-12 * Math.Max(1, Math.Abs(_current.Merit)));
            var accepted =
                isHarmless || filter.Accepts(_current, progress, _slope, Length) ? trial
                : Length == longest && progress.Infeasibility >= _current.Infeasibility ? Correct(trial, progress)
                : null;
            if (accepted is null)
                continue;
            Share = Length / Stepping.PrimalLimit(problem, point, step);
            if (system.Differentiate(accepted))
                return accepted;
            system.Differentiate(point);
        }

        return null;
    }

    /// <summary>Bends a rejected full step back towards the rows, which cures the Maratos effect (section 2.4).</summary>
    private Iterate? Correct(Iterate rejected, Progress progress)
    {
        var residuals = Vectors.Generate(problem.RowCount, row => problem.Residual(point, row));
        var length = Length;
        for (var attempt = 0; attempt < MaxCorrections && progress.Infeasibility > 0; attempt++)
        {
            for (var row = 0; row < residuals.Length; row++)
                residuals[row] = (length * residuals[row]) + problem.Residual(rejected, row);
            var corrected = system.Direction(residuals);
            length = Math.Min(
                Stepping.PrimalLimit(problem, point, corrected),
                Stepping.ReachLimit(problem, point, corrected)
            );
            if (
                Stepping.Advance(problem, point, corrected, length, Stepping.DualLimit(problem, point, corrected))
                is not { } trial
            )
                return null;
            var next = Measure(problem, trial);
            if (filter.Accepts(_current, next, _slope, Length))
                return trial;
            if (next.Infeasibility > CorrectionGain * progress.Infeasibility)
                return null;
            (rejected, progress) = (trial, next);
        }

        return null;
    }
}
