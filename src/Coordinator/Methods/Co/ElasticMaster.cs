using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Coordinator.Methods.Co;

/// <summary>The master's functions at one trial.</summary>
/// <param name="Objective">F plus the targets for the disciplines' costs.</param>
internal sealed record SqpPoint(Trial Trial, double Objective, Row[] Rows)
{
    /// <summary>For each discipline, the gradient of multipliers · rows by its targets.</summary>
    public double[][] Prices(double[] multipliers)
    {
        var prices = Array.ConvertAll(Trial.Targets, targets => new double[targets.Length]);
        foreach (var (row, multiplier) in Rows.Zip(multipliers))
        {
            for (var k = 0; k < row.Gradient.Length; k++)
                prices[row.Discipline][k] += multiplier * row.Gradient[k];
        }

        return prices;
    }

    /// <summary>The rows' values after a step, to first order.</summary>
    public double[] Linearized(double[] step) =>
        Array.ConvertAll(Rows, row =>
            row.Value + Vectors.Dot(row.Gradient, Vectors.Gather(step, Trial.Targets[row.Discipline]))
        );
}

/// <summary>A step of the master.</summary>
/// <param name="Change">What it adds to the objective, with the quadratic term.</param>
/// <param name="Length">The largest move of a target, in sizes.</param>
internal sealed record SqpStep(
    double[] Point,
    double[] Step,
    double Change,
    double Length,
    double[] OwnMultipliers,
    double[] Multipliers
);

/// <summary>
/// The subproblem of Fletcher's Sℓ1QP method, in a box-shaped trust region. The disciplines' rows are linearized and elastic, because
/// there may be more of them than targets (section 5.3). The system's own functions cost no round, so they stay exact.
/// </summary>
internal sealed class ElasticMaster
{
    private readonly Attempt _attempt;
    private readonly ExtendedProgram _program;
    private readonly InteriorPointSolver _solver;
    private readonly CurvatureMap _curvatures;
    private readonly double[] _sizes;
    private readonly int[] _targets;

    /// <param name="sizes">One for each of a trial's variables.</param>
    public ElasticMaster(Attempt attempt, SqpPoint first, double[] sizes)
    {
        var (system, targets) = (attempt.System, first.Trial.Targets);
        (_attempt, _sizes, _curvatures) = (attempt, sizes, new CurvatureMap(sizes.Length, targets));
        _targets =
        [
            .. Enumerable.Range(0, sizes.Length).Where(j => j < system.SharedCount || j >= system.VariableCount),
        ];
        var pattern = new SparsePattern(
            [.. first.Rows.SelectMany((row, index) => Enumerable.Repeat(index, row.Gradient.Length))],
            [.. first.Rows.SelectMany(row => targets[row.Discipline])]
        );
        _program = new ExtendedProgram(
            system,
            sizes.Length - system.VariableCount,
            first.Rows.Length,
            pattern,
            _curvatures.Pattern
        );
        _program.RowPenalty.AsSpan(system.RowCount).Fill(1);
        _program.Slope.AsSpan(system.VariableCount).Fill(1);
        _solver = new InteriorPointSolver(_program);
    }

    /// <param name="values">The rows' values at a step of zero: their own, or ones corrected to second order.</param>
    public SqpStep? Solve(SqpPoint at, double[] values, double[][] hessians, SqpSettings settings)
    {
        var (system, from) = (_attempt.System, at.Trial.Point);
        _program.MoveOrigin(from.AsSpan(0, system.SharedCount));
        var start = (double[])from.Clone();
        foreach (var j in _targets)
        {
            var width = _program.Size[j] = settings.Radius * _sizes[j];
            _program.Lower[j] = j < system.SharedCount ? Math.Max(_program.Lower[j], -width) : -width;
            _program.Upper[j] = j < system.SharedCount ? Math.Min(_program.Upper[j], width) : width;
            start[j] = 0;
        }

        at.Rows.SelectMany(row => row.Gradient).ToArray().CopyTo(_program.Coefficients, 0);
        for (int k = 0, row = system.RowCount; k < values.Length; k++, row++)
            (_program.RowLower[row], _program.RowUpper[row], _program.RowPenalty[row]) = (
                settings.Lower - values[k],
                settings.Upper - values[k],
                settings.Penalty
            );
        Array.Clear(_program.Curvature);
        _curvatures.Add(i => hessians[i], _program.Curvature);

        var scale = Math.Max(settings.Scale * Math.Min(1, settings.Radius), 1e3 * settings.Accuracy);
        var options = new SolveOptions(settings.Accuracy / _program.BarrierTerms, scale)
        {
            MaxIterations = 200,
            Cancellation = _attempt.Cancellation,
        };
        var solution = _solver.Solve(start, options);
        if (!solution.IsConverged)
            return null;

        var (step, multipliers) = (solution.Variables.ToArray(), solution.Point.Y);
        double[] point =
        [
            .. _program.InnerPoint(step),
            .. step.Zip(from, (move, old) => old + move).Skip(system.VariableCount),
        ];
        var change = solution.Point.Objective - (at.Objective - from.Skip(system.VariableCount).Sum());
        var length = _targets.Select(j => Math.Abs(step[j]) / _sizes[j]).DefaultIfEmpty().Max();
        return new SqpStep(point, step, change, length, multipliers[..system.RowCount], multipliers[system.RowCount..]);
    }
}

/// <param name="Lower">The bounds of every row.</param>
/// <param name="Penalty">ρ: what a unit of a row's violation costs.</param>
/// <param name="Scale">A typical change of the objective.</param>
/// <param name="Accuracy">The error that the master's minimum may have.</param>
internal sealed record SqpSettings(
    double Lower,
    double Upper,
    double Penalty,
    double Radius,
    double Scale,
    double Accuracy
)
{
    public double Violation(IEnumerable<double> values) =>
        values.Sum(value => Math.Max(0, Math.Max(Lower - value, value - Upper)));

    public double Violation(SqpPoint point) => Violation(point.Rows.Select(row => row.Value));

    /// <summary>The ℓ1 merit function.</summary>
    public double Merit(SqpPoint point) =>
        point.Trial.IsSolved ? point.Objective + (Penalty * Violation(point)) : double.PositiveInfinity;
}
