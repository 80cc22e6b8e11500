using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// A program in the form that the solver works on: equalities only, and a logarithm for every bound. An inequality gets one slack
/// and an elastic row two more, which cost its penalty. Variables and slacks together are the columns.
/// </summary>
internal sealed class BarrierProblem
{
    /// <summary>
    /// A column with one bound pays μ per this many sizes of distance from it. Otherwise the logarithm would push a column that
    /// costs nothing to infinity (Wächter and Biegler 2006, section 3.7).
    /// </summary>
    private const double DampingLength = 100;

    /// <summary>The rounding of kinks per unit of relative barrier: wide enough that the barrier alone seldom reaches it.</summary>
    private const double Rounding = 2;

    /// <summary>The softness, per squared size, that makes a row as good as absent.</summary>
    private const double Absent = 1e24;

    // A hard row's scaled softness follows the relative barrier, as δc does in Wächter and Biegler 2006, down to rounding.
    private const double SoftnessPerBarrier = 1e-10;
    private const double LeastSoftness = 1e-14;

    private readonly int _roundingRow;
    private double[] _rightSide;
    private double _softness;
    private readonly bool[] _isElastic;

    /// <param name="objectiveScale">A typical change of the objective, against which the barrier is large or small.</param>
    /// <param name="seeksFeasibility">The restoration problem: drops the objective and the elastic rows, and makes the others elastic.</param>
    public BarrierProblem(
        NonlinearProgram program,
        Scaling scaling,
        double objectiveScale,
        bool seeksFeasibility = false
    )
    {
        (Program, Scaling, ObjectiveScale, SeeksFeasibility) = (program, scaling, objectiveScale, seeksFeasibility);
        (var rows, _roundingRow) = (program.RowCount, program.RoundingRow);
        (_rightSide, _isElastic, FirstSlack) = (new double[rows], new bool[rows], new int[rows + 1]);
        (FirstSlack[0], Barrier) = (program.VariableCount, 0);
        for (var row = 0; row < rows; row++)
        {
            _isElastic[row] = seeksFeasibility != program.RowPenalty[row] > 0;
            FirstSlack[row + 1] = FirstSlack[row] + (IsInequality(row) ? 1 : 0) + (_isElastic[row] ? 2 : 0);
        }

        (Lower, Upper) = (new double[ColumnCount], Vectors.Filled(ColumnCount, double.PositiveInfinity));
        (Sign, Cost, Damping) = (new double[ColumnCount], new double[ColumnCount], new double[ColumnCount]);
        for (var i = 0; i < program.VariableCount; i++)
        {
            (Lower[i], Upper[i]) = (program.Lower[i], program.Upper[i]);
            Damping[i] = ((HasLower(i) ? 1 : 0) - (HasUpper(i) ? 1 : 0)) / (DampingLength * scaling.FirstVariable[i]);
        }

        for (var row = 0; row < rows; row++)
            AddSlacks(row);
    }

    public NonlinearProgram Program { get; }

    public Scaling Scaling { get; }

    public double ObjectiveScale { get; }

    public bool SeeksFeasibility { get; }

    public double ObjectiveWeight => SeeksFeasibility ? 0 : 1;

    /// <summary>μ, in the objective's units.</summary>
    public double Barrier
    {
        get;
        set =>
            (field, _softness) = (
                value,
                SeeksFeasibility
                    ? Absent
                    : Scaling.Softness
                        * Math.Max(SoftnessPerBarrier * value / ObjectiveScale, LeastSoftness)
                        / Math.Max(ObjectiveScale, Scaling.Slope)
            );
    }

    public double RelativeBarrier => Barrier / ObjectiveScale;

    public int ColumnCount => FirstSlack[^1];

    public int RowCount => Program.RowCount;

    /// <summary>A row's slacks are the columns from its entry up to the next row's.</summary>
    public int[] FirstSlack { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>A slack's coefficient in its row.</summary>
    public double[] Sign { get; }

    public double[] Cost { get; }

    public double[] Damping { get; }

    /// <summary>The same problem at another barrier.</summary>
    public BarrierProblem With(double barrier)
    {
        var problem = (BarrierProblem)MemberwiseClone();
        problem.Barrier = barrier;
        return problem;
    }

    /// <summary>The same problem in other sizes.</summary>
    public BarrierProblem Rescaled(Scaling scaling, double objectiveScale) =>
        new(Program, scaling, objectiveScale, SeeksFeasibility) { Barrier = Barrier };

    /// <summary>The size of a column that is a variable, or a slack of the given row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ColumnSize(int column, int row) => row < 0 ? Scaling.Variable[column] : Scaling.Row[row];

    /// <summary>The same problem after the right sides of the program's equalities have moved.</summary>
    public BarrierProblem Moved()
    {
        var problem = With(Barrier);
        problem._rightSide = (double[])_rightSide.Clone();
        for (var row = 0; row < RowCount; row++)
            problem._rightSide[row] = IsInequality(row) ? _rightSide[row] : Program.RowLower[row];
        return problem;
    }

    public bool HasLower(int column) => Lower[column] > double.NegativeInfinity;

    public bool HasUpper(int column) => Upper[column] < double.PositiveInfinity;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsInequality(int row) => Program.RowLower[row] < Program.RowUpper[row];

    public bool HasSlacks(int row) => FirstSlack[row + 1] > FirstSlack[row];

    public bool IsElastic(int row) => _isElastic[row];

    /// <summary>
    /// A hard row yields by this much per unit of its multiplier, which is next to nothing in a regular problem. It gives repeated
    /// rows unique multipliers, and rows that leave no interior a thin one, so that the barrier problem always has a solution.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Softness(int row) => _isElastic[row] ? 0 : _softness * Scaling.Row[row] * Scaling.Row[row];

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double RightSide(int row) => row == _roundingRow ? Rounding * RelativeBarrier : _rightSide[row];

    public double RoundingPerBarrier => Rounding / ObjectiveScale;

    public bool Evaluate(Iterate point)
    {
        var defined = Program.Values(point.X.AsSpan(0, Program.VariableCount), out var objective, point.Rows);
        point.Objective = objective;
        return defined;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Residual(Iterate point, int row)
    {
        var residual = point.Rows[row] - RightSide(row);
        for (var slack = FirstSlack[row]; slack < FirstSlack[row + 1]; slack++)
            residual += Sign[slack] * point.X[slack];
        return residual - (Softness(row) * point.Y[row]);
    }

    /// <summary>The derivative of <see cref="Residual"/> with respect to μ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double ResidualPerBarrier(Iterate point, int row)
    {
        var softnessFollows = !SeeksFeasibility && SoftnessPerBarrier * RelativeBarrier > LeastSoftness;
        var yielding = softnessFollows ? Softness(row) * point.Y[row] / Barrier : 0;
        return -yielding - (row == _roundingRow ? RoundingPerBarrier : 0);
    }

    public Progress Progress(Iterate point) => new(Infeasibility(point), Merit(point) / ObjectiveScale);

    /// <summary>θ: the sum of the scaled residuals.</summary>
    public double Infeasibility(Iterate point)
    {
        var sum = 0.0;
        for (var row = 0; row < RowCount; row++)
            sum += Math.Abs(Residual(point, row)) / Scaling.Row[row];
        return sum;
    }

    /// <summary>The scaled violation of the program's own hard rows, whatever the slacks say: its sum and its largest term.</summary>
    public (double Sum, double Largest) Violation(Iterate point)
    {
        double sum = 0,
            largest = 0;
        for (var row = 0; row < RowCount; row++)
        {
            if (Program.RowPenalty[row] > 0 || row == _roundingRow)
                continue;
            var violation = Program.Violation(row, point.Rows[row]) / Scaling.Row[row];
            (sum, largest) = (sum + violation, Math.Max(largest, violation));
        }

        return (sum, largest);
    }

    /// <summary>φ: the objective with penalties and barrier.</summary>
    public double Merit(Iterate point)
    {
        var merit =
            (ObjectiveWeight * point.Objective)
            + (Barrier * BarrierSum(point, ColumnCount))
            + Vectors.Dot(Cost, point.X);
        for (var row = 0; row < RowCount; row++)
            merit += 0.5 * Softness(row) * point.Y[row] * point.Y[row];
        return merit;
    }

    /// <summary>What μ multiplies, over the leading columns.</summary>
    public double BarrierSum(Iterate point, int columns)
    {
        // One logarithm serves a whole run of distances, for as long as their product is safe.
        double sum = 0,
            product = 1;
        for (var i = 0; i < columns; i++)
        {
            double below = point.X[i] - Lower[i],
                above = Upper[i] - point.X[i],
                nearer = below < above ? below : above;
            sum += Damping[i] != 0 ? Math.Abs(Damping[i]) * nearer : 0;
            product *=
                Damping[i] != 0 ? nearer
                : !HasLower(i) ? 1
                : HasUpper(i) ? below * above
                : below;
            if (product is < 1e-60 or > 1e60)
                (sum, product) = (sum - Math.Log(product), 1);
        }

        return sum - Math.Log(product);
    }

    /// <summary>The derivative of the penalties and the barrier with respect to one column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Force(Iterate point, int column) => Cost[column] + (Barrier * BarrierForce(point, column));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double BarrierForce(Iterate point, int column) =>
        Damping[column] - (1 / (point.X[column] - Lower[column])) + (1 / (Upper[column] - point.X[column]));

    /// <summary>Σ: the barrier's primal-dual curvature along one column.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Stiffness(Iterate point, int column) =>
        (point.ZLower[column] / (point.X[column] - Lower[column]))
        + (point.ZUpper[column] / (Upper[column] - point.X[column]));

    /// <summary>
    /// The scaling with longer damping lengths wherever a point has gone far beyond them, since the damping would otherwise outweigh
    /// the logarithms. This changes the barrier function, so values from before and after are not comparable.
    /// </summary>
    public Scaling Outgrown(Iterate point)
    {
        return Scaling with
        {
            FirstVariable = Vectors.Generate(Program.VariableCount, i => Math.Max(Scaling.FirstVariable[i], Needed(i))),
            FirstRow = Vectors.Generate(RowCount, row =>
                Math.Max(Scaling.FirstRow[row], IsInequality(row) ? Needed(FirstSlack[row]) : 0)
            ),
        };

        double Needed(int column) =>
            Damping[column] == 0
                ? 0
                : Math.Min(point.X[column] - Lower[column], Upper[column] - point.X[column]) / (3 * DampingLength);
    }

    private void AddSlacks(int row)
    {
        double lower = Program.RowLower[row],
            upper = Program.RowUpper[row];
        var column = FirstSlack[row];
        _rightSide[row] = double.IsFinite(lower) ? lower : upper;
        if (IsInequality(row))
        {
            (Sign[column], Upper[column]) = (double.IsFinite(lower) ? -1 : 1, upper - lower);
            Damping[column] = HasUpper(column) ? 0 : 1 / (DampingLength * Scaling.FirstRow[row]);
            column++;
        }

        if (!_isElastic[row])
            return;

        var penalty = SeeksFeasibility ? ObjectiveScale / Scaling.Row[row] : Program.RowPenalty[row];
        (Sign[column], Sign[column + 1], Cost[column], Cost[column + 1]) = (1, -1, penalty, penalty);
    }
}
