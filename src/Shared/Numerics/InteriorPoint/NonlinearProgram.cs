using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// Minimize f(x) subject to bounds on x and on the rows c(x). The bounds on x must leave an interior, and functions are
/// evaluated only there. Bounds, sizes and penalties may change between solves, but not which of them are finite or zero.
/// </summary>
internal abstract class NonlinearProgram(int variableCount, int rowCount)
{
    public int VariableCount => variableCount;

    public int RowCount => rowCount;

    public double[] Lower { get; } = Vectors.Filled(variableCount, double.NegativeInfinity);

    public double[] Upper { get; } = Vectors.Filled(variableCount, double.PositiveInfinity);

    /// <summary>Each variable's typical size.</summary>
    public double[] Size { get; } = Vectors.Filled(variableCount, 1);

    /// <summary>Every row has at least one finite bound. Equal bounds make an equality.</summary>
    public double[] RowLower { get; } = new double[rowCount];

    public double[] RowUpper { get; } = new double[rowCount];

    /// <summary>Zero for a hard row. Otherwise the row is elastic: it may be violated at this cost per unit.</summary>
    public double[] RowPenalty { get; } = new double[rowCount];

    /// <summary>An equality whose right side the solver lowers with the barrier, to round kinks less and less; or -1.</summary>
    public virtual int RoundingRow => -1;

    /// <summary>How many logarithms its barrier has. Times μ, that bounds the distance from the optimal value.</summary>
    public int BarrierTerms
    {
        get
        {
            var terms = 0;
            for (var i = 0; i < variableCount; i++)
                terms += Finite(Lower[i]) + Finite(Upper[i]);
            for (var row = 0; row < rowCount; row++)
                terms +=
                    (RowLower[row] < RowUpper[row] ? Finite(RowLower[row]) + Finite(RowUpper[row]) : 0)
                    + (RowPenalty[row] > 0 ? 2 : 0);
            return terms;

            static int Finite(double bound) => double.IsFinite(bound) ? 1 : 0;
        }
    }

    public abstract SparsePattern Jacobian { get; }

    /// <summary>One triangle of the Lagrangian's Hessian.</summary>
    public abstract SparsePattern Hessian { get; }

    /// <summary>Whether f's own formula holds a variable, whatever its slope is at any point.</summary>
    public abstract bool CostReads(int variable);

    /// <summary>Returns false, as its siblings do, where the functions are undefined.</summary>
    public abstract bool Values(ReadOnlySpan<double> x, out double objective, Span<double> rows);

    public abstract bool FirstDerivatives(ReadOnlySpan<double> x, Span<double> gradient, Span<double> jacobian);

    /// <summary>The Hessian of objectiveWeight · f + multipliers · c.</summary>
    public abstract bool SecondDerivatives(
        ReadOnlySpan<double> x,
        double objectiveWeight,
        ReadOnlySpan<double> multipliers,
        Span<double> hessian
    );

    /// <summary>A variable's size where it has a given value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double SizeAt(int variable, double value) =>
        Math.Max(Size[variable], Math.Min(Math.Abs(value), Upper[variable] - Lower[variable]));

    /// <summary>How far a row's value lies outside its bounds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Violation(int row, double value) =>
        Math.Max(0, Math.Max(RowLower[row] - value, value - RowUpper[row]));
}
