using System.Runtime.CompilerServices;

namespace Parley.Shared.Numerics.InteriorPoint;

/// <summary>A primal-dual point of a <see cref="BarrierProblem"/>, or a direction from one. Many directions need only X and Y.</summary>
internal sealed class Iterate(int columnCount, int rowCount)
{
    /// <summary>The program's variables, then the slacks.</summary>
    public double[] X { get; } = new double[columnCount];

    /// <summary>The rows' multipliers, for the Lagrangian f + Y · c.</summary>
    public double[] Y { get; } = new double[rowCount];

    /// <summary>The multipliers of the lower bounds; zero where there is no bound.</summary>
    public double[] ZLower
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => field ??= new double[X.Length];
    }

    public double[] ZUpper
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => field ??= new double[X.Length];
    }

    /// <summary>The program's rows at X.</summary>
    public double[] Rows
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => field ??= new double[Y.Length];
    }

    public double Objective { get; set; }

    /// <summary>A new iterate, all of whose numbers are to be written. It takes over the arrays of a spare one, if that fits.</summary>
    public static Iterate Over(Iterate? spare, int columnCount, int rowCount) =>
        spare?.X.Length == columnCount && spare.Y.Length == rowCount
            ? (Iterate)spare.MemberwiseClone()
            : new Iterate(columnCount, rowCount);

    public Iterate Clone()
    {
        var clone = new Iterate(X.Length, Y.Length) { Objective = Objective };
        X.CopyTo(clone.X, 0);
        Y.CopyTo(clone.Y, 0);
        ZLower.CopyTo(clone.ZLower, 0);
        ZUpper.CopyTo(clone.ZUpper, 0);
        Rows.CopyTo(clone.Rows, 0);
        return clone;
    }
}
