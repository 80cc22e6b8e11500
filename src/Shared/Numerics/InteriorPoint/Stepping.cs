using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>Moves a point along a direction without leaving the interior (Wächter and Biegler 2006, equations 14 to 16).</summary>
internal static class Stepping
{
    /// <summary>No step moves a variable by more than this many times its size: a model says little that far away.</summary>
    public const double Reach = 20;

    /// <summary>A slack is set to its inequality's true room unless that is less than this share of it.</summary>
    private const double LeastRoom = 0.1;

    /// <summary>κΣ: how far a bound's multiplier may stray from μ over its distance.</summary>
    private const double MultiplierSpread = 1e10;

    /// <summary>The longest step that keeps a fraction of every distance to a bound. It may be longer than one.</summary>
    public static double PrimalLimit(BarrierProblem problem, Iterate point, Iterate step)
    {
        double length = double.MaxValue,
            fraction = Fraction(problem.RelativeBarrier);
        for (var i = 0; i < step.X.Length; i++)
        {
            var room = fraction * (step.X[i] < 0 ? point.X[i] - problem.Lower[i] : problem.Upper[i] - point.X[i]);
            if (length * Math.Abs(step.X[i]) > room)
                length = room / Math.Abs(step.X[i]);
        }

        return length;
    }

    /// <summary>The largest move of a variable, in its size.</summary>
    public static double Extent(BarrierProblem problem, Iterate point, Iterate step)
    {
        var extent = 0.0;
        for (var i = 0; i < problem.Program.VariableCount; i++)
            extent = Math.Max(
                extent,
                Math.Abs(step.X[i]) / Math.Max(problem.Scaling.Variable[i], Math.Abs(point.X[i]))
            );
        return extent;
    }

    /// <summary>The longest step that keeps a fraction of every bound's multiplier.</summary>
    public static double DualLimit(BarrierProblem problem, Iterate point, Iterate step)
    {
        double length = 1,
            fraction = Fraction(problem.RelativeBarrier);
        for (var i = 0; i < step.X.Length; i++)
        {
            if (-length * step.ZLower[i] > fraction * point.ZLower[i])
                length = fraction * point.ZLower[i] / -step.ZLower[i];
            if (-length * step.ZUpper[i] > fraction * point.ZUpper[i])
                length = fraction * point.ZUpper[i] / -step.ZUpper[i];
        }

        return length;
    }

    /// <summary>The evaluated point at the end of a step, or null where the functions are undefined.</summary>
    /// <param name="leading">The first columns of that point, if they are given.</param>
    /// <param name="spare">See <see cref="Iterate.Over"/>.</param>
    public static Iterate? Advance(
        BarrierProblem problem,
        Iterate point,
        Iterate step,
        double length,
        double dualLength,
        ReadOnlySpan<double> leading = default,
        Iterate? spare = null
    )
    {
        var trial = Iterate.Over(spare, problem.ColumnCount, problem.RowCount);
        for (var i = 0; i < trial.X.Length; i++)
            trial.X[i] = Interval.Inside(point.X[i] + (length * step.X[i]), problem.Lower[i], problem.Upper[i]);
        for (var i = 0; i < leading.Length; i++)
            trial.X[i] = Interval.Inside(leading[i], problem.Lower[i], problem.Upper[i]);
        for (var row = 0; row < trial.Y.Length; row++)
            trial.Y[row] = point.Y[row] + (length * step.Y[row]);
        if (!Vectors.AllFinite(trial.X) || !problem.Evaluate(trial))
            return null;

        // An inequality that holds with room to spare is not infeasible, however much it curves.
        for (var row = 0; row < trial.Y.Length; row++)
        {
            var slack = problem.FirstSlack[row];
            if (problem.IsInequality(row) && !problem.HasUpper(slack))
            {
                var change = -problem.Sign[slack] * problem.Residual(trial, row);
                trial.X[slack] += trial.X[slack] + change > LeastRoom * trial.X[slack] ? change : 0;
            }
        }

        for (var i = 0; i < trial.X.Length; i++)
        {
            trial.ZLower[i] = NearCenter(
                point.ZLower[i] + (dualLength * step.ZLower[i]),
                problem.Barrier / (trial.X[i] - problem.Lower[i])
            );
            trial.ZUpper[i] = NearCenter(
                point.ZUpper[i] + (dualLength * step.ZUpper[i]),
                problem.Barrier / (problem.Upper[i] - trial.X[i])
            );
        }

        return trial;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double NearCenter(double multiplier, double center) =>
        Math.Min(Math.Max(multiplier, center / MultiplierSpread), center * MultiplierSpread);

    /// <summary>τ: how much of a distance or a multiplier one step may use up.</summary>
    public static double Fraction(double relativeBarrier) => 1 - Math.Clamp(relativeBarrier, 1e-8, 1e-2);
}
