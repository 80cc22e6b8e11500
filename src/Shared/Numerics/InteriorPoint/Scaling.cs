using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>
/// The typical size of each variable and row. Newton's method does not depend on units, so the solver computes in the user's own
/// and needs sizes only to compare unlike quantities. They follow the iterates, since a start can be far from the optimum.
/// </summary>
/// <param name="FirstVariable">The sizes at the first point. They do not follow, so that the barrier function holds still.</param>
internal sealed record Scaling(double[] Variable, double[] Row, double[] FirstVariable, double[] FirstRow)
{
    /// <summary>Sizes are measured again once they are off by this factor.</summary>
    private const double Staleness = 32;

    // Two floors serve rows whose gradient vanishes: shares of an equality's residual, and of the first size.
    private const double LeastPerResidual = 1e-2;
    private const double LeastPerFirstSize = 1e-4;

    // Each stiffening of the rows multiplies their softness by the first, down to the second.
    private const double Stiffening = 1e-4;
    private const double LeastSoftness = 1e-12;

    /// <summary>Multiplies <see cref="BarrierProblem.Softness"/>.</summary>
    public double Softness { get; init; } = 1;

    /// <summary>The objective's slope when the sizes last changed. It may by then have outgrown the scale that the caller gave.</summary>
    public double Slope { get; init; }

    /// <summary>For a point at which nothing can be measured.</summary>
    public static Scaling Unit(NonlinearProgram program) =>
        new(program.Size, Vectors.Filled(program.RowCount, 1), program.Size, Vectors.Filled(program.RowCount, 1));

    public static Scaling At(NonlinearProgram program, Iterate point, NewtonSystem system)
    {
        var (variable, jacobian) = (VariableSizes(program, point), system.Jacobian);
        var first = Slopes(program, jacobian, variable);
        for (var row = 0; row < first.Length; row++)
        {
            var size = Math.Max(first[row], DistanceToBound(program, point, row));
            first[row] = size > 0 ? size : 1;
        }

        return new Scaling(variable, RowSizes(program, point, jacobian, variable, first), variable, first);
    }

    /// <summary>This scaling if it still suits the point, else a new one.</summary>
    public Scaling Refresh(NonlinearProgram program, Iterate point, NewtonSystem system)
    {
        var variable = VariableSizes(program, point);
        var row = RowSizes(program, point, system.Jacobian, variable, FirstRow);
        return IsStale(Variable, variable) || IsStale(Row, row)
            ? this with
            {
                Variable = variable,
                Row = row,
                Slope = Vectors.MaxAbsProduct(system.Gradient, variable),
            }
            : this;
    }

    public Scaling Stiffened() => this with { Softness = Math.Max(LeastSoftness, Stiffening * Softness) };

    /// <summary>The most that each row changes when one variable moves by its size.</summary>
    public static double[] Slopes(NonlinearProgram program, double[] jacobian, double[] variableSizes)
    {
        var slopes = new double[program.RowCount];
        var (rows, columns) = program.Jacobian;
        for (var k = 0; k < rows.Length; k++)
            slopes[rows[k]] = Math.Max(slopes[rows[k]], Math.Abs(jacobian[k]) * variableSizes[columns[k]]);
        return slopes;
    }

    public static double[] VariableSizes(NonlinearProgram program, ReadOnlySpan<double> x)
    {
        var sizes = new double[program.VariableCount];
        for (var i = 0; i < sizes.Length; i++)
            sizes[i] = program.SizeAt(i, x[i]);
        return sizes;
    }

    private static double[] VariableSizes(NonlinearProgram program, Iterate point) => VariableSizes(program, point.X);

    private static double[] RowSizes(
        NonlinearProgram program,
        Iterate point,
        double[] jacobian,
        double[] variable,
        double[] first
    )
    {
        var sizes = Slopes(program, jacobian, variable);
        for (var row = 0; row < sizes.Length; row++)
        {
            // An inequality is as large as its room. Else a limit on a sum of squares that begin at zero would seem so small that
            // no step could keep to its linearization.
            var isInequality = program.RowLower[row] < program.RowUpper[row];
            var distance = (isInequality ? 1 : LeastPerResidual) * DistanceToBound(program, point, row);
            sizes[row] = Math.Max(sizes[row], Math.Max(distance, LeastPerFirstSize * Math.Min(first[row], 1)));
        }

        return sizes;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static double DistanceToBound(NonlinearProgram program, Iterate point, int row) =>
        Math.Min(Math.Abs(point.Rows[row] - program.RowLower[row]), Math.Abs(point.Rows[row] - program.RowUpper[row]));

    private static bool IsStale(double[] held, double[] fresh)
    {
        for (var i = 0; i < held.Length; i++)
        {
            if (fresh[i] > Staleness * held[i] || held[i] > Staleness * fresh[i])
                return true;
        }

        return false;
    }
}
