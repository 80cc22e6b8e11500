using System.Runtime.InteropServices;
using Parley.Shared.Numerics;
using Parley.Shared.Numerics.InteriorPoint;

namespace Parley.Benchmarks;

internal sealed record IpoptRun(bool IsSolved, double Objective, int Iterations);

/// <summary>Solves a program with Ipopt, through its C interface. Debian's package is coinor-libipopt-dev.</summary>
internal static unsafe partial class Ipopt
{
    public const double DefaultTolerance = 1e-8;

    private const string Library = "ipopt";

    private delegate int Function(int n, double* x, int isNew, double* values, nint user);

    private delegate int Rows(int n, double* x, int isNew, int m, double* values, nint user);

    private delegate int Jacobian(
        int n,
        double* x,
        int isNew,
        int m,
        int count,
        int* rows,
        int* columns,
        double* values,
        nint user
    );

    private delegate int Hessian(
        int n,
        double* x,
        int isNew,
        double weight,
        int m,
        double* y,
        int isNewY,
        int count,
        int* rows,
        int* columns,
        double* values,
        nint user
    );

    // Ipopt passes more, which the C calling convention lets a callee ignore.
    [UnmanagedFunctionPointer(CallingConvention.Cdecl)]
    private delegate int Observer(int mode, int iteration);

    /// <param name="keepsBounds">Ipopt usually widens every bound by 1e-8, which in a degenerate problem gains far more than that.</param>
    public static IpoptRun Solve(NonlinearProgram program, double[] start, double tolerance, bool keepsBounds = false)
    {
        // Ipopt asks for the objective and the rows apart, and Parley's programs give them together.
        double[] rows = new double[program.RowCount],
            gradient = new double[start.Length],
            jacobian = new double[program.Jacobian.Count];
        var (objective, hasValues, hasSlopes) = (0.0, false, false);
        Function value = (n, x, isNew, result, _) => Values(x, isNew) ? Give([objective], result) : 0;
        Rows constraints = (n, x, isNew, m, result, _) => Values(x, isNew) ? Give(rows, result) : 0;
        Function slope = (n, x, isNew, result, _) => Slopes(x, isNew) ? Give(gradient, result) : 0;
        Jacobian slopes = (n, x, isNew, m, count, i, j, result, _) =>
            result is null ? Give(program.Jacobian, i, j)
            : Slopes(x, isNew) ? Give(jacobian, result)
            : 0;
        Hessian curvatures = (n, x, isNew, weight, m, y, _, count, i, j, result, _) =>
        {
            (hasValues, hasSlopes) = isNew == 0 ? (hasValues, hasSlopes) : (false, false);
            return result is null ? Give(program.Hessian, i, j)
                : program.SecondDerivatives(new(x, n), weight, new(y, m), new(result, count)) ? 1
                : 0;
        };

        var iterations = 0;
        Observer observer = (_, iteration) =>
        {
            iterations = iteration;
            return 1;
        };

        Delegate[] callbacks = [value, constraints, slope, slopes, curvatures, observer];
        var pointers = Array.ConvertAll(callbacks, Marshal.GetFunctionPointerForDelegate);
        var problem = CreateIpoptProblem(
            start.Length,
            program.Lower,
            program.Upper,
            rows.Length,
            program.RowLower,
            program.RowUpper,
            jacobian.Length,
            program.Hessian.Count,
            0,
            pointers[0],
            pointers[1],
            pointers[2],
            pointers[3],
            pointers[4]
        );
        if (
            AddIpoptNumOption(problem, "tol", tolerance)
                * AddIpoptIntOption(problem, "print_level", 0)
                * AddIpoptStrOption(problem, "sb", "yes")
                * (keepsBounds ? AddIpoptNumOption(problem, "bound_relax_factor", 0) : 1)
                * SetIntermediateCallback(problem, pointers[5])
            == 0
        )
            throw new IOException("Ipopt refused an option");
        var status = IpoptSolve(problem, (double[])start.Clone(), null, out var optimum, null, null, null, 0);
        FreeIpoptProblem(problem);
        GC.KeepAlive(callbacks);
        return new IpoptRun(status == 0, optimum, iterations);

        bool Values(double* x, int isNew)
        {
            hasSlopes &= isNew == 0;
            return hasValues = (hasValues && isNew == 0) || program.Values(new(x, start.Length), out objective, rows);
        }

        bool Slopes(double* x, int isNew)
        {
            hasValues &= isNew == 0;
            return hasSlopes =
                (hasSlopes && isNew == 0) || program.FirstDerivatives(new(x, start.Length), gradient, jacobian);
        }
    }

    private static int Give(ReadOnlySpan<double> values, double* result) =>
        values.TryCopyTo(new(result, values.Length)) ? 1 : 0;

    private static int Give(SparsePattern pattern, int* rows, int* columns) =>
        pattern.Rows.AsSpan().TryCopyTo(new(rows, pattern.Count))
        && pattern.Columns.AsSpan().TryCopyTo(new(columns, pattern.Count))
            ? 1
            : 0;

    [LibraryImport(Library)]
    private static partial nint CreateIpoptProblem(
        int n,
        double[] lower,
        double[] upper,
        int m,
        double[] rowLower,
        double[] rowUpper,
        int jacobianCount,
        int hessianCount,
        int firstIndex,
        nint value,
        nint rows,
        nint gradient,
        nint jacobian,
        nint hessian
    );

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddIpoptNumOption(nint problem, string name, double value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddIpoptIntOption(nint problem, string name, int value);

    [LibraryImport(Library, StringMarshalling = StringMarshalling.Utf8)]
    private static partial int AddIpoptStrOption(nint problem, string name, string value);

    [LibraryImport(Library)]
    private static partial int SetIntermediateCallback(nint problem, nint observer);

    [LibraryImport(Library)]
    private static partial int IpoptSolve(
        nint problem,
        double[] x,
        double[]? rows,
        out double objective,
        double[]? y,
        double[]? lower,
        double[]? upper,
        nint user
    );

    [LibraryImport(Library)]
    private static partial void FreeIpoptProblem(nint problem);
}
